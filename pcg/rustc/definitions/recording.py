"""Makes the records from an outline, and from the dumps of its skeleton's probes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from attrs import frozen
from tree_sitter import Node

from pcg.mir.definitions import AdtKind
from pcg.mir.types import integer_type
from pcg.rustc.definitions import records as r
from pcg.rustc.definitions.outline import Item, Outline, is_anonymous, without_number
from pcg.rustc.definitions.skeleton import (
    fields_of,
    has_explicit_discriminant,
    holding_of,
    variants_of,
)
from pcg.rustc.definitions.visibility import const_parameters, is_callable, is_visible

_ADTS = ("struct", "enum", "union")
_SIGNATURE = re.compile(r"^fn .*", re.MULTILINE)
_HEADER = re.compile(r"let _1: (.*)::\w+::P;")
_TEST = re.compile(r"switchInt\(move _\d+\) -> \[(\d+): bb\d+, otherwise")
_TAG_TYPE = re.compile(r"let mut _\d+: ([iu]\w+);")


def record_names(outline: Outline, crates: Iterable[str], pointer_bits: int) -> r.PathRoots:
    named = [
        (tuple(step.name for step in item.ancestry()), item)
        for item in outline.crate.walk()
        if item.name and item.keyword != "macro"
    ]

    def paths(*keywords: str) -> frozenset[tuple[str, ...]]:
        return frozenset(path for path, item in named if item.keyword in keywords)

    root_types = {
        item.name
        for path, item in named
        if len(path) == 1 and item.keyword in (*_ADTS, "type")
        # An alias is never printed, but an `extern` type is.
        if item.keyword != "type" or not item.part("type")
    }
    missed = {
        tuple(without_number(s) for s in path if not is_anonymous(s)) for path in outline.missed
    }
    return r.PathRoots(
        local=frozenset(missed.union(p for p, item in named if all(p) and item.keyword != "crate")),
        owners=paths(*_ADTS, "trait"),
        modules=paths("mod"),
        root_types=frozenset(root_types.union(path[0] for path in missed if len(path) == 1)),
        crates=Counter(crates),
        aliases={
            path: outline.name(item.node)
            for path, item in named
            if item.keyword == "crate" and path != (outline.name(item.node),)
        },
        pointer_bits=pointer_bits,
        visible=frozenset(path for path, item in named if all(path) and is_visible(outline, item)),
    )


def record_items(
    outline: Outline,
    names: r.PathRoots,
    dumps: Mapping[Item, str],
    functions: Mapping[Item, str],
    derived: Collection[Item],
) -> r.Records:
    """`dumps` has each item's probe, `functions` each body's name, and `derived` the methods
    that are certain to come from one of the compiler's derives."""
    items = list(outline.crate.walk())
    impls = [item for item in items if item.keyword == "impl"]
    recorder = _Recorder(outline, names, dumps, functions, {i: at for at, i in enumerate(impls)})
    return r.Records(
        names,
        tuple(recorder.adt(item) for item in items if item.keyword in _ADTS),
        tuple(recorder.impl(item, derived) for item in impls),
        tuple(
            recorder.member(item)
            for item in items
            if item.keyword in ("fn", "const") and item.parent and item.parent.keyword != "impl"
        ),
        is_complete=not outline.missed,
    )


@frozen
class _Recorder:
    outline: Outline
    names: r.PathRoots
    dumps: Mapping[Item, str]
    functions: Mapping[Item, str]
    impls: Mapping[Item, int]

    def adt(self, item: Item) -> r.AdtRecord:
        outline = self.outline
        parameters = tuple(
            r.ParameterRecord(
                outline.name(node),
                node.type == "const_parameter",
                node.child_by_field_name("default_type") is not None,
            )
            for node in outline.parameters(item)
            if node.type != "lifetime_parameter"
        )
        # A misread variant would shift the numbers of those after it.
        nodes = [] if item.node.has_error else variants_of(item)
        tags = self._discriminants(item, len(nodes))
        variants = tuple(self._variant(item, *each) for each in zip(nodes, tags, strict=True))
        signature = None if item.node.has_error else self._signature(item)
        kind = AdtKind(item.keyword)
        return r.AdtRecord(self._address(item), kind, parameters, variants, signature)

    def _variant(self, item: Item, node: Node, discriminant: int | None) -> r.VariantRecord:
        text, is_enum = self.outline.text, item.keyword == "enum"
        names, is_public = [], []
        for index, (declaration, type_) in enumerate(fields_of(node)):
            names.append(
                text(declaration.child_by_field_name("name")) if declaration else f"{index}"
            )
            before = declaration.children[0] if declaration else type_.prev_sibling
            is_public.append(is_enum or text(before) in ("pub", "pub(crate)"))
        name = self.outline.name(node) if is_enum else None
        is_unit = node.child_by_field_name("body") is None
        return r.VariantRecord(name, tuple(names), tuple(is_public), discriminant, is_unit)

    def _discriminants(self, item: Item, count: int) -> Sequence[int | None]:
        if item.keyword == "enum" and not has_explicit_discriminant(item):
            return range(count)
        dump = self.dumps.get(item, "")
        patterns, tag = _TEST.findall(dump), _TAG_TYPE.search(dump)
        # rustc makes no test for the only variant that can exist.
        if item.keyword != "enum" or len(patterns) != count or not tag:
            return [None] * count
        integer = integer_type(tag[1], self.names.pointer_bits).integer
        return [integer.wrap(int(bits)) if integer else None for bits in patterns]

    def impl(self, item: Item, derived: Collection[Item]) -> r.ImplRecord:
        header = _HEADER.search(self.dumps.get(item, ""))
        members = [child for child in item.children if child.keyword in ("fn", "const")]
        return r.ImplRecord(
            header[1] if header else None,
            self.outline.parameter_names(item),
            {child.name: self.member(child) for child in members},
            item.part("trait") is not None,
            is_marked_derived(self.outline, item) and all(child in derived for child in members),
        )

    def member(self, item: Item) -> r.MemberRecord:
        trait = item.parent if item.parent and item.parent.keyword == "trait" else None
        return r.MemberRecord(
            self._address(item),
            self.functions.get(item),
            self.outline.parameter_names(item),
            self.outline.parameter_names(trait) if trait else (),
            self._signature(item),
            holding_of(self.outline, item)[0],
            is_callable(self.outline, item),
            const_parameters(self.outline, item),
        )

    def _signature(self, item: Item) -> str | None:
        found = _SIGNATURE.search(self.dumps.get(item, ""))
        return found[0] if found else None

    def _address(self, item: Item) -> r.ItemAddress:
        impl = next((step for step in reversed(item.ancestry()) if step.keyword == "impl"), None)
        # An item that rustc does not list gets a name that it never prints.
        names = item.def_path or (f"?{item.name}",)
        names = names[len(impl.def_path) :] if impl and impl.def_path and item.def_path else names
        printed = tuple(name for name in names if not name.startswith("{extern"))
        return r.ItemAddress(self.impls[impl] if impl else None, printed)


def is_marked_derived(outline: Outline, impl: Item) -> bool:
    """Any derive may say this of its impl, and so may the user."""
    return "#[automatically_derived]" in outline.attributes_of(impl)

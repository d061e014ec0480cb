"""Writes a crate's *skeleton*: its items without their code, and with probes among them.

A *probe* is a function that exists for rustc to dump. It stands in the scope of the item that it
asks about, so rustc resolves each name, and prints the answer just as in the real dumps.

    struct Job { limit: Seconds }
    impl Job { fn probe_1(&self, _: *const (Seconds)) {} }          // _2: *const u64

    impl Drop for Handle { fn probe_2() { struct P; let p = P; } }  // <File as Drop>::probe_2::P

The skeleton has errors, such as that `Drop` has no such method. They cost only the dumps of the
probes that they touch, and what those asked stays unknown. A last probe, which asks nothing, shows
whether rustc got to the end.
"""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import takewhile

from attrs import frozen
from tree_sitter import Node

from pcg.rustc.definitions.outline import Item, Outline
from pcg.rustc.definitions.records import Holding

FEATURES = "#![feature(adt_const_params, unsized_const_params, generic_const_parameter_types)]"
HOLDER = "pub struct {}<T, const X: T>(T);"
"""A type that holds a constant of any type. rustc prints that constant evaluated."""

# All other attributes go: a derive's helpers no longer resolve, now that the derive has.
_KEPT_ATTRIBUTE = re.compile(
    rb"#!?\[(?:repr|feature|no_std|no_main|no_implicit_prelude|prelude_import|macro_use"
    rb"|macro_export|recursion_limit|fundamental|non_exhaustive)\b"
)
_COMMENTED = b"\xff"
"""Stands for each byte of a comment until the digest is taken. It cannot occur in UTF-8."""
_BLANKS = re.compile(rb"[\s\xff]+")
_IMPL_TRAIT = re.compile(r"\bimpl\b")
_WORD = re.compile(r"\w+")
_MAY_HOLD_CODE = re.compile(r"[|{](?<!\\u.)|\((?<=[\w>].)")
"""A closure, a block, a struct or a call. `'\\u{61}'` is none."""
_SHORTEST_TABLE = 200
_LONGEST_CONSTANT = 8000
_LONGEST_TABLE = 120_000
"""For a constant whose value is wanted: some 4,000 numbers of any width."""
_DIVERGES = "loop {}"
_FAILS = "[][0]"
"""For code that rustc may evaluate, where a loop would never end."""
_WITHOUT_SIZE = "[u16; !0]"
"""Too large to have one. So a constant cannot measure a type that the dropped code determines."""
_HOLDS_TOO_MUCH = f"let x: {_WITHOUT_SIZE} = [0; !0]; async {{}}.await; (x,); "


@frozen
class Skeleton:
    source: bytes
    prefix: str
    """Starts the name of each probe, and occurs nowhere in the crate."""
    probes: dict[Item, int]
    """The number in the name of an item's probe."""
    scopes: dict[Item, int]
    """Where a statement can be inserted to ask about the scope of a function's body."""
    digest: str
    """Of the source, without comment lines, the blanks between items, and the functions that matter
    only to their callers."""
    extents: list[range]
    """Where each of the numbered probes is. The last probe has the number after theirs."""

    def with_only(self, numbers: Collection[int]) -> bytes:
        """The source, with blanks in place of the other probes."""
        source = bytearray(self.source)
        for number, extent in enumerate(self.extents):
            if number not in numbers:
                source[extent.start : extent.stop] = b" " * len(extent)
        return bytes(source)


def write_skeleton(outline: Outline, *, constants: bool) -> Skeleton:
    prefix = "pcg_probe_"
    while prefix.encode() in outline.source:
        prefix += "x"
    writer = _Writer(outline, prefix, constants)
    writer.add(FEATURES)
    writer.copy(0, len(outline.source), outline.crate.children)
    writer.add("\n" + HOLDER.format(f"{prefix}V"))
    writer.add(f" fn {prefix}{len(writer.probes)}() {{}}")
    source = bytes(writer.written).replace(_COMMENTED, b" ")
    return Skeleton(source, prefix, writer.probes, writer.scopes, writer.digest(), writer.extents)


class _Writer:
    def __init__(self, outline: Outline, prefix: str, constants: bool) -> None:
        self._outline = outline
        self._prefix = prefix
        self._constants = constants
        self._source = bytearray(outline.source)
        for node in outline.attributes:
            if not _KEPT_ATTRIBUTE.match(outline.source, node.start_byte):
                self._source[node.start_byte : node.end_byte] = b" " * len(range(*node.byte_range))
        for node in outline.line_comments:
            start, end = node.byte_range
            # After a syntax error, a `//` later in the line may really be in a string.
            if not outline.source[outline.source.rfind(b"\n", 0, start) + 1 : start].strip():
                length = len(outline.source[start:end].rstrip(b"\n"))
                self._source[start : start + length] = _COMMENTED * length
        self.written = bytearray()
        self.probes: dict[Item, int] = {}
        self.extents: list[range] = []
        self.scopes: dict[Item, int] = {}
        self._undigested: list[tuple[int, int]] = []

    def add(self, text: str) -> None:
        self.written += text.encode()

    def copy(self, start: int, end: int, items: list[Item]) -> None:
        """The source between two offsets, with each of the items there rewritten."""
        for item in items:
            if start <= item.node.start_byte < end:
                self.written += self._source[start : item.node.start_byte]
                lead = item.node.start_byte - max(start, _end_of_previous(item.node))
                before = len(self.written) - lead
                if _matters_only_to_callers(self._outline, item):
                    self._item(item)
                    self._undigested.append((before, len(self.written)))
                else:
                    blanks = _BLANKS.finditer(bytes(self.written[before:]))
                    self._undigested += ((before + b.start(), before + b.end()) for b in blanks)
                    self._item(item)
                start = item.node.end_byte
        self.written += self._source[start:end]

    def digest(self) -> str:
        digest, start = hashlib.sha256(), 0
        for end, following in (*self._undigested, (len(self.written), 0)):
            *before_comments, rest = re.split(_COMMENTED + b"+", self.written[start:end])
            digest.update(b"".join([*(each.rstrip() for each in before_comments), rest]))
            start = following
        return digest.hexdigest()

    def _item(self, item: Item) -> None:
        start, end = item.node.byte_range
        code = item.part("body" if item.keyword == "fn" else "value")
        if code is not None:
            result = item.part("return_type")
            # Without its code, a function could not say what its `impl Trait` is.
            if result and _IMPL_TRAIT.search(self._outline.text(result)):
                self.copy(start, result.start_byte, item.children)
                self.add(_WITHOUT_SIZE)
                start = result.end_byte
            self.copy(start, code.start_byte, item.children)
            self._code(item, code)
            self.copy(code.end_byte, end, [])
        elif item.keyword == "impl":
            self.copy(start, end - 1, item.children)
            self._add_probe(item, f" fn {self._next_name}() {{ struct P; let p = P; }}")
            self.add(" }")
        else:
            self.copy(start, end, item.children)
        if item.keyword in ("struct", "enum", "union"):
            self._add_probe(item, _adt_probe(self._outline, item, self._next_name))
        elif item.keyword == "const" and code and self._is_wanted(item, code):
            self._add_probe(item, self._constant_probe(item, code))

    def _is_wanted(self, constant: Item, code: Node) -> bool:
        """A table takes long to print, and many are only parts of other tables."""
        if not self._constants or constant.name == "_":
            return False
        if code.end_byte - code.start_byte > _SHORTEST_TABLE:
            return constant.name in self._words_in_code
        if holding_of(self._outline, constant)[0] is not Holding.SLICE:
            return True
        return constant.name in self._words_in_code or constant.name in self._words_in_initialisers

    @cached_property
    def _words_in_code(self) -> frozenset[str]:
        users = (each for each in self._outline.crate.walk() if each.keyword in ("fn", "use"))
        return frozenset(
            word for each in users for word in _WORD.findall(self._outline.text(each.node))
        )

    @cached_property
    def _words_in_initialisers(self) -> frozenset[str]:
        """Of those that may have a proof, or hold a closure that has one."""
        items = (each for each in self._outline.crate.walk() if each.keyword in ("const", "static"))
        texts = (self._outline.text(each.part("value")) for each in items)
        return frozenset(
            w for text in texts if _MAY_HOLD_CODE.search(text) for w in _WORD.findall(text)
        )

    @property
    def _next_name(self) -> str:
        return f"{self._prefix}{len(self.probes)}"

    def _add_probe(self, item: Item, text: str) -> None:
        if text:
            start = len(self.written)
            self.add(text)
            self.probes[item] = len(self.probes)
            self.extents.append(range(start, len(self.written)))

    def _is_kept(self, item: Item, code: Node) -> bool:
        is_table = item.keyword == "const" and self._is_wanted(item, code)
        longest = _LONGEST_TABLE if is_table else _LONGEST_CONSTANT
        return code.end_byte - code.start_byte <= longest and _is_faithful(item, code)

    def _code(self, item: Item, code: Node) -> None:
        """A constant may be an array's length, so what rustc may evaluate is kept if it can be."""
        may_run = _may_run(self._outline, item)
        self.add("{ ")
        self.scopes[item] = len(self.written)
        if may_run and item.keyword != "static" and item.name != "_" and self._is_kept(item, code):
            self.copy(code.start_byte, code.end_byte, item.children)
        else:
            self._nested_items(item, code)
            self.add(_HOLDS_TOO_MUCH * ("async" in _modifiers(self._outline, item)))
            self.add(_FAILS if may_run else _DIVERGES)
        self.add(" }")

    def _nested_items(self, item: Item, code: Node) -> None:
        """Each in the blocks that it was in, since those are its scope."""
        opened: list[Node] = []
        for child in item.children:
            if child.node.start_byte < code.start_byte:
                continue
            around = [node for node in _ancestors(child.node, code) if node.type == "block"][::-1]
            shared = len([*takewhile(lambda p: p[0] == p[1], zip(opened, around, strict=False))])
            self.add("};" * (len(opened) - shared) + "{" * (len(around) - shared))
            opened = around
            self.add("".join(a for a in self._outline.attributes_of(child) if "#[repr" in a[:6]))
            self._item(child)
        self.add("};" * len(opened))

    def _constant_probe(self, item: Item, code: Node) -> str:
        """A constant of an impl or trait has no name that is sure to mean it, so it is repeated."""
        type_, owner = item.part("type"), item.parent and item.parent.keyword
        is_associated = owner in ("impl", "trait")
        if type_ is None or (is_associated and (item.children or not self._is_kept(item, code))):
            return ""
        text = self._outline.text
        value = text(code if is_associated else item.part("name"))
        coerced = f"{{ let v: {text(type_)} = {value}; v }}"
        holder = _holder_arguments(*holding_of(self._outline, item), coerced)
        # Without the bound, the probe would keep a trait from being used as `dyn`.
        bound = "where Self: Sized" * (owner == "trait")
        # It is the result's type, since in an argument's an elided lifetime crashes rustc.
        return (
            f" fn {self._next_name}() -> crate::{self._prefix}V<{holder}> {bound} {{ loop {{}} }}"
        )


def _may_run(outline: Outline, item: Item) -> bool:
    """Whether rustc may evaluate the item's code."""
    return item.keyword != "fn" or "const" in _modifiers(outline, item)


def _modifiers(outline: Outline, item: Item) -> str:
    found = (each for each in item.node.children if each.type == "function_modifiers")
    return outline.text(next(found, None))


def _matters_only_to_callers(outline: Outline, item: Item) -> bool:
    """Whether it is a function that no type, constant or trait's impl can depend on."""
    parent = item.parent
    if parent is None or item.children or item.node.has_error or _may_run(outline, item):
        return False
    return parent.keyword == "mod" or (parent.keyword == "impl" and not parent.part("trait"))


def _end_of_previous(node: Node) -> int:
    """Of what comes before an item's attributes and comments."""
    before = node.prev_sibling
    while before and (before.type == "attribute_item" or (before.is_extra and not before.is_error)):
        before = before.prev_sibling
    return before.end_byte if before else node.start_byte


def _ancestors(node: Node, top: Node) -> Iterator[Node]:
    while node.parent and node.parent != top and node != top:
        node = node.parent
        yield node


def holding_of(outline: Outline, constant: Item) -> tuple[Holding, str]:
    """How a constant is held, and as which type, or with which type of element."""
    type_ = constant.part("type")
    target = type_.child_by_field_name("type") if type_ and type_.type == "reference_type" else None
    if target is None:
        return Holding.VALUE, outline.text(type_)
    if outline.text(target) == "str":
        return Holding.STR, "u8"
    if target.type == "array_type" and not target.child_by_field_name("length"):
        return Holding.SLICE, outline.text(target.child_by_field_name("element"))
    return Holding.TARGET, outline.text(target)


def _holder_arguments(holding: Holding, type_: str, value: str) -> str:
    if holding in (Holding.VALUE, Holding.TARGET):
        return f"{type_}, {{ {'*' * (holding is Holding.TARGET)}({value}) }}"
    items = f"({value}){'.as_bytes()' * (holding is Holding.STR)}"
    return f"[{type_}; {items}.len()], {{ *{items}.first_chunk().unwrap() }}"


def _adt_probe(outline: Outline, item: Item, name: str) -> str:
    """Its arguments are the type, its parameters' defaults, and the fields. Its body tests for
    each variant, if any has an explicit discriminant."""
    text, parameters = outline.text, outline.parameters(item)
    declared = ", ".join(_without_default(outline, node) for node in parameters)
    given = ", ".join(text(node.child_by_field_name("name")) for node in parameters)
    bounds = "".join(text(node) for node in item.node.children if node.type == "where_clause")
    types = [node.child_by_field_name("default_type") for node in parameters]
    types += [type_ for variant in variants_of(item) for _, type_ in fields_of(variant)]
    arguments = "".join(f", _: *const ({text(type_)})" for type_ in types if type_)
    tests = "".join(
        f"if let Self::{text(variant.child_by_field_name('name'))} {{ .. }} = *self {{}} "
        for variant in (variants_of(item) if has_explicit_discriminant(item) else ())
    )
    return (
        f" impl<{declared}> {text(item.part('name'))}<{given}> {bounds}"
        f" {{ fn {name}(&self{arguments}) {{ {tests} }} }}"
    )


def _without_default(outline: Outline, parameter: Node) -> str:
    parts = takewhile(lambda node: node.type != "=", parameter.children)
    return " ".join(map(outline.text, parts))


def variants_of(item: Item) -> list[Node]:
    """A struct or union is its own one variant."""
    body = item.part("body")
    if item.keyword != "enum":
        return [item.node]
    return [node for node in body.named_children if node.type == "enum_variant"] if body else []


def fields_of(variant: Node) -> list[tuple[Node | None, Node]]:
    """The declaration of each field, unless it is only a type, and that type."""
    body = variant.child_by_field_name("body")
    if body is None:
        return []
    if body.type == "ordered_field_declaration_list":
        return [(None, type_) for type_ in body.children_by_field_name("type")]
    named = (node for node in body.named_children if node.type == "field_declaration")
    return [(node, type_) for node in named if (type_ := node.child_by_field_name("type"))]


def has_explicit_discriminant(item: Item) -> bool:
    return item.keyword == "enum" and any(v.child_by_field_name("value") for v in variants_of(item))


def _is_faithful(item: Item, code: Node) -> bool:
    """Whether the expansion means what the source does. It has lost hygiene: a macro's `x` and
    the caller's are now one name. So no name may be bound twice, or both bound and called."""
    if code.has_error:
        return False
    meanings: Counter[bytes | None] = Counter()
    called: set[bytes | None] = set()
    pending = [(item.node, False)]
    while pending:
        node, is_pattern = pending.pop()
        if node.type == "label":
            meanings[node.text] += bool(node.next_sibling and node.next_sibling.type == ":")
        elif is_pattern and node.type in ("identifier", "shorthand_field_identifier"):
            meanings[node.text] += not (node.text or b"")[:1].isupper()
        elif node.type == "call_expression" and (callee := node.child_by_field_name("function")):
            called.add((callee.text or b"").partition(b"::<")[0])
        pattern = node.child_by_field_name("pattern")
        inherited = is_pattern or node.type == "closure_parameters"
        pending += [(child, inherited or child == pattern) for child in node.named_children]
    return all(count + (name in called) < 2 for name, count in meanings.items())

"""Which items code at the crate's root can name, and how. A counterexample is such code."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pcg.mir.definitions import Substitution
from pcg.mir.paths import LOCAL, STD, ItemPath
from pcg.mir.substitution import substitute, substitute_argument
from pcg.mir.types import BOOL, UNIT, Argument, Kind, Type, integer_type
from pcg.rustc.definitions.outline import Item, Outline
from pcg.rustc.definitions.records import MemberRecord, PathRoots, Records

if TYPE_CHECKING:  # It needs lark, which is slow to import.
    from pcg.rustc.definitions.impls import Impls

_SCALAR = re.compile(r"bool|char|[iu](?:8|16|32|64|128|size)")
_BOUNDS = ("where_clause", "trait_bounds")
_UNNAMEABLE = (Kind.CLOSURE, Kind.FUNCTION, Kind.OPAQUE, Kind.ASSOCIATED, Kind.TRAIT_OBJECT)


def is_visible(outline: Outline, item: Item) -> bool:
    """An item of an impl is as visible as it says, wherever the impl is."""
    depth = 0
    impl = item.parent if item.parent and item.parent.keyword == "impl" else None
    for step in item.ancestry():
        if step is not item and step.keyword not in ("mod", "impl"):
            return False
        is_own_say = impl is None or (step is item and not impl.part("trait"))
        said = next((c for c in step.node.children if c.type == "visibility_modifier"), None)
        open_ones = ("pub", "pub(crate)", "pub(super)" if depth == 1 else "pub")
        if depth and is_own_say and outline.text(said) not in open_ones:
            return False
        depth += step.keyword == "mod"
    return True


def is_callable(outline: Outline, item: Item) -> bool:
    if item.keyword != "fn" or not is_visible(outline, item):
        return False
    nodes = [child for each in _with_impl(item) for child in each.node.children]
    nodes += (c for each in _with_impl(item) for p in outline.parameters(each) for c in p.children)
    modifiers = (outline.text(node) for node in nodes if node.type == "function_modifiers")
    is_plain = not any("unsafe" in each or "async" in each for each in modifiers)
    return is_plain and not any(node.type in _BOUNDS for node in nodes)


def const_parameters(outline: Outline, item: Item) -> tuple[tuple[str, str], ...]:
    nodes = (node for each in _with_impl(item) for node in outline.parameters(each))
    return tuple(
        (outline.name(node), outline.text(node.child_by_field_name("type")))
        for node in nodes
        if node.type == "const_parameter"
    )


def constant_types(records: Records, function: str) -> dict[str, Type]:
    """Of the const parameters that a function or its closure can see, but for aliased types."""
    members = (*records.members, *(m for impl in records.impls for m in impl.members.values()))
    own = next((m for m in members if m.function == function.partition("::{")[0]), None)
    names = {path[-1] for path in records.names.local}
    return {
        name: BOOL if text == "bool" else integer_type(text, records.names.pointer_bits)
        for name, text in (own.constants if own else ())
        if _SCALAR.fullmatch(text) and text not in names
    }


def _with_impl(item: Item) -> Iterator[Item]:
    yield item
    if item.parent and item.parent.keyword == "impl":
        yield item.parent


def spelling(names: PathRoots, path: ItemPath) -> str | None:
    if path.crate == STD:
        return "::".join(["std" if "std" in names.crates else "core", *path.segments])
    plain = tuple(each.removeprefix("r#") for each in path.segments)
    return "::".join(path.segments) if path.crate == LOCAL and plain in names.visible else None


def invocation(records: Records, impls: Impls, function: str, given: Substitution) -> str | None:
    for member in records.members:
        if member.function == function:
            arguments = _arguments(member, member.parameters, given)
            return None if arguments is None else function + _turbofish(member, arguments)
    for at, record in enumerate(records.impls):
        for name, member in record.members.items():
            if member.function != function or (impl := impls.header(at)) is None:
                continue
            arguments = _arguments(member, (*impl.parameters, *member.parameters), given)
            if arguments is None:
                return None
            own = substitute(impl.self_type, arguments)
            trait = (
                [substitute_argument(a, arguments) for a in impl.trait.arguments]
                if impl.trait
                else []
            )
            if not all(_is_nameable(records.names, each) for each in (own, *trait)):
                return None
            owner = own.text if own.text.replace("::", "").isidentifier() else f"<{own}>"
            if impl.trait:
                if (spelt := spelling(records.names, impl.trait.path)) is None:
                    return None
                listed = f"<{', '.join(map(str, trait))}>" if trait else ""
                owner = f"<{own} as {spelt}{listed}>"
            is_raw = function.rpartition("::")[2].startswith("r#")
            return f"{owner}::{'r#' * is_raw}{name}{_turbofish(member, arguments)}"
    return None


def _arguments(
    member: MemberRecord, parameters: tuple[str, ...], given: Substitution
) -> dict[str, Argument] | None:
    if not member.is_callable or "#" in (member.function or "").replace("r#", ""):
        return None
    if not all(_SCALAR.fullmatch(text) and text[0] in "iu" for _, text in member.constants):
        return None
    defaults: dict[str, Argument] = {name: 0 for name, _ in member.constants}
    return {name: given.get(name, defaults.get(name, UNIT)) for name in parameters}


def _turbofish(member: MemberRecord, arguments: Substitution) -> str:
    listed = ", ".join(str(arguments[name]) for name in member.parameters)
    return f"::<{listed}>" if listed else ""


def _is_nameable(names: PathRoots, argument: Argument) -> bool:
    if not isinstance(argument, Type):
        return isinstance(argument, int)
    return all(
        each.kind not in _UNNAMEABLE and (each.path is None or spelling(names, each.path))
        for each in argument.walk()
    )

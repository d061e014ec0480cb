"""Reads the value of one of the crate's named constants from its probe."""

from __future__ import annotations

import re
from collections.abc import Iterator

from pcg.mir import statements as mir
from pcg.mir.definitions import AdtKind
from pcg.mir.types import STATIC, Kind, Type, reference_to
from pcg.rustc.definitions.namespace import PROBE_SCOPE
from pcg.rustc.definitions.records import Holding, MemberRecord
from pcg.rustc.definitions.table import Table
from pcg.rustc.syntax.text import closing_bracket

_Tree = int | list["_Tree"]
"""How rustc prints any value: bit patterns, in nested lists. An enum's starts with its variant."""

_START = re.compile(r"ValTree\((?:Leaf\(0x([0-9a-f]+)\)|Branch\(\[)")


def read_constant(record: MemberRecord, table: Table) -> mir.Constant | None:
    if record.signature is None:
        return None
    try:
        holder = record.signature.partition("() -> ")[2].removesuffix(" {")
        tree = _tree(holder, _last_argument(holder))
        type_ = table.namespace.type(holder, PROBE_SCOPE).parts[0].identity
        held = _constant(tree, type_, table)
    except (ValueError, LookupError):
        return None
    match record.holding:
        case Holding.VALUE:
            return held
        case Holding.STR:
            text = reference_to(Type(Kind.STR, "str"), STATIC, mutable=False)
            return mir.Constant(text, "..", bytes(_leaves(tree)))
        case Holding.SLICE:
            type_ = Type(Kind.SLICE, f"[{type_.target}]", (), type_.parts)
    return mir.Constant(reference_to(type_, STATIC, mutable=False), "..", mir.Pointer(held))


def _last_argument(holder: str) -> int:
    """Where the value starts in `V<TYPE, VALUE>`. The type may hold values too."""
    end = 0
    while found := _START.search(holder, end):
        if (end := closing_bracket(holder, found.start())) == len(holder) - len(")>"):
            return found.start()
    raise ValueError("the probe holds no value")


def _tree(text: str, at: int) -> _Tree:
    found = _START.match(text, at)
    if found is None:
        raise ValueError("a value has an unknown layout")
    if found[1]:
        return int(found[1], 16)
    items, at = [], found.end()
    while text[at] != "]":
        items.append(_tree(text, at))
        at = closing_bracket(text, at) + 1
        at += 2 * text.startswith(", ", at)
    return items


def _leaves(tree: _Tree) -> Iterator[int]:
    for item in [tree] if isinstance(tree, int) else tree:
        yield from [item] if isinstance(item, int) else _leaves(item)


def scalar(bits: int, type_: Type) -> mir.Constant:
    """The integer, `char` or `bool` that has these low bits. Any other value is unknown."""
    if type_.kind is not Kind.BOOL and type_.integer is None:
        return mir.Constant(type_, "..")
    number = type_.integer.wrap(bits) if type_.integer else bits
    return mir.Constant(type_, str(number), number)


def _constant(tree: _Tree, type_: Type, table: Table) -> mir.Constant:
    if isinstance(tree, int):
        return scalar(tree, type_)
    kind, name, discriminant = mir.AggregateKind.ADT, None, None
    if type_.kind is Kind.ARRAY:
        kind, types = mir.AggregateKind.ARRAY, [type_.target] * len(tree)
    elif type_.kind is Kind.TUPLE:
        kind, types = mir.AggregateKind.TUPLE, list(type_.parts)
    elif adt := table.adt(type_):
        index, *tree = tree if adt.kind is AdtKind.ENUM else [0, *tree]
        variant = adt.variants[next(_leaves(index))]
        types = [field.type for field in variant.fields]
        name, discriminant = variant.name, variant.discriminant
    else:
        return mir.Constant(type_, "..")
    fields = tuple(_constant(*each, table) for each in zip(tree, types, strict=True))
    return mir.Constant(type_, "..", mir.Aggregate(kind, fields, type_.text, name, discriminant))

"""What a call of `std::fmt` prints. Its arguments have lost their types, so they are traced back:

_3 = Argument::new_display::<u8>(_2);  _4 = [move _3];  _5 = Arguments::new(.., &_4)
_7 = move _6 as &dyn Debug
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.paths import ItemPath, std
from pcg.mir.places import Deref, Local, Place
from pcg.mir.types import Kind, Type
from pcg.mir.uses import destinations_of, statements_of, type_of

DEBUG, DISPLAY = std("fmt::Debug"), std("fmt::Display")
_ARGUMENTS, _ARGUMENT = std("fmt::Arguments"), std("fmt::rt::Argument")


@frozen
class Printed:
    type: Type
    trait: ItemPath


def printed_by(body: Body, call: mir.Call) -> Iterator[Printed]:
    """In the body's own types. What cannot be traced stays a `dyn Debug` or an `Arguments`."""
    for operand in call.arguments:
        if (type_ := type_of(operand)) and _erased(type_):
            yield from _of_operand(body, operand, type_, frozenset())


def _erased(type_: Type) -> Type | None:
    while type_.is_reference or type_.kind in (Kind.SLICE, Kind.ARRAY):
        type_ = type_.target
    is_erased = type_.kind is Kind.TRAIT_OBJECT or type_.path in (_ARGUMENTS, _ARGUMENT)
    return type_ if is_erased else None


def _untraced(type_: Type) -> Printed:
    inner = _erased(type_) or type_
    return Printed(inner, DISPLAY if inner.path in (_ARGUMENTS, _ARGUMENT) else DEBUG)


def _of_operand(
    body: Body, operand: mir.Operand, expected: Type, seen: frozenset[Local]
) -> Iterator[Printed]:
    if isinstance(operand, mir.Constant):
        yield _untraced(operand.type or expected)
    else:
        yield from _of_place(body, operand.place, seen)


def _of_place(body: Body, place: Place, seen: frozenset[Local]) -> Iterator[Printed]:
    type_, sources = place.type, _sources(body).get(place.local)
    is_whole = all(isinstance(step, Deref) for step in place.projections)
    if not (_erased(type_) and sources and is_whole) or place.local in seen:
        yield _untraced(type_)
        return
    seen |= {place.local}
    for source in sources:
        match source.rvalue if isinstance(source, mir.Assign) else source:
            case mir.Use(operand) | mir.Cast(operand, _, mir.CastKind.UNSIZE) if _keeps(operand):
                yield from _of_operand(body, operand, type_, seen)
            case mir.Borrow(mir.BorrowKind.SHARED, borrowed):
                yield from _of_place(body, borrowed, seen)
            case mir.Aggregate(mir.AggregateKind.ARRAY, operands):
                for operand in operands:
                    yield from _of_operand(body, operand, type_, seen)
            case mir.Call() as call:
                yield from _of_result(body, call, type_, seen)
            case _:
                yield _untraced(type_)


def _keeps(operand: mir.Operand) -> bool:
    """What lies behind a box or a raw pointer is not traced: it may have been replaced."""
    type_ = type_of(operand)
    return type_ is None or type_.kind not in (Kind.BOX, Kind.RAW_POINTER)


def _of_result(
    body: Body, call: mir.Call, type_: Type, seen: frozenset[Local]
) -> Iterator[Printed]:
    item = call.callee.item if call.callee else None
    owner = item.self_type.path if item and item.self_type and not item.trait else None
    name = item.path.name if item else ""
    if owner == _ARGUMENTS and name == "new":
        yield from _of_operand(body, call.arguments[1], type_, seen)
    elif item and owner == _ARGUMENT and name.startswith("new_"):
        (given,) = item.arguments
        assert isinstance(given, Type)
        yield Printed(given, std(f"fmt::{name.removeprefix('new_').title().replace('_', '')}"))
    elif owner not in (_ARGUMENTS, _ARGUMENT) or not name.startswith("from_"):
        yield _untraced(type_)


@lru_cache(maxsize=64)
def _sources(body: Body) -> Mapping[Local, Sequence[mir.Statement]]:
    """All that assigns a local, for those that nothing else can change."""
    found, changed = defaultdict(list), set(body.arguments)
    for _, statement in statements_of(body):
        for place in destinations_of(statement):
            found[place.local].append(statement)
            changed.update([place.local] if place.projections else ())
        match statement:
            case mir.Assign(_, mir.Borrow(kind, place)) if kind is not mir.BorrowKind.SHARED:
                changed.add(place.local)
    return {local: each for local, each in found.items() if local not in changed}

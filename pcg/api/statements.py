"""Turns MIR statements and places into the library's values."""

from __future__ import annotations

from collections.abc import Iterable

from pcg.api.values import Place, Statement
from pcg.mir import places
from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.printer import show_place, show_statement
from pcg.mir.uses import destinations_of, operands_of, places_of

_KINDS: dict[type, str] = {
    s.Assign: "assign",
    s.Call: "call",
    s.Drop: "drop",
    s.Switch: "switch",
    s.Assert: "assert",
    s.Return: "return",
    s.Yield: "yield",
    s.InlineAsm: "asm",
}


def place_value(body: Body, place: places.Place) -> Place:
    steps = tuple(map(_step, place.projections))
    return Place(show_place(body, place), place.local, steps, place.type.text)


def _step(step: places.Projection) -> str:
    if isinstance(step, places.Field):
        return f".{step.variant}.{step.name}" if step.variant else f".{step.name}"
    return "*" if isinstance(step, places.Deref) else "[_]"


def statement_value(body: Body, at: Location) -> Statement:
    statement = body.statement(at)
    copies = [each.place for each in operands_of(statement) if isinstance(each, s.Copy)]
    moves = [each.place for each in operands_of(statement) if isinstance(each, s.Move)]
    shares, lends = [], []
    match statement:
        case s.Assign(_, s.Borrow(s.BorrowKind.MUTABLE | s.BorrowKind.RAW_MUT, place)):
            lends.append(place)
        case s.Assign(_, s.Borrow(kind, place)) if kind is not s.BorrowKind.FAKE:
            shares.append(place)
        case s.Assign(_, s.Discriminant(place)):
            copies.append(place)
        case s.Drop(place):
            moves.append(place)
        case s.Return():
            moves.append(body.place(places.RETURN_PLACE))
    steps = (step for place in places_of(statement) for step in place.projections)
    copies += [body.place(step.local) for step in steps if isinstance(step, places.Index)]

    def values(found: Iterable[places.Place]) -> tuple[Place, ...]:
        return tuple(place_value(body, place) for place in found)

    callee = statement.callee if isinstance(statement, s.Call) else None
    return Statement(
        _KINDS.get(type(statement), "other"),
        show_statement(body, statement),
        body.span_at(at),
        values(copies),
        values(moves),
        values(shares),
        values(lends),
        values(destinations_of(statement)),
        str(callee.item.path) if callee else None,
    )

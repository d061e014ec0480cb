"""Finds the locals that need no storage in the graph.

A register is a local whose address is never taken and that is initialised wherever it is used.
It is a plain value: nothing can alias it or outlive it. Any other local keeps its storage, so
that a use after a move, say, fails for want of a capability.
"""

from __future__ import annotations

from collections import defaultdict

from pcg.borrowck.liveness import Liveness
from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.places import RETURN_PLACE, Deref, Local, Place
from pcg.mir.types import Kind, Type
from pcg.mir.uses import destinations_of, is_owned, operands_of, places_of, statements_of

_SCALARS = (Kind.BOOL, Kind.INTEGER, Kind.FLOAT, Kind.RAW_POINTER, Kind.FUNCTION)


def is_scalar(type_: Type) -> bool:
    return type_.kind in _SCALARS


def is_empty(type_: Type) -> bool:
    return type_.kind is Kind.NEVER or (type_.kind is Kind.TUPLE and not type_.parts)


def is_compound(type_: Type) -> bool:
    """Whether a value of the type owns memory, wherever the value is."""
    return not (is_scalar(type_) or is_empty(type_) or type_.is_reference)


def find_registers(body: Body, live: Liveness) -> frozenset[Local]:
    at_entry = live.before(Location(0, 0))
    registers = {
        local for local in body.variables if local in body.arguments or not at_entry.local(local)
    }
    for location, statement in statements_of(body):
        match statement:
            case s.Assign(_, s.Borrow(kind, place)) if kind is not s.BorrowKind.FAKE:
                if is_owned(place):
                    registers.discard(place.local)
            case s.StorageLive(local) | s.StorageDead(local):
                if live.after(location).local(local):
                    registers.discard(local)
            case _:
                registers.difference_update(_used_after_move(body, live, location, statement))
    return frozenset(registers | {RETURN_PLACE})


def _used_after_move(
    body: Body, live: Liveness, location: Location, statement: s.Statement
) -> list[Local]:
    operands = [op for op in operands_of(statement) if not isinstance(op, s.Constant)]
    return [
        op.place.local
        for position, op in enumerate(operands)
        if isinstance(op, s.Move)
        and not op.place.projections
        and (
            any(later.place.local == op.place.local for later in operands[position + 1 :])
            or (
                live.after(location).local(op.place.local)
                and body.place(op.place.local) not in destinations_of(statement)
            )
        )
    ]


def find_checked_results(body: Body, registers: frozenset[Local]) -> frozenset[Local]:
    """The registers that hold a checked operation's result and flag, and are only taken apart."""
    results: set[Local] = set()
    others: set[Local] = set()
    for _, statement in statements_of(body):
        whole = [op.place for op in operands_of(statement) if not isinstance(op, s.Constant)]
        match statement:
            case s.Assign(Place(local, _, ()), s.Operation(operator)) if operator.is_checked:
                results.add(local)
            case _:
                others.update(place.local for place in destinations_of(statement))
        others.update(place.local for place in whole if not place.projections)
    return registers & (results - others - {RETURN_PLACE, *body.arguments})


def find_passed_on(body: Body) -> frozenset[Local]:
    """The temporaries whose target the body never reaches into: arguments of calls, mostly."""
    reached = {local for local, variable in body.variables.items() if variable.name}
    made_from: defaultdict[Local, list[Local]] = defaultdict(list)
    for _, statement in statements_of(body):
        match statement:
            case s.Assign(
                Place(new, _, ()),
                s.Borrow(_, Place(old, _, (Deref(),))) | s.Use(s.Move(Place(old, _, ()))),
            ):
                made_from[new].append(old)
            case _:
                reached.update(place.local for place in places_of(statement) if place.projections)
    pending = list(reached)
    while pending:
        fresh = set(made_from[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    return frozenset(body.variables.keys() - reached)

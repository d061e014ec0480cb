"""Finds the locals that need no storage in the graph.

A register is a local whose address is never taken and that is initialised wherever it is used.
It is a plain value: nothing can alias it or outlive it. Any other local keeps its storage, so
that a use after a move, say, fails for want of a capability.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from pcg.borrowck.liveness import Liveness
from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.places import RETURN_PLACE, Deref, Local, Place
from pcg.mir.types import Kind, Type
from pcg.mir.uses import Uses, is_owned, rvalue_of, uses_in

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
    arguments = body.arguments
    registers = {each for each in body.variables if each in arguments or not at_entry.local(each)}
    for uses in uses_in(body):
        statement = uses.statement
        if isinstance(statement, (s.StorageLive, s.StorageDead)):
            if live.after(uses.location).local(statement.local):
                registers.discard(statement.local)
        elif uses.operands:
            registers.difference_update(_used_after_move(body, live, uses))
        elif uses.subject and isinstance(rvalue_of(statement), s.Borrow) and is_owned(uses.subject):
            registers.discard(uses.subject.local)
    return frozenset(registers | {RETURN_PLACE})


def _used_after_move(body: Body, live: Liveness, uses: Uses) -> Iterator[Local]:
    named_later: set[Local] = set()
    for operand in reversed(uses.operands):
        if isinstance(operand, s.Constant):
            continue
        local = operand.place.local
        if isinstance(operand, s.Move) and not operand.place.projections:
            is_live = live.after(uses.location).local(local)
            if local in named_later or (is_live and body.place(local) not in uses.destinations):
                yield local
        named_later.add(local)


def find_checked_results(body: Body, registers: frozenset[Local]) -> frozenset[Local]:
    """The registers that hold a checked operation's result and flag, and are only taken apart."""
    results: set[Local] = set()
    others: set[Local] = set()
    for _, statement, operands, _, destinations, _ in uses_in(body):
        for place in destinations:
            is_result = _is_checked(statement) and not place.projections
            (results if is_result else others).add(place.local)
        for operand in operands:
            if not (isinstance(operand, s.Constant) or operand.place.projections):
                others.add(operand.place.local)
    return registers & (results - others - {RETURN_PLACE, *body.arguments})


def _is_checked(statement: s.Statement) -> bool:
    rvalue = rvalue_of(statement)
    return isinstance(rvalue, s.Operation) and rvalue.operator.is_checked


def find_passed_on(body: Body) -> frozenset[Local]:
    """The temporaries whose target the body never reaches into: arguments of calls, mostly."""
    reached = {local for local, variable in body.variables.items() if variable.name}
    made_from: defaultdict[Local, list[Local]] = defaultdict(list)
    for _, statement, _, _, _, places in uses_in(body):
        if isinstance(statement, s.Assign) and (old := _passed_on_by(statement)):
            made_from[statement.place.local].append(old.local)
            continue
        for place in places:
            if place.projections:
                reached.add(place.local)
    pending = list(reached)
    while pending:
        fresh = set(made_from[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    return frozenset(body.variables.keys() - reached)


def _passed_on_by(assignment: s.Assign) -> Place | None:
    """The source of `new = &*old` or `new = move old`."""
    rvalue = assignment.rvalue
    if assignment.place.projections:
        return None
    if isinstance(rvalue, s.Borrow):
        steps = rvalue.place.projections
        return rvalue.place if len(steps) == 1 and isinstance(steps[0], Deref) else None
    if isinstance(rvalue, s.Use) and isinstance(rvalue.operand, s.Move):
        return None if rvalue.operand.place.projections else rvalue.operand.place
    return None

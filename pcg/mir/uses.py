"""What a statement reads, writes and jumps to.

Every stage asks this of every statement, so it uses `isinstance`: `match` takes thrice as long.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.places import Deref, Index, Place
from pcg.mir.types import Kind, Type


class Uses(NamedTuple):
    """A statement, with what `operands_of`, `subject_of` and so on say of it."""

    location: Location
    statement: s.Statement
    operands: tuple[s.Operand, ...] = ()
    subject: Place | None = None
    destinations: tuple[Place, ...] = ()
    places: Sequence[Place] = ()


_WITHOUT_PLACES = frozenset({s.StorageLive, s.StorageDead, s.Goto})
"""The commonest such statements."""

_uses: WeakKeyDictionary[Body, Mapping[s.BlockId, Sequence[Uses]]] = WeakKeyDictionary()


def uses_by_block(body: Body) -> Mapping[s.BlockId, Sequence[Uses]]:
    """It is worked out once for each body."""
    if (found := _uses.get(body)) is None:
        found = _uses[body] = {
            number: [_uses_of(Location(number, i), each) for i, each in enumerate(block.statements)]
            for number, block in body.blocks.items()
        }
    return found


def _uses_of(location: Location, statement: s.Statement) -> Uses:
    if type(statement) in _WITHOUT_PLACES:
        return Uses(location, statement)
    parts = operands_of(statement), subject_of(statement), destinations_of(statement)
    return Uses(location, statement, *parts, _places(*parts))


def uses_in(body: Body) -> Iterator[Uses]:
    return chain.from_iterable(uses_by_block(body).values())


def statements_of(body: Body) -> Iterator[tuple[Location, s.Statement]]:
    for block_id, block in body.blocks.items():
        for index, statement in enumerate(block.statements):
            yield Location(block_id, index), statement


def type_of(operand: s.Operand) -> Type | None:
    return operand.type if isinstance(operand, s.Constant) else operand.place.type


def rvalue_of(statement: s.Statement) -> s.Rvalue | None:
    return statement.rvalue if isinstance(statement, s.Assign) else None


def operands_of(statement: s.Statement) -> tuple[s.Operand, ...]:
    """The operands in the order of their evaluation. A call's callee is the last."""
    if isinstance(statement, s.Assign):
        rvalue = statement.rvalue
        if isinstance(rvalue, (s.Use, s.Cast)):
            return (rvalue.operand,)
        return rvalue.operands if isinstance(rvalue, (s.Operation, s.Aggregate)) else ()
    if isinstance(statement, s.Call):
        function = statement.function
        return statement.arguments + (() if isinstance(function, s.Constant) else (function,))
    if isinstance(statement, s.Switch):
        return (statement.operand,)
    if isinstance(statement, s.Assert):
        return (statement.condition,)
    if isinstance(statement, s.Yield):
        return (statement.value,)
    return statement.inputs if isinstance(statement, s.InlineAsm) else ()


def constants_in(constant: s.Constant) -> Iterator[s.Constant]:
    """It, and those that it is made of."""
    yield constant
    parts: Sequence[s.Operand] = ()
    match constant.value:
        case s.Pointer(target) | s.Cast(target):
            parts = (target,)
        case s.Aggregate(_, parts) | s.Operation(_, parts) | s.ConstCall(_, parts):
            pass
    for part in parts:
        yield from constants_in(part) if isinstance(part, s.Constant) else ()


def is_promoted(constant: s.Constant) -> bool:
    """Whether rustc made it of an expression in the body, such as `&3`."""
    return constant.text.startswith("promoted[")


def destinations_of(statement: s.Statement) -> tuple[Place, ...]:
    if isinstance(statement, s.Assign):
        rvalue = statement.rvalue
        is_fake = isinstance(rvalue, s.Borrow) and rvalue.kind is s.BorrowKind.FAKE
        return () if is_fake else (statement.place,)
    if isinstance(statement, (s.Call, s.Yield)):
        return () if statement.target is None else (statement.destination,)
    return statement.outputs if isinstance(statement, s.InlineAsm) else ()


def subject_of(statement: s.Statement) -> Place | None:
    """The place that is borrowed, dropped or tested for its variant.

    Fake borrows, fake reads and mentions steer rustc's own checks and touch no memory,
    unless they are marked as checked.
    """
    if isinstance(statement, s.Assign):
        rvalue = statement.rvalue
        if isinstance(rvalue, s.Borrow):
            return None if rvalue.kind is s.BorrowKind.FAKE else rvalue.place
        return rvalue.place if isinstance(rvalue, s.Discriminant) else None
    if isinstance(statement, s.FakeRead):
        return statement.place if statement.is_checked else None
    return statement.place if isinstance(statement, s.Drop) else None


def places_of(statement: s.Statement) -> list[Place]:
    if type(statement) in _WITHOUT_PLACES:
        return []
    return _places(operands_of(statement), subject_of(statement), destinations_of(statement))


def _places(
    operands: Sequence[s.Operand], subject: Place | None, destinations: Sequence[Place]
) -> list[Place]:
    places = [op.place for op in operands if not isinstance(op, s.Constant)]
    if subject is not None:
        places.append(subject)
    places += destinations
    return places


def successors_of(terminator: s.Statement) -> tuple[s.BlockId, ...]:
    if isinstance(terminator, (s.Goto, s.Call, s.Drop, s.Assert, s.Yield)):
        return () if terminator.target is None else (terminator.target,)
    if isinstance(terminator, s.Switch):
        targets = [target for _, target in terminator.cases]
        return tuple(dict.fromkeys([*targets, terminator.otherwise]))
    return tuple(dict.fromkeys(terminator.targets)) if isinstance(terminator, s.InlineAsm) else ()


def cleanup_of(terminator: s.Statement) -> s.BlockId | None:
    """The block that runs if the terminator panics, or if its coroutine is dropped there."""
    if isinstance(terminator, (s.Goto, s.Call, s.Drop, s.Assert, s.InlineAsm)):
        return terminator.unwind
    return terminator.drop if isinstance(terminator, s.Yield) else None


def pointers_of(place: Place) -> Iterator[tuple[int, Type]]:
    """Each reference or raw pointer that the place goes through, with the position of its `*`."""
    base = place.local_type
    for position, step in enumerate(place.projections):
        if isinstance(step, Deref) and base.kind is not Kind.BOX:
            yield position, base
        base = step.type


def is_owned(place: Place) -> bool:
    return not place.projections or next(pointers_of(place), None) is None


def is_indexed(place: Place) -> bool:
    return any(isinstance(step, Index) for step in place.projections)


def may_overlap(a: Place, b: Place) -> bool:
    """False only for places that part at different fields."""
    if a.local != b.local:
        return False
    for left, right in zip(a.projections, b.projections, strict=False):
        if getattr(left, "index", None) != getattr(right, "index", None):
            return False
    return True

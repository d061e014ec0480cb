"""What a statement reads, writes and jumps to."""

from __future__ import annotations

from collections.abc import Iterator

from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.places import Deref, Index, Place
from pcg.mir.types import Kind, Type


def statements_of(body: Body) -> Iterator[tuple[Location, s.Statement]]:
    for block_id, block in body.blocks.items():
        for index, statement in enumerate(block.statements):
            yield Location(block_id, index), statement


def type_of(operand: s.Operand) -> Type | None:
    return operand.type if isinstance(operand, s.Constant) else operand.place.type


def operands_of(statement: s.Statement) -> tuple[s.Operand, ...]:
    """The operands in the order of their evaluation. A call's callee is the last."""
    match statement:
        case s.Assign(_, s.Use(operand) | s.Cast(operand)) | s.Switch(operand):
            return (operand,)
        case s.Assign(_, s.Operation(_, operands) | s.Aggregate(_, operands)):
            return operands
        case s.Call(_, s.Constant(), arguments):
            return arguments
        case s.Call(_, function, arguments):
            return (*arguments, function)
        case s.Assert(operand) | s.Yield(_, operand):
            return (operand,)
        case s.InlineAsm(inputs):
            return inputs
    return ()


def destinations_of(statement: s.Statement) -> tuple[Place, ...]:
    match statement:
        case s.Assign(_, s.Borrow(s.BorrowKind.FAKE)) | s.Call(target=None):
            return ()
        case s.Assign(place) | s.Call(place) | s.Yield(place):
            return (place,)
        case s.InlineAsm(_, outputs):
            return outputs
    return ()


def subject_of(statement: s.Statement) -> Place | None:
    """The place that is borrowed, dropped or tested for its variant.

    Fake borrows, fake reads and mentions steer rustc's own checks and touch no memory,
    unless they are marked as checked.
    """
    match statement:
        case s.Assign(_, s.Borrow(kind, place)) if kind is not s.BorrowKind.FAKE:
            return place
        case s.Assign(_, s.Discriminant(place)) | s.Drop(place) | s.FakeRead(_, place, True):
            return place
    return None


def places_of(statement: s.Statement) -> list[Place]:
    places = [op.place for op in operands_of(statement) if not isinstance(op, s.Constant)]
    if (subject := subject_of(statement)) is not None:
        places.append(subject)
    places.extend(destinations_of(statement))
    return places


def successors_of(terminator: s.Statement) -> tuple[s.BlockId, ...]:
    match terminator:
        case s.Switch(_, cases, otherwise):
            return tuple(dict.fromkeys([*(target for _, target in cases), otherwise]))
        case s.InlineAsm(targets=targets):
            return tuple(dict.fromkeys(targets))
        case s.Goto() | s.Call() | s.Drop() | s.Assert() | s.Yield():
            return () if terminator.target is None else (terminator.target,)
    return ()


def cleanup_of(terminator: s.Statement) -> s.BlockId | None:
    """The block that runs if the terminator panics, or if its coroutine is dropped there."""
    match terminator:
        case s.Goto() | s.Call() | s.Drop() | s.Assert() | s.InlineAsm():
            return terminator.unwind
        case s.Yield():
            return terminator.drop
    return None


def pointers_of(place: Place) -> Iterator[tuple[int, Type]]:
    """Each reference or raw pointer that the place goes through, with the position of its `*`."""
    base = place.local_type
    for position, step in enumerate(place.projections):
        if isinstance(step, Deref) and base.kind is not Kind.BOX:
            yield position, base
        base = step.type


def is_owned(place: Place) -> bool:
    return next(pointers_of(place), None) is None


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

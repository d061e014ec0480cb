"""The loans that rustc holds in scope at each point, from the region values in its dump."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from attrs import frozen

from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.places import Deref, Field, Place
from pcg.mir.uses import cleanup_of, destinations_of, places_of, successors_of

_LOAN = re.compile(r"^\| bw\d+: issued at bb(\d+)\[(\d+)\] in '\?(\d+)", re.MULTILINE)
_VALUE = re.compile(r"^\| '\?(\d+) +\| U\d+ +\| \{(.*)\}$", re.MULTILINE)
_RANGE = re.compile(r"bb(\d+)\[(\d+)(?:\.\.=(\d+))?\]")


@frozen
class Loan:
    issued: Location
    region: int
    place: Place
    is_mutable: bool
    scope: Mapping[Location, bool]
    """Each point on entry to which it is in scope, and whether its reference has been used by
    then. A two-phase borrow leaves its place readable until that use."""


def next_points(body: Body, point: Location) -> list[Location]:
    statements = body.blocks[point.block].statements
    if point.statement + 1 < len(statements):
        return [Location(point.block, point.statement + 1)]
    last = statements[-1]
    targets = [*successors_of(last), None if isinstance(last, s.Goto) else cleanup_of(last)]
    return [Location(block, 0) for block in targets if block is not None and block in body.blocks]


def ends_loan(statement: s.Statement, lent: Place) -> bool:
    """After an assignment to a prefix of the place, its name no longer means what was lent."""
    if isinstance(statement, s.StorageDead):
        return statement.local == lent.local
    return any(
        written.local == lent.local
        and len(written.projections) <= len(lent.projections)
        and all(map(_is_same_step, written.projections, lent.projections))
        for written in destinations_of(statement)
    )


def _is_same_step(one: object, other: object) -> bool:
    if isinstance(one, Field) and isinstance(other, Field):
        return (one.index, one.variant) == (other.index, other.variant)
    return isinstance(one, Deref) and isinstance(other, Deref)


def loans_of(body: Body, dump: str) -> Iterator[Loan]:
    """Fake borrows are left out. So are reborrows through `&`, for which rustc makes no loan."""
    values = dict(_VALUE.findall(dump))
    for block, index, region in _LOAN.findall(dump):
        issued = Location(int(block), int(index))
        match body.statement(issued) if issued.block in body.blocks else None:
            case s.Assign(holder, s.Borrow(kind, place)) if kind in _REAL:
                points = {
                    Location(int(number), position)
                    for number, first, last in _RANGE.findall(values[region])
                    for position in range(int(first), int(last or first) + 1)
                }
                scope = _scope(body, issued, holder, place, points)
                yield Loan(issued, int(region), place, kind is s.BorrowKind.MUTABLE, scope)


_REAL = (s.BorrowKind.SHARED, s.BorrowKind.MUTABLE)


def _scope(
    body: Body, issued: Location, holder: Place, lent: Place, points: set[Location]
) -> dict[Location, bool]:
    scope: dict[Location, bool] = {}
    pending = [] if ends_loan(body.statement(issued), lent) else [(issued, False)]
    while pending:
        point, is_used = pending.pop()
        for later in next_points(body, point):
            if later in points and (later not in scope or scope[later] > is_used):
                scope[later] = is_used
                statement = body.statement(later)
                if not ends_loan(statement, lent):
                    uses = any(place.local == holder.local for place in places_of(statement))
                    pending.append((later, is_used or uses))
    return scope

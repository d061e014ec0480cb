"""Follows a loan through the regions of a body, point by point, by Polonius's rules.

rustc's scopes come from one set of constraints for the whole body, so they hold points where no
value can carry the loan. This tells those points apart. It reads the constraints from the dump
itself, has its own liveness, and is written to be plainly right, not quick.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from enum import Enum
from functools import cached_property
from typing import TypeVar

from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.places import RETURN_PLACE, Index, Local, Place
from pcg.mir.uses import destinations_of, is_owned, operands_of, places_of, statements_of
from tests.judges.loans.scopes import Loan, ends_loan, next_points

T = TypeVar("T")
Pair = tuple[int, int]

_UNIVERSAL = re.compile(r"^\| '\?(\d+) +\| (?:Global|External|Local) ", re.MULTILINE)
_LIVE = re.compile(r"^\| '\?(\d+) live at \{(.*)\}$", re.MULTILINE)
_RANGE = re.compile(r"bb(\d+)\[(\d+)(?:\.\.=(\d+))?\]")
_CONSTRAINT = re.compile(
    r"^\| '\?(\d+): '\?(\d+) due to .*? at (?:All\(|Single\(bb(\d+)\[(\d+)\]\))", re.MULTILINE
)


class Excuse(Enum):
    """Why a loan in scope need not block. Each takes those before it for granted."""

    NO_PATH = "no path takes the loan to a later use"
    FAKE_USE = "its only later uses are rustc's fake reads and mentions, which run no code"
    DECLARED_TYPE = "it is in an argument or the result, which is not used or returned any more"


class Tracer:
    def __init__(self, body: Body, dump: str, excuse: Excuse) -> None:
        self._body, self._excuse = body, excuse
        self._points = [point for point, _ in statements_of(body)]
        self._listed = dict(_LIVE.findall(dump))
        self._lasting = set(map(int, _UNIVERSAL.findall(dump)))
        self._stated: defaultdict[Location | None, set[Pair]] = defaultdict(set)
        for longer, shorter, block, index in _CONSTRAINT.findall(dump):
            point = Location(int(block), int(index)) if block else None
            self._stated[point].add((int(longer), int(shorter)))
        backwards = {(b, a) for pairs in self._stated.values() for a, b in pairs}
        self._unlisted = _onward(self._lasting, backwards)
        if excuse is Excuse.DECLARED_TYPE:
            self._part_signature_from_caller()

    def _part_signature_from_caller(self) -> None:
        """What an argument points to stays the caller's, so those regions still last."""
        types = [self._body.variables[n].type for n in (RETURN_PLACE, *self._body.arguments)]
        own = {region for type_ in types for region in type_.regions}
        self._stated[None] = {
            (a, b) for a, b in self._stated[None] if a not in own and a not in self._lasting
        }
        self._lasting |= {r for type_ in types[1:] for r in type_.regions[type_.is_reference :]}

    def points_reached(self, loan: Loan) -> set[Location]:
        """The points on entry to which a live region holds the loan."""

        def step(point: Location, holders: set[int]) -> set[int]:
            if ends_loan(self._body.statement(point), loan.place):
                return set()
            holders = holders | {loan.region} if point == loan.issued else holders
            holders = _onward(holders, self._subsets[point] | self._constraints(point))
            return holders - self._emptied(point)

        def survives(point: Location, holder: int) -> bool:
            return holder in self._live[point]

        held = self._forwards([loan.issued], step, survives)
        return {point for point, holders in held.items() if holders}

    def _emptied(self, point: Location) -> set[int]:
        """A local that is moved holds nothing, though a later drop of it keeps its regions live."""
        statement = self._body.statement(point)
        return {
            region
            for local in {place.local for place in places_of(statement)}
            if _empties(statement, local) and not _defines(statement, local)
            for region in self._body.variables[local].type.regions
            if region not in self._lasting
        }

    def _constraints(self, point: Location) -> set[Pair]:
        return self._stated[point] | self._stated[None]

    @cached_property
    def _subsets(self) -> dict[Location, set[Pair]]:
        def step(point: Location, pairs: set[Pair]) -> set[Pair]:
            if not self._stated[point]:
                return pairs
            pairs = pairs | self._constraints(point)
            live = set().union(*(self._live[later] for later in next_points(self._body, point)))
            successors = _successors(pairs)
            return {(a, b) for a in live for b in _closure({a}, successors) & live if a != b}

        def survives(point: Location, pair: Pair) -> bool:
            return self._live[point].issuperset(pair)

        return self._forwards(self._points, step, survives)

    def _forwards(
        self,
        starts: Iterable[Location],
        step: Callable[[Location, set[T]], set[T]],
        survives: Callable[[Location, T], bool],
    ) -> dict[Location, set[T]]:
        facts: defaultdict[Location, set[T]] = defaultdict(set)
        pending = dict.fromkeys(sorted(starts, reverse=True))
        while pending:
            point, _ = pending.popitem()
            after = step(point, facts[point])
            for later in next_points(self._body, point):
                if new := {each for each in after - facts[later] if survives(later, each)}:
                    facts[later] |= new
                    pending.pop(later, None)
                    pending[later] = None
        return facts

    @cached_property
    def _live(self) -> dict[Location, set[int]]:
        """The regions of each local that may still be used, and those that its drop may need."""
        live = {point: set(self._lasting) for point in self._points}
        earlier = defaultdict(list)
        for point in self._points:
            for later in next_points(self._body, point):
                earlier[later].append(point)
        uses: defaultdict[tuple[Local, frozenset[int], bool], list[Location]] = defaultdict(list)
        for point in self._points:
            statement = self._body.statement(point)
            for local in self._used(statement):
                regions = self._body.variables[local].type.regions
                is_drop = isinstance(statement, s.Drop) and is_owned(statement.place)
                needed = frozenset(r for r in regions if self._is_needed(r, point))
                uses[local, needed, is_drop].append(point)
        for (local, needed, is_drop), pending in uses.items():
            seen = set(pending)
            while pending and needed:
                point = pending.pop()
                live[point] |= needed
                for before in set(earlier[point]) - seen:
                    statement = self._body.statement(before)
                    if not (_defines(statement, local) or (is_drop and _empties(statement, local))):
                        seen.add(before)
                        pending.append(before)
        return live

    def _is_needed(self, region: int, point: Location) -> bool:
        """rustc lists where a region is live, unless it outlives a universal one."""
        return region in self._unlisted or any(
            int(block) == point.block and int(first) <= point.statement <= int(last or first)
            for block, first, last in _RANGE.findall(self._listed.get(str(region), ""))
        )

    def _used(self, statement: s.Statement) -> set[Local]:
        if isinstance(statement, s.Return):
            return {RETURN_PLACE}
        places: list[Place] = places_of(statement)
        for written in destinations_of(statement):
            if not written.projections:
                places.remove(written)
        match statement if self._excuse is Excuse.NO_PATH else None:
            case s.FakeRead(place=place) | s.Mention(place) | s.Assign(_, s.Borrow(_, place)):
                places.append(place)
        indices = (step for place in places for step in place.projections)
        return {p.local for p in places} | {i.local for i in indices if isinstance(i, Index)}


def _defines(statement: s.Statement, local: Local) -> bool:
    if isinstance(statement, s.StorageLive | s.StorageDead):
        return statement.local == local
    return any(p.local == local and not p.projections for p in destinations_of(statement))


def _empties(statement: s.Statement, local: Local) -> bool:
    """Whether a later drop of the local finds nothing in it."""
    gone = [each.place for each in operands_of(statement) if isinstance(each, s.Move)]
    gone += [statement.place] if isinstance(statement, s.Drop) else []
    return any(place.local == local and not place.projections for place in gone)


def _successors(pairs: Iterable[Pair]) -> dict[int, list[int]]:
    successors = defaultdict(list)
    for longer, shorter in pairs:
        successors[longer].append(shorter)
    return successors


def _closure(regions: set[int], successors: dict[int, list[int]]) -> set[int]:
    found, pending = set(regions), list(regions)
    while pending:
        fresh = set(successors.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found


def _onward(regions: set[int], pairs: Iterable[Pair]) -> set[int]:
    return _closure(regions, _successors(pairs))

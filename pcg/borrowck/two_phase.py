"""Finds the two-phase borrows, which the dump prints as plain `&mut`.

In `v.push(v.len())`, `_3 = &mut v` is only reserved until the call that consumes `_3`. Any
borrow of that form may soundly be read so. It is worth doing where something between the two
points may read the place.
"""

from __future__ import annotations

from collections import defaultdict

from attrs import frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.control_flow import ControlFlow
from pcg.mir.places import Local, Place
from pcg.mir.types import Kind
from pcg.mir.uses import destinations_of, may_overlap, places_of, pointers_of, uses_in


@frozen
class Reservation:
    location: Location
    reference: Local
    place: Place


def two_phase_borrows(
    body: Body, cfg: ControlFlow, *, is_strict: bool = False
) -> dict[Location, list[Reservation]]:
    """The borrows that each call activates. With `is_strict`, one that is read under but cannot
    wait for its call is unsupported: `r.push({ let n = r.len(); r = other; n })`."""
    mentions: defaultdict[Local, list[Location]] = defaultdict(list)
    shared: defaultdict[Local, list[Place]] = defaultdict(list)
    candidates = []
    for location, statement, _, subject, _, places in uses_in(body):
        for place in places:
            mentions[place.local].append(location)
        if subject is None or not isinstance(statement, s.Assign):
            continue
        kind = statement.rvalue.kind if isinstance(statement.rvalue, s.Borrow) else None
        if kind is s.BorrowKind.SHARED:
            shared[subject.local].append(subject)
        elif kind is s.BorrowKind.MUTABLE and not statement.place.projections:
            local = statement.place.local
            exclusive = all(base.kind is Kind.MUT_REF for _, base in pointers_of(subject))
            if exclusive and body.variables[local].name is None:
                candidates.append(Reservation(location, local, subject))

    activations: dict[Location, list[Reservation]] = {}
    for candidate in candidates:
        uses = [use for use in mentions[candidate.reference] if use != candidate.location]
        call = body.statement(uses[0]) if len(uses) == 1 else None
        if isinstance(call, s.Call) and s.Move(body.place(candidate.reference)) in call.arguments:
            between = _between(body, cfg, candidate.location, uses[0])
            is_shared = any(may_overlap(candidate.place, p) for p in shared[candidate.place.local])
            if _needs_two_phases(candidate.place, between, is_shared):
                activations.setdefault(uses[0], []).append(candidate)
            elif is_strict and any(_reads(each, candidate.place) for each in between):
                feature = "a two-phase borrow whose lender is read, and then reassigned"
                raise UnsupportedError(feature, body.span_at(candidate.location))
    return activations


def _reads(statement: s.Statement, place: Place) -> bool:
    written = destinations_of(statement)
    return any(may_overlap(place, each) for each in places_of(statement) if each not in written)


def _between(body: Body, cfg: ControlFlow, start: Location, end: Location) -> list[s.Statement]:
    found: list[s.Statement] = []
    seen = {start.block}
    pending = [Location(start.block, start.statement + 1)]
    while pending:
        block, first = pending.pop()
        statements = body.blocks[block].statements
        if block == end.block:
            found += statements[first : end.statement]
            continue
        found += statements[first:]
        for target in cfg.successors[block]:
            is_on_the_way = cfg.rank[target] <= cfg.rank[end.block] and target not in body.cleanup
            if target not in seen and is_on_the_way:
                seen.add(target)
                pending.append(Location(target, 0))
    return found


def _needs_two_phases(place: Place, between: list[s.Statement], is_shared: bool) -> bool:
    needed = False
    for statement in between:
        for written in destinations_of(statement):
            if len(written.projections) < len(place.projections) and may_overlap(place, written):
                return False  # The place would name other memory at the activation.
        needed |= any(
            may_overlap(place, other) or (is_shared and bool(other.local_type.regions))
            for other in places_of(statement)
        )
    return needed

"""Makes real those of rustc's fake borrows and fake reads that the body may violate.

They run no code, but each protects a fact that later code relies on:

    match slot {                          // A fake borrow keeps the tag as the match saw it,
        _ if slot.take().is_none() => {}  // so this guard may not change it,
        Some(text) => drop(text),         // or the payload here would be gone.
        None => {}
    }

Most can be seen to be harmless from the places alone, and cost the proof nothing. Any other becomes
a shared borrow or a read like the program's own, which Silicon then checks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator

from attrs import evolve

from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.control_flow import ControlFlow
from pcg.mir.places import ConstantIndex, Place, Subslice
from pcg.mir.uses import (
    destinations_of,
    may_overlap,
    operands_of,
    places_of,
    pointers_of,
    uses_in,
)


def with_checked_fakes(body: Body, cfg: ControlFlow) -> Body:
    borrows: defaultdict[Place, dict[Location, s.Borrow]] = defaultdict(dict)
    reads: dict[Location, s.FakeRead] = {}
    for location, statement, _, _, destinations, _ in uses_in(body):
        if isinstance(statement, s.FakeRead):
            if statement.cause in ("ForMatchGuard", "ForIndex", "ForMatchedPlace"):
                reads[location] = statement
        elif not destinations and isinstance(statement, s.Assign):  # Only a fake borrow has none.
            assert isinstance(statement.rvalue, s.Borrow)
            borrows[statement.place][location] = statement.rvalue

    real: dict[Location, s.Statement] = {}
    for location, read in reads.items():
        if made := borrows.get(read.place):
            during = list(_before(body, cfg, location, made.__contains__))
            for start in filter(made.__contains__, during):
                if any(_changes(body.statement(at), made[start].place) for at in during):
                    real[start] = s.Assign(
                        read.place, evolve(made[start], kind=s.BorrowKind.SHARED)
                    )
                    real[location] = evolve(read, is_checked=True)
        elif _may_lack_value(body, cfg, location, read):
            real[location] = evolve(read, is_checked=True)
    if not real:
        return body
    blocks = dict(body.blocks)
    for (block, index), statement in real.items():
        old = blocks[block].statements
        blocks[block] = evolve(
            blocks[block], statements=(*old[:index], statement, *old[index + 1 :])
        )
    return evolve(body, blocks=blocks)


def _changes(statement: s.Statement, borrowed: Place) -> bool:
    """A fake borrow is shallow: it protects the place and what contains it, and not its parts."""
    changed = [*destinations_of(statement), *_moved(statement)]
    match statement:
        case s.Assign(_, s.Borrow(s.BorrowKind.MUTABLE | s.BorrowKind.RAW_MUT, place)):
            changed.append(place)
    # Each pointer on the way has a fake borrow of its own.
    nearest = max((position + 1 for position, _ in pointers_of(borrowed)), default=0)
    return any(
        nearest <= len(place.projections) <= len(borrowed.projections)
        and may_overlap(place, borrowed)
        for place in changed
    )


def _may_lack_value(body: Body, cfg: ControlFlow, location: Location, read: s.FakeRead) -> bool:
    if read.cause == "ForIndex":
        # In `let [first, _] = a; a[i] = ..`, the write must not pass for a way to refill `a`.
        return any(
            may_overlap(place, read.place)
            and any(isinstance(step, ConstantIndex | Subslice) for step in place.projections)
            for uses in uses_in(body)
            for place in _moved(uses.statement)
        )
    # In `let never: Never; match never {}`, nothing else stands in the way of `unreachable`.
    local = read.place.local

    def is_mentioned(at: Location) -> bool:
        return any(place.local == local for place in places_of(body.statement(at)))

    return (
        read.cause == "ForMatchedPlace"
        and local not in body.arguments
        and any(
            body.statement(at) == s.StorageLive(local) or (at == (0, 0) and not is_mentioned(at))
            for at in _before(body, cfg, location, is_mentioned)
        )
    )


def _moved(statement: s.Statement) -> list[Place]:
    return [operand.place for operand in operands_of(statement) if isinstance(operand, s.Move)]


def _before(
    body: Body, cfg: ControlFlow, end: Location, is_start: Callable[[Location], bool]
) -> Iterator[Location]:
    """The points on the ways to `end`, each way back to its last start."""
    pending, seen = [end], {end}
    while pending:
        block, index = pending.pop()
        if index:
            previous = [Location(block, index - 1)]
        else:
            sources = (*cfg.entries[block], *cfg.latches.get(block, ()))
            previous = [Location(each, len(body.blocks[each].statements) - 1) for each in sources]
        for location in previous:
            if location not in seen:
                seen.add(location)
                yield location
                if not is_start(location):
                    pending.append(location)

"""Checks that fall due when a borrow ends: a type's invariant, or half of an `assert_on_expiry`.

    let entry = table.entry();      `entry` dies in the second line, with a part of it still lent.
    let count = &mut entry.count;   Only after the third is it known what `table` gets back.
    *count += 1;

A check that comes too early can only fail. One that comes after the lender is used again may be
too late. So it waits just while rustc's constraints make it *certain* that the borrow is in force.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import chain

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.places import Local
from pcg.mir.types import Kind, Region, Type
from pcg.mir.uses import destinations_of
from viper_encoder import silver as v
from viper_encoder.values.evaluate.frames import CallFrame
from viper_encoder.values.evaluate.routine import Point, members
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.checks import Check

_Regions = frozenset[Region]


@frozen
class _Debt:
    check: Check
    claim: v.Expression
    mark: int
    due: frozenset[mir.BlockId]
    """It is checked before these blocks' terminators, and after the return."""


class Debts:
    def __init__(self) -> None:
        self._debts: list[_Debt] = []
        self._holders = cache(_holders)

    def add(
        self, run: Run, check: Check, claim: v.Expression, at: Point, local: Local | None
    ) -> None:
        """For the borrow in a local that dies there. Without one, it is due at once."""
        held = {} if local is None else self._holders(run.frame, local)
        self._add(run, check, claim, at, held.get(at, frozenset()))

    def add_at_call(self, run: Run, check: Check, claim: v.Expression, is_relied_on: bool) -> None:
        """For the borrows in the present call's result. If a lender relies on it, that may be
        back when any of them ends. A callee has its own proof."""
        location = run.log.position.location
        call = run.subject.body.statement(location) if location else None
        if len(run.frames) == 1 and isinstance(call, mir.Call) and call.target is not None:
            own = _regions_of(call.destination.type)
            holders = frozenset() if is_relied_on and len(own) > 1 else own
            self._add(run, check, claim, (call.target, 0), holders)

    def _add(
        self, run: Run, check: Check, claim: v.Expression, at: Point, holders: _Regions
    ) -> None:
        held, cfg = _follow(run.frame, at, holders, None), run.frame.routine.cfg
        ends = {block for (block, _), regions in held.items() if not regions}
        # The next round of a loop knows nothing of this one's values.
        ends.update(b for h in cfg.loops if at[0] in cfg.loops[h] for b in cfg.latches[h])
        claim = run.log.shorten("owed", v.BOOL, terms.implies(run.guard, claim))
        due = frozenset(ends & {block for block, _ in held})
        self._debts.append(_Debt(check, claim, run.log.mark(), due))

    def collect(self, run: Run, block: mir.BlockId | None) -> None:
        """Those that are due at the end of a block, or else all. A later one is of a borrow that
        may have been made from an earlier one's."""
        for debt in reversed(self._debts):
            if (block is None or block in debt.due) and not run.log.is_taken_back(debt.mark):
                run.check(debt.check, debt.claim)


def _regions_of(type_: Type) -> _Regions:
    return frozenset(type_.regions[:1] if type_.kind is Kind.MUT_REF else type_.regions)


def _holders(frame: CallFrame, local: Local) -> dict[Point, _Regions]:
    """Of several borrows in one value, each may end at another time, so none is waited for."""
    own = _regions_of(frame.body.variables[local].type)

    def begun(statement: mir.Statement) -> _Regions:
        match statement:
            case _ if any(place.local == local for place in destinations_of(statement)):
                return own
            case mir.Assign(_, mir.Borrow(mir.BorrowKind.MUTABLE, place, int(region))):
                return frozenset([region] if place.local == local and not own else [])
        return frozenset()

    given = own if local in frame.body.arguments else frozenset()
    return _follow(frame, (0, 0), given, begun) if len(own) < 2 else {}


def _follow(
    frame: CallFrame,
    start: Point,
    regions: _Regions,
    begun: Callable[[mir.Statement], _Regions] | None,
) -> dict[Point, _Regions]:
    """The live regions that hold a borrow on every path to each point. Unless it may be `begun`
    again, a path ends with it, or with the round of the loop that it is from."""
    cfg, body, held, pending = (
        frame.routine.cfg,
        frame.body,
        dict[Point, _Regions](),
        [(start, regions)],
    )
    while pending:
        (block, first), regions = pending.pop()
        for at, instruction in enumerate(frame.routine.blocks[block][first:], first):
            live = (
                body.variables[x].type.regions for x in members(frame.liveness.before[block, at])
            )
            regions = regions.intersection(chain(*live), held.get((block, at), regions))
            if held.get((block, at)) == regions:
                break
            held[block, at], flows = regions, body.regions.outlives_at.get(instruction.location, ())
            while more := {short for long, short in flows if long in regions} - regions:
                regions |= more
            regions |= begun(instruction.statement) if begun else set()
        else:
            for target in cfg.successors[block]:
                if begun or (held[block, at] and start[0] not in cfg.loops.get(target, ())):
                    pending.append(((target, 0), regions))
    return held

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

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.body import Location
from pcg.mir.places import Local
from pcg.mir.types import Kind, Region
from pcg.mir.uses import destinations_of
from viper_encoder import silver as v
from viper_encoder.values import terms
from viper_encoder.values.checks import Check
from viper_encoder.values.routine import Point, members
from viper_encoder.values.run import CallFrame, Run

_Regions = frozenset[Region]


@frozen
class _Debt:
    check: Check
    claim: v.Expression
    mark: int
    due: frozenset[mir.BlockId]
    """It is checked before these blocks' terminators, and after the return."""


class Debts:
    def __init__(self, run: Run, frame: CallFrame) -> None:
        self._run = run
        self._frame = frame
        self._debts: list[_Debt] = []
        self._holders_of = cache(self._find_holders)

    def holders(self, local: Local, at: Point) -> _Regions:
        """The live regions that the local's borrow has flowed into, before that statement."""
        return self._holders_of(local).get(at, frozenset())

    def add(self, check: Check, claim: v.Expression, at: Point, holders: _Regions) -> None:
        run, cfg = self._run, self._frame.routine.cfg
        held = self._follow([(at, holders)], lambda _: frozenset(), at[0])
        ends = {block for (block, _), regions in held.items() if not regions}
        # The next round of a loop knows nothing of this one's values.
        ends.update(b for h in cfg.loops if at[0] in cfg.loops[h] for b in cfg.latches[h])
        claim = run.trace.shorten("owed", v.BOOL, terms.implies(run.guard, claim))
        due = frozenset(ends & {block for block, _ in held})
        self._debts.append(_Debt(check, claim, run.trace.mark(), due))

    def collect(self, block: mir.BlockId | None) -> None:
        """Those that are due at the end of a block, or else all. A later one is of a borrow that
        may have been made from an earlier one's."""
        for debt in reversed(self._debts):
            if (block is None or block in debt.due) and not self._run.trace.is_taken_back(
                debt.mark
            ):
                self._run.check(debt.check, debt.claim)

    def add_at_call(self, check: Check, claim: v.Expression) -> None:
        """For the borrow in the result of the present call."""
        location = self._run.trace.position.location
        call = self._frame.body.statement(location) if location else None
        # A callee that is seen through has its own proof.
        if len(self._run.frames) == 1 and isinstance(call, mir.Call) and call.target is not None:
            self.add(check, claim, (call.target, 0), frozenset(call.destination.type.regions))

    def _find_holders(self, local: Local) -> dict[Point, _Regions]:
        """Of several borrows in one value, each may end at another time, so none is waited for."""
        type_ = self._frame.body.variables[local].type
        own = frozenset(type_.regions[:1] if type_.kind is Kind.MUT_REF else type_.regions)

        def begun(statement: mir.Statement) -> _Regions:
            match statement:
                case _ if any(place.local == local for place in destinations_of(statement)):
                    return own
                case mir.Assign(_, mir.Borrow(mir.BorrowKind.MUTABLE, place, int(region))):
                    return frozenset([region] if place.local == local and not own else [])
            return frozenset()

        start = ((0, 0), own if local in self._frame.body.arguments else frozenset())
        return self._follow([start], begun, None) if len(own) < 2 else {}

    def _follow(
        self,
        pending: list[tuple[Point, _Regions]],
        begun: Callable[[mir.Statement], _Regions],
        origin: mir.BlockId | None,
    ) -> dict[Point, _Regions]:
        """What holds the borrow on every path to each statement. A debt's paths end with it."""
        routine, held = self._frame.routine, dict[Point, _Regions]()
        while pending:
            (block, start), regions = pending.pop()
            for at, instruction in enumerate(routine.blocks[block][start:], start):
                regions &= self._live((block, at)) & held.get((block, at), regions)
                if held.get((block, at)) == regions:
                    break
                held[block, at] = regions
                regions = self._flowed(regions, instruction.location) | begun(instruction.statement)
            else:
                targets = routine.cfg.successors[block] if held[block, at] or origin is None else ()
                loops = routine.cfg.loops
                pending += (((b, 0), regions) for b in targets if origin not in loops.get(b, ()))
        return held

    def _live(self, at: Point) -> set[Region]:
        variables = self._frame.body.variables
        return {
            r for x in members(self._frame.liveness.before[at]) for r in variables[x].type.regions
        }

    def _flowed(self, regions: _Regions, at: Location) -> _Regions:
        constraints = self._frame.body.regions.outlives_at.get(at, ())
        while more := {short for long, short in constraints if long in regions} - regions:
            regions |= more
        return regions

"""What a caller owes when a borrow that it was given ends: the first half of `assert_on_expiry`.

The pledge is only ever known under that condition, so the place of the check does not bear on
soundness. It comes as soon as no live variable can hold the borrow, by when all that was written
through it is known.
"""

from __future__ import annotations

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.places import Local
from pcg.mir.types import Kind
from pcg.mir.uses import destinations_of, places_of, statements_of
from viper_encoder import silver as v
from viper_encoder.values import terms
from viper_encoder.values.checks import Check
from viper_encoder.values.run import CallFrame, Run
from viper_encoder.values.trace import TraceStep


@frozen
class _Debt:
    check: Check
    claim: v.Expression
    call: TraceStep
    """A run of a loop that is taken back takes this along."""
    block: mir.BlockId
    holders: int
    """A bit for each local that the borrow may get into."""


class Debts:
    def __init__(self, run: Run, frame: CallFrame) -> None:
        self._run = run
        self._frame = frame
        self._debts: list[_Debt] = []

    def add(self, check: Check, claim: v.Expression) -> None:
        run, location = self._run, self._run.trace.position.location
        if location is None or len(run.frames) > 1:
            return  # A callee that is seen through has its own proof.
        claim = run.trace.shorten("owed", v.BOOL, terms.implies(run.guard, claim))
        run.trace.doubt(run.guard)
        results = destinations_of(self._frame.body.statement(location))
        holders = self._holders({place.local for place in results})
        self._debts.append(_Debt(check, claim, run.trace.steps[-1], location.block, holders))

    def collect(self, block: mir.BlockId | None) -> None:
        """Those that fall due at the start of a block, or without one, after the return."""
        steps = set(self._run.trace.steps) if self._debts else set()
        for debt in self._debts:
            if debt.call in steps and (block is None or self._is_due(debt, block)):
                self._run.check(debt.check, debt.claim)

    def _is_due(self, debt: _Debt, block: mir.BlockId) -> bool:
        cfg, live = self._frame.routine.cfg, self._frame.liveness.on_entry
        if (
            block in cfg.diverging
            or self._frame.routine.rank[block] <= self._frame.routine.rank[debt.block]
        ):
            return False
        if live[block] & debt.holders:
            # The next round of a loop knows nothing of this one's call.
            return any(block in cfg.latches[h] and debt.block in cfg.loops[h] for h in cfg.loops)
        return any(each == debt.block or live[each] & debt.holders for each in cfg.entries[block])

    def _holders(self, found: set[Local]) -> int:
        body, size = self._frame.body, 0
        while size != (size := len(found)):
            for _, statement in statements_of(body):
                if any(place.local in found for place in places_of(statement)):
                    targets = (place for place in destinations_of(statement))
                    found |= {
                        p.local
                        for p in targets
                        if p.type.regions and p.type.kind is not Kind.SHARED_REF
                    }
        return sum(1 << local for local in found)

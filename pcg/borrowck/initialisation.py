"""Which registers are in scope, and which hold a value. The graph says so of all other locals."""

from __future__ import annotations

from attrs import frozen

from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.control_flow import ControlFlow
from pcg.mir.places import Local
from pcg.mir.uses import destinations_of, operands_of, statements_of


@frozen
class Locals:
    """What holds on every path."""

    allocated: frozenset[Local]
    initialised: frozenset[Local]

    def after_operands(self, statement: s.Statement) -> Locals:
        moves = [op.place for op in operands_of(statement) if isinstance(op, s.Move)]
        moved = {place.local for place in moves if not place.projections}
        return Locals(self.allocated, self.initialised - moved) if moved else self

    def after(self, statement: s.Statement) -> Locals:
        match statement:
            case s.StorageLive(local):
                return Locals(self.allocated | {local}, self.initialised - {local})
            case s.StorageDead(local):
                return Locals(self.allocated - {local}, self.initialised - {local})
            case s.Drop(place) if not place.projections:
                return Locals(self.allocated, self.initialised - {place.local})
        written = {place.local for place in destinations_of(statement) if not place.projections}
        return Locals(self.allocated, self.after_operands(statement).initialised | written)


def locals_before(body: Body, cfg: ControlFlow) -> dict[Location, Locals]:
    scoped = {each.local for _, each in statements_of(body) if isinstance(each, s.StorageLive)}
    entry = Locals(frozenset(body.variables.keys() - scoped), frozenset(body.arguments))
    before: dict[Location, Locals] = {}
    exits: dict[s.BlockId, Locals] = {}
    changed = True
    while changed:
        changed = False
        for block in cfg.order:
            sources = (*cfg.entries[block], *cfg.latches.get(block, ()))
            known = [exits[source] for source in sources if source in exits] + [entry] * (
                block == 0
            )
            state = Locals(
                frozenset.intersection(*(each.allocated for each in known)),
                frozenset.intersection(*(each.initialised for each in known)),
            )
            for index, statement in enumerate(body.blocks[block].statements):
                before[Location(block, index)] = state
                state = state.after(statement)
            changed |= bool(cfg.loops) and exits.get(block) != state
            exits[block] = state
    return before

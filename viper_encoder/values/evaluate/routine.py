"""A body made ready to run: its statements that matter to values, and where its locals die."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache

from attrs import frozen

from pcg.borrowck.two_phase import two_phase_borrows
from pcg.mir import statements as mir
from pcg.mir.body import Body, Location, Span
from pcg.mir.control_flow import ControlFlow, control_flow
from pcg.mir.places import RETURN_PLACE, Index, Local
from pcg.mir.uses import destinations_of, places_of
from viper_encoder.values.evaluate.exposure import exposed_locals

_WITHOUT_EFFECT = (mir.StorageLive, mir.StorageDead, mir.FakeRead, mir.Mention, mir.Nop)

Point = tuple[mir.BlockId, int]
"""Before that instruction of that block."""


@frozen
class Instruction:
    statement: mir.Statement
    location: Location
    span: Span


@frozen
class LiveLocals:
    """A set of locals is an integer, with a bit for each."""

    on_entry: Mapping[mir.BlockId, int]
    dying: Mapping[Location, tuple[Local, ...]]
    """The locals that a statement is the last to mention."""
    before: Mapping[Point, int]


@frozen(eq=False, slots=False)
class Routine:
    body: Body
    cfg: ControlFlow
    blocks: Mapping[mir.BlockId, tuple[Instruction, ...]]

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.blocks.values()))

    @cached_property
    def yields(self) -> bool:
        return any(isinstance(each[-1].statement, mir.Yield) for each in self.blocks.values())

    @cached_property
    def exposed(self) -> frozenset[Local]:
        return exposed_locals(self.body)

    @cached_property
    def rank(self) -> Mapping[mir.BlockId, int]:
        """An order in which a block follows its predecessors, and a panic comes early."""
        cfg, order = self.cfg, []
        waiting = {block: len(sources) for block, sources in cfg.entries.items()}
        ready = [0]
        while ready:
            ready.sort(
                key=lambda block: (block not in cfg.diverging, cfg.rank[block]), reverse=True
            )
            order.append(block := ready.pop())
            for target in cfg.successors[block]:
                if cfg.rank[target] > cfg.rank[block]:
                    waiting[target] -= 1
                    ready += [target] * (waiting[target] == 0)
        return {block: at for at, block in enumerate(order)}

    def reaching(self, blocks: Iterable[mir.BlockId]) -> frozenset[mir.BlockId]:
        """The blocks, and all from which there is a way to one of them."""
        found, pending = set(), list(blocks)
        while pending:
            if (block := pending.pop()) not in found:
                found.add(block)
                pending += (*self.cfg.entries[block], *self.cfg.latches.get(block, ()))
        return frozenset(found)

    def liveness(self, dropped: int, kept: Mapping[mir.BlockId, Iterable[Local]]) -> LiveLocals:
        """A drop counts as a use only of the locals in `dropped`. Blocks also use their `kept`."""
        effects = {
            block: [(each.location, *_effect(each.statement, dropped)) for each in instructions]
            for block, instructions in self.blocks.items()
        }
        on_entry = dict.fromkeys(self.blocks, 0)
        dying: dict[Location, tuple[Local, ...]] = {}
        before: dict[Point, int] = {}
        changed = True
        while changed:
            changed = False
            for block in reversed(self.cfg.order):
                live = 0
                for target in self.cfg.successors[block]:
                    live |= on_entry[target]
                for at, (location, used, defined) in reversed([*enumerate(effects[block])]):
                    dying[location] = members((used | defined) & ~live)
                    before[block, at] = live = live & ~defined | used
                live |= sum({1 << local for local in kept.get(block, ())})
                changed |= block in self.cfg.loops and live != on_entry[block]
                on_entry[block] = live
        return LiveLocals(on_entry, dying, before)


@lru_cache(maxsize=512)
def routine_of(body: Body) -> Routine:
    cfg = control_flow(body)
    # In `v.push(v.len())`, readers see the old value until the call. So the borrow is made there.
    activations = two_phase_borrows(body, cfg, is_strict=True)
    reserved = {each.location for group in activations.values() for each in group}
    blocks = {}
    for number in cfg.order:
        block, instructions = body.blocks[number], []
        for at, (statement, span) in enumerate(zip(block.statements, block.spans, strict=True)):
            location = Location(number, at)
            for each in activations.get(location, ()):
                instructions.append(Instruction(body.statement(each.location), each.location, span))
            is_fake = isinstance(statement, mir.Assign) and not destinations_of(statement)
            if not (isinstance(statement, _WITHOUT_EFFECT) or is_fake or location in reserved):
                instructions.append(Instruction(statement, location, span))
        blocks[number] = tuple(instructions)
    return Routine(body, cfg, blocks)


def _effect(statement: mir.Statement, dropped: int) -> tuple[int, int]:
    """The locals that it uses, and those that it assigns whole."""
    if isinstance(statement, mir.Return):
        return 1 << RETURN_PLACE, 0
    if isinstance(statement, mir.Drop) and not statement.place.projections:
        return dropped & 1 << statement.place.local, 0
    used = defined = 0
    places = places_of(statement)
    first_destination = len(places) - len(destinations_of(statement))
    for position, place in enumerate(places):
        if position >= first_destination and not place.projections:
            defined |= 1 << place.local
        else:
            used |= 1 << place.local
        for step in place.projections:
            if isinstance(step, Index):
                used |= 1 << step.local
    return used, defined


def members(bits: int) -> tuple[Local, ...]:
    found = []
    while bits:
        found.append((bits & -bits).bit_length() - 1)
        bits &= bits - 1
    return tuple(found)

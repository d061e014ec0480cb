"""Loops with a `body_invariant!`, which holds where it is written, and not at the loop's head.

    loop { GUARD; body_invariant!(I); BODY }

    GUARD; assert I                 the first arrival
    any round:
        GUARD; assume I             its checks have been shown by the lines above and below
        BODY
        GUARD; assert I             the next arrival

The loop is left from the first `GUARD`, from `BODY`, or from the last `GUARD`. A `body_variant!`
must have fallen from the one arrival of a round to the next.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import frozen

from pcg.mir import statements as mir
from pcg.specs.contracts import Clause, Marker, SpecificationError
from viper_encoder import silver as v
from viper_encoder.contracts import checks
from viper_encoder.contracts.context import Context
from viper_encoder.contracts.reader import TermBindings
from viper_encoder.contracts.termination import falls
from viper_encoder.values import loops, walk
from viper_encoder.values.memory import PathState
from viper_encoder.values.routine import Routine

_OF_LOOPS = (Marker.BODY_INVARIANT, Marker.BODY_VARIANT)


@frozen
class Cut:
    blocks: tuple[mir.BlockId, ...]
    """Those of the loop's invariants and variants, which stand in a row. All hold at the first."""
    guard: frozenset[mir.BlockId]
    """The loop's blocks before that."""


def find_cuts(routine: Routine, clauses: Mapping[mir.BlockId, Clause]) -> dict[mir.BlockId, Cut]:
    """By the loop's head. Any invariant that is part of no cut is checked as an assertion."""
    cfg, cuts = routine.cfg, {}
    marked = [b for b in cfg.order if b in clauses and clauses[b].marker in _OF_LOOPS]
    for head, blocks in cfg.loops.items():
        inner = [each for other, each in cfg.loops.items() if other != head and other in blocks]
        own = [b for b in marked if b in blocks and not any(b in each for each in inner)]
        for block in own:
            guard = _before(routine, head, block)
            if not guard.intersection(cfg.latches[head]):
                cuts[head] = Cut(_in_a_row(routine, block, own), guard)
                break
        if own and head not in cuts:
            message = "a loop's invariant cannot be in a conditional branch of its body"
            raise SpecificationError(message, clauses[own[0]].span)
    return cuts


def _before(routine: Routine, head: mir.BlockId, cut: mir.BlockId) -> frozenset[mir.BlockId]:
    cfg, found = routine.cfg, [head]
    for block in found:  # The list grows as it is walked.
        found += (
            b for b in cfg.successors[block] if b in cfg.loops[head] and b not in (cut, *found)
        )
    return frozenset(found)


def _in_a_row(
    routine: Routine, first: mir.BlockId, marked: Sequence[mir.BlockId]
) -> tuple[mir.BlockId, ...]:
    row, block = [], first
    while True:
        *statements, last = (each.statement for each in routine.blocks[block])
        row += [block] if block in marked else []
        does_nothing = all(
            isinstance(s, mir.Assign) and s.place.type.text == "()" for s in statements
        )
        if (
            not (does_nothing and isinstance(last, mir.Goto))
            or len(routine.cfg.entries[last.target]) != 1
        ):
            return tuple(row)
        if (block := last.target) in routine.cfg.loops:
            return tuple(row)


def run_loop(
    context: Context, head: mir.BlockId, cut: Cut, clauses: Sequence[Clause], scope: TermBindings
) -> list[walk.Edge]:
    """`clauses` are those of the cut's blocks."""
    run, frame = context.run, context.frame
    invariants = [each for each in clauses if each.marker is Marker.BODY_INVARIANT]
    variants: dict[Clause, v.Expression] = {}
    """What each was at the start of the round."""

    def show() -> None:
        for clause in invariants:
            context.show(clause, scope)

    def assume() -> None:
        for clause in clauses:
            with context.at(clause):
                term = context.read(clause, scope).holds
                if clause in invariants:
                    context.grant(term, "invariant")
                else:
                    variants[clause] = term

    memory, start = run.memory, cut.blocks[0]

    def to_invariant(state: PathState) -> tuple[list[walk.Edge], bool]:
        """The exits, and whether the present state is now that at the invariant."""
        edges = walk.walk(run, frame, head, state, cut.guard)
        if arrivals := [each for target, each in edges if target == start]:
            memory.state = memory.join(arrivals)
        return [edge for edge in edges if edge[0] != start], bool(arrivals)

    def one_round(general: PathState) -> list[walk.Edge]:
        was_assumed, run.is_assumed = run.is_assumed, True
        _, arrives = to_invariant(general)
        run.is_assumed = was_assumed
        if not arrives:
            return []
        assume()
        return walk.walk(run, frame, start, memory.state, frame.routine.cfg.loops[head])

    entry = memory.state
    exits, arrives = to_invariant(entry.on(entry.path))
    if not arrives:
        return exits
    show()
    memory.state = entry.on(memory.state.path)
    from_body, back = loops.any_round(run, frame, head, one_round)
    from_guard, arrives = to_invariant(back) if back else ([], False)
    if arrives:
        show()
        for clause, before in variants.items():
            with context.at(clause), context.supposing("ending"):
                after = context.read(clause, scope).holds
                run.check(checks.of_variant(clause), falls(before, after))
    return [*exits, *from_body, *from_guard]

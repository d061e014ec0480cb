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

from collections.abc import Callable, Container, Mapping, Sequence

from attrs import frozen

from pcg.mir import statements as mir
from pcg.specs.contracts import Clause, Marker, SpecificationError
from viper_encoder import silver as v
from viper_encoder.values.clauses import checks
from viper_encoder.values.clauses.clauses import Clauses, at_clause, grant
from viper_encoder.values.clauses.context import Scope
from viper_encoder.values.evaluate.routine import Routine
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.execute.callees import Effort
from viper_encoder.values.execute.loops import Edge, any_round
from viper_encoder.values.model.memory import PathState
from viper_encoder.values.trace import terms

_Walk = Callable[[mir.BlockId, PathState, Container[mir.BlockId]], list[Edge]]
_OF_LOOPS = (Marker.BODY_INVARIANT, Marker.BODY_VARIANT)


@frozen
class Cut:
    head: mir.BlockId
    blocks: tuple[mir.BlockId, ...]
    """Those of the loop's invariants and variants, which stand in a row. All hold at the first."""
    guard: frozenset[mir.BlockId]
    """The loop's blocks before that."""
    invariants: tuple[Clause, ...]
    variants: tuple[Clause, ...]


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
                row = _in_a_row(routine, block, own)
                kinds = (
                    tuple(clauses[b] for b in row if clauses[b].marker is k) for k in _OF_LOOPS
                )
                cuts[head] = Cut(head, row, guard, *kinds)
                break
        if own and head not in cuts:
            message = "a loop's invariant cannot be in a conditional branch of its body"
            raise SpecificationError(message, clauses[own[0]].span)
    for block, clause in clauses.items():
        if clause.marker is Marker.BODY_VARIANT and all(
            block not in c.blocks for c in cuts.values()
        ):
            message = "a `body_variant!` must stand in a loop, beside that loop's invariants"
            raise SpecificationError(message, clause.span)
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
    run: Run, effort: Effort, clauses: Clauses, scope: Scope, cut: Cut, walk: _Walk, assuming: _Walk
) -> list[Edge]:
    """`assuming` walks as `walk` does, but takes the checks to hold."""
    memory, start, measures = run.memory, cut.blocks[0], dict[Clause, v.Expression]()

    def to_invariant(state: PathState, *, is_assumed: bool) -> tuple[list[Edge], bool]:
        """The exits, and whether the present state is now that at the invariant."""
        edges = (assuming if is_assumed else walk)(cut.head, state, cut.guard)
        if arrivals := [each for target, each in edges if target == start]:
            memory.state = memory.join(arrivals)
            for clause in () if is_assumed else cut.invariants:
                clauses.show(run, clause, scope)
        return [edge for edge in edges if edge[0] != start], bool(arrivals)

    def one_round(general: PathState) -> list[Edge]:
        if not to_invariant(general, is_assumed=True)[1]:
            return []
        for clause in cut.invariants:
            with at_clause(run, clause):
                grant(run, clauses.read(run, clause.term, scope), "invariant")
        measures.update((each, clauses.read(run, each.term, scope)) for each in cut.variants)
        return walk(start, memory.state, run.frame.routine.cfg.loops[cut.head])

    entry = memory.state
    exits, arrives = to_invariant(entry.on(entry.path), is_assumed=False)
    if not arrives:
        return exits
    memory.state = entry.on(memory.state.path)
    from_body, back = any_round(run, effort, cut.head, one_round)
    from_guard, arrives = to_invariant(back, is_assumed=False) if back else ([], False)
    for clause, before in measures.items() if arrives else ():
        with at_clause(run, clause), run.supposing("ending"):
            after = clauses.read(run, clause.term, scope)
            run.check(checks.of_variant(clause), terms.falls(before, after))
    return [*exits, *from_body, *from_guard]

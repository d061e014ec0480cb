"""A function as a list of steps: its entry, each statement, each loop entry and each CFG edge.

Only edges into a join or a loop head are steps, as no other edge carries annotations.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from itertools import takewhile

from attrs import evolve, frozen

from pcg.analysis.engine import Analysis
from pcg.analysis.join import superimpose
from pcg.analysis.signature import initial_state
from pcg.analysis.statement_rules import PHASES
from pcg.graph import annotations as a
from pcg.graph.edges import Edge
from pcg.graph.graph import State
from pcg.mir import statements as s
from pcg.mir.body import Location, Span
from pcg.mir.printer import show_statement
from viper_encoder import silver as v
from viper_encoder.encode.proof import Origin

_LAST_PHASE = len(PHASES) - 1


class StepRole(Enum):
    ENTRY = "entry"
    STATEMENT = "statement"
    EDGE = "edge"
    LOOP_ENTRY = "loop entry"
    BACK_EDGE = "back edge"


@frozen(eq=False)
class StateAt:
    """A state, and the statement and phase whose initialised locals go with it."""

    state: State
    location: Location
    phase: int


@frozen(eq=False)
class StepPhase:
    """A phase of a statement, or the whole of any other step."""

    name: str
    annotations: tuple[a.Annotation, ...]
    after: StateAt


@frozen(eq=False)
class Step:
    kind: StepRole
    location: Location
    """For an edge, the terminator that it leaves from."""
    span: Span
    text: str
    before: StateAt
    parts: tuple[StepPhase, ...]
    target: s.BlockId | None = None
    """The block that an edge or a loop entry leads to."""
    silver: tuple[int, ...] = ()
    """Line numbers. An edge shares its terminator's, unless that is a mere `goto`."""
    successors: tuple[int, ...] = ()
    """The indices of the steps that may come next."""

    @property
    def after(self) -> StateAt:
        return self.parts[-1].after

    @property
    def annotations(self) -> list[a.Annotation]:
        return [annotation for part in self.parts for annotation in part.annotations]

    @property
    def is_edge(self) -> bool:
        return self.kind in (StepRole.EDGE, StepRole.BACK_EDGE)


def is_trivial(annotation: a.Annotation) -> bool:
    """Every assignment evaluates something, and what is forgotten has no step in the proof."""
    if isinstance(annotation, a.ForgetEdge | a.ForgetRoot):
        return True
    return isinstance(annotation, a.Evaluate) and annotation.contract is None


def edges_of(annotation: a.Annotation) -> tuple[Edge, ...]:
    """The edges that the annotation adds or removes."""
    match annotation:
        case a.AddEdge(edge) | a.RemoveEdge(edge) | a.Detach(edge) | a.Package(edge):
            return (edge,)
        case a.Evaluate(a.Contract(edges=edges)):
            return edges
    return ()


def steps_of(
    analysis: Analysis, nodes: Mapping[int, v.Traced | None], origins: Mapping[int, Origin]
) -> list[Step]:
    """In the order of the analysis: only a back edge leads to an earlier step."""
    steps = [_entry(analysis)]
    for block in analysis.context.cfg.order:
        steps += _block(analysis, block)
    lines = _attribute(analysis, steps, nodes, origins)
    return [
        evolve(step, silver=tuple(own), successors=successors)
        for step, own, successors in zip(steps, lines, _successors(analysis, steps), strict=True)
    ]


def _start(analysis: Analysis, block: s.BlockId) -> StateAt:
    return StateAt(analysis.block_states[block], Location(block, 0), 0)


def _end(analysis: Analysis, block: s.BlockId) -> StateAt:
    last = Location(block, len(analysis.body.blocks[block].statements) - 1)
    return StateAt(analysis.phases[last][-1].state, last, _LAST_PHASE)


def _entry(analysis: Analysis) -> Step:
    start = _start(analysis, 0)
    before = evolve(start, state=initial_state(analysis.context))
    part = StepPhase("entry", analysis.prologue, start)
    return Step(
        StepRole.ENTRY, start.location, analysis.body.span, "function entry", before, (part,)
    )


def _block(analysis: Analysis, block: s.BlockId) -> Iterator[Step]:
    body, cfg = analysis.body, analysis.context.cfg
    moment = _start(analysis, block)
    if block in cfg.loops:
        yield _loop_entry(analysis, block)
    for index, statement in enumerate(body.blocks[block].statements):
        location = Location(block, index)
        parts = tuple(_parts(analysis, location, moment))
        text = show_statement(body, statement)
        yield Step(StepRole.STATEMENT, location, body.span_at(location), text, moment, parts)
        moment = parts[-1].after
    for target in dict.fromkeys(cfg.successors[block]):
        if (phase := analysis.on_edges.get((block, target))) is not None:
            kind = StepRole.BACK_EDGE if block in cfg.latches.get(target, ()) else StepRole.EDGE
            after = evolve(moment, state=phase.state)
            part = StepPhase(kind.value, phase.annotations, after)
            text = f"{kind.value} bb{block} → bb{target}"
            span = body.span_at(moment.location)
            yield Step(kind, moment.location, span, text, moment, (part,), target)


def _parts(analysis: Analysis, location: Location, moment: StateAt) -> Iterator[StepPhase]:
    for number, (name, phase) in enumerate(zip(PHASES, analysis.phases[location], strict=True)):
        # Preparing changes the graph alone, so where it does nothing, the moment goes on.
        if not (name.startswith("pre_") and phase.state is moment.state):
            moment = StateAt(phase.state, location, number)
        yield StepPhase(name, phase.annotations, moment)


def _loop_entry(analysis: Analysis, head: s.BlockId) -> Step:
    cfg, start = analysis.context.cfg, _start(analysis, head)
    before = _end(analysis, cfg.entries[head][0])
    if len(cfg.entries[head]) > 1:
        states = {b: analysis.on_edges[b, head].state for b in cfg.entries[head]}
        before = evolve(start, state=superimpose(head, cfg.rank[head], states))
    part = StepPhase("loop entry", analysis.loop_entries[head], start)
    span = analysis.body.span_at(start.location)
    return Step(
        StepRole.LOOP_ENTRY, start.location, span, f"loop entry bb{head}", before, (part,), head
    )


def _successors(analysis: Analysis, steps: Sequence[Step]) -> Iterator[tuple[int, ...]]:
    arrivals: dict[s.BlockId, int] = {}
    edges: dict[tuple[s.BlockId, s.BlockId | None], int] = {}
    for index, step in enumerate(steps):
        if step.is_edge:
            edges[step.location.block, step.target] = index
        elif step.kind is not StepRole.ENTRY:
            arrivals.setdefault(step.location.block, index)
    for index, step in enumerate(steps):
        block = step.location.block
        if step.is_edge and step.target is not None:
            # A back edge re-establishes the invariant itself, so it passes the loop entry by.
            yield (arrivals[step.target] + (step.kind is StepRole.BACK_EDGE),)
        elif step.kind is StepRole.STATEMENT and step.location == _end(analysis, block).location:
            targets = dict.fromkeys(analysis.context.cfg.successors[block])
            yield tuple(edges.get((block, target), arrivals[target]) for target in targets)
        else:
            yield (index + 1,)


def _attribute(
    analysis: Analysis,
    steps: Sequence[Step],
    nodes: Mapping[int, v.Traced | None],
    origins: Mapping[int, Origin],
) -> Iterator[list[int]]:
    """The Silver lines of each step. Origins name statements, so the rest goes by position."""
    heading = list(takewhile(lambda number: origins[number].location is None, origins))
    at: defaultdict[Location | None, list[int]] = defaultdict(list)
    for number, origin in origins.items():
        if number in nodes:
            at[origin.location].append(number)
    jumps = {
        step.location
        for step in steps
        if step.is_edge and isinstance(analysis.body.statement(step.location), s.Goto)
    }
    for step in steps:
        own = at[step.location]
        invariants = [n for n in own if isinstance(nodes[n], v.Clause)]
        split = own.index(invariants[-1]) + 1 if invariants else 0
        match step.kind:
            case StepRole.ENTRY:
                yield [number for number in heading if number in at[None]]
            case StepRole.LOOP_ENTRY:
                yield own[:split]
            case StepRole.STATEMENT if step.location in jumps:
                yield []
            case _:
                yield own[split:]

"""What holds at a loop's head, and at a cut."""

from __future__ import annotations

from collections.abc import Iterator

from pcg.analysis.engine import Analysis
from pcg.analysis.join import joins_in
from pcg.graph.annotations import Annotation, nodes_of
from pcg.graph.graph import State
from pcg.mir.body import Location
from pcg.mir.statements import BlockId
from viper_encoder import silver as v
from viper_encoder.encode.encoding import Encoding


def invariant(encoding: Encoding, head: BlockId) -> list[v.Expression]:
    """The head's state, as far as the loop touches it. Silicon keeps all else aside."""
    nodes = {node for each in _annotations(encoding.analysis, head) for node in nodes_of(each)}
    touched = set(filter(encoding.has_resource, nodes))
    state = encoding.analysis.block_states[head]
    return encoding.assertions.state(state, touched.__contains__) or [v.TRUE]


def whole_state(encoding: Encoding, location: Location) -> list[v.Expression]:
    return encoding.assertions.state(
        state_before(encoding.analysis, location), encoding.has_resource
    )


def state_before(analysis: Analysis, location: Location) -> State:
    if location.statement == 0:
        return analysis.block_states[location.block]
    return analysis.phases[Location(location.block, location.statement - 1)][-1].state


def joins_before(analysis: Analysis, location: Location) -> frozenset[BlockId]:
    return joins_in(state_before(analysis, location))


def _annotations(analysis: Analysis, head: BlockId) -> Iterator[Annotation]:
    cfg = analysis.context.cfg
    for block in cfg.loops[head]:
        if block != head:
            yield from analysis.loop_entries.get(block, ())
        for index in range(len(analysis.body.blocks[block].statements)):
            for phase in analysis.phases[Location(block, index)]:
                yield from phase.annotations
        for target in cfg.loops[head].intersection(cfg.successors[block]):
            if (edge := analysis.on_edges.get((block, target))) is not None:
                yield from edge.annotations

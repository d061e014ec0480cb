"""A loop's invariant: its head's state, as far as the loop touches it.

Silicon keeps all else aside until the loop is left.
"""

from __future__ import annotations

from collections.abc import Iterator

from pcg.analysis.engine import Analysis
from pcg.graph.annotations import Annotation, nodes_of
from pcg.mir.body import Location
from pcg.mir.statements import BlockId
from viper_encoder import silver as v
from viper_encoder.encode.scope import Scope


def invariant(scope: Scope, head: BlockId) -> list[v.Expression]:
    touched = {node for each in _annotations(scope.analysis, head) for node in nodes_of(each)}
    clauses = scope.assertions.state(scope.analysis.block_states[head], touched.__contains__)
    return clauses or [v.TRUE]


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

"""The annotations alone lead from each state to the next.

The replay follows one path at a time, with plain sets. It shares no code with the editor, the
graph or the algebra of validity conditions.
"""

import random
from itertools import pairwise
from pathlib import Path

import pytest

import pcg
from pcg.analysis.engine import analyse
from pcg.analysis.signature import initial_state
from pcg.graph import annotations as a
from pcg.graph.conditions import Choice
from pcg.graph.edges import Edge, EdgeKind

CASES = sorted((Path(__file__).parents[1] / "cases").rglob("*.rs"))


class Replay:
    def __init__(self, state):
        self.came_from = {}
        self.edges, self.roots, self.unset = self.sets(state)

    def holds(self, condition):
        while isinstance(condition, Choice):
            condition = dict(condition.options)[self.came_from[condition.join]]
        return condition == 1

    def sets(self, state):
        tables = (state.edges, state.roots, state.uninitialised)
        return [{key for key, paths in table.items() if self.holds(paths)} for table in tables]

    def agrees(self, state):
        return [self.edges, self.roots, self.unset] == self.sets(state)

    def run(self, annotations):
        for annotation in annotations:
            if self.holds(annotation.condition):
                self.step(annotation)

    def step(self, annotation):
        match annotation:
            case a.AddEdge(edge, initialised):
                self.edges.add(edge)
                if not initialised:
                    self.unset = self.unset - {*edge.sources} | {*edge.targets}
            case a.RemoveEdge(edge, initialised):
                self.edges.remove(edge)
                if not initialised:
                    self.unset = self.unset - {*edge.targets} | {*edge.sources}
            case a.Detach(edge):
                self.edges.remove(edge)
                self.edges.add(Edge(EdgeKind.FLOW, edge.shares[1:], edge.targets))
                self.unset.add(edge.sources[0])
            case a.Rename(pairs):
                names = dict(pairs)
                self.edges = {edge.renamed(names) for edge in self.edges}
                self.roots = {names.get(node, node) for node in self.roots}
                self.unset = {names.get(node, node) for node in self.unset}
            case a.Create(node, initialised):
                self.roots.add(node)
                (self.unset.discard if initialised else self.unset.add)(node)
            case a.Release((node, _, _)) | a.ForgetRoot(node):
                self.roots.discard(node)
                self.unset.discard(node)
            case a.Write(node, is_register=True):
                self.roots.add(node)
            case a.Write(node):
                self.unset.discard(node)
            case a.Take(_, node, is_register=True):
                self.roots.remove(node)
            case a.Take(_, node):
                if node in self.roots or any(node in edge.targets for edge in self.edges):
                    self.unset.add(node)
            case a.Weaken(node) | a.Abandon(a.Stage.PREPARE, node):
                self.unset.add(node)
            case a.Evaluate(a.Contract(_, outputs, edges)):
                self.edges.update(edges)
                self.roots.update({*outputs} - {node for edge in edges for node in edge.targets})
            case a.Package(edge, body) if edge.kind is not EdgeKind.SIGNATURE:
                self.run(body)
                self.edges.add(edge)
                self.roots -= {*edge.targets}
            case a.ForgetEdge(edge, kept):
                self.edges.remove(edge)
                self.roots.update(kept)


def walk(analysis, blocks):
    """Replays one path, and returns the first point where the graph is not the recorded one."""
    cfg = analysis.context.cfg
    replay = Replay(initial_state(analysis.context))
    replay.run(analysis.prologue)
    for source, block in zip([None, *blocks], blocks, strict=False):
        if transition := analysis.on_edges.get((source, block)):
            replay.run(transition.annotations)
        if source in cfg.entries[block]:
            replay.came_from[block] = source
            replay.run(analysis.loop_entries.get(block, ()))
        if not replay.agrees(analysis.block_states[block]):
            return f"bb{source}→bb{block}"
        for index in range(len(analysis.body.blocks[block].statements)):
            for transition in analysis.phases[pcg.Point(block, index)]:
                replay.run(transition.annotations)
                if not replay.agrees(transition.state):
                    return f"bb{block}[{index}]"
    return None


def paths(cfg):
    """Seeded random paths that together take every edge of the control flow."""
    choose = random.Random(0).choice
    untaken = {(block, target) for block in cfg.order for target in cfg.successors[block]}
    yield [0]
    while untaken:
        blocks = list(min(untaken))
        while blocks[0] != 0:
            blocks.insert(0, choose(cfg.entries[blocks[0]]))
        while cfg.successors[blocks[-1]] and len(blocks) < 2 * len(cfg.order):
            blocks.append(choose(cfg.successors[blocks[-1]]))
        untaken -= set(pairwise(blocks))
        yield blocks


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}/{case.stem}")
def test_the_annotations_give_the_recorded_states(case):
    with pcg.load(case, pcg.Options(despite_borrow_errors=True, unwind=True)) as crate:
        analyses = [analyse(function.body()) for function in crate.functions]
    assert analyses
    for analysis in analyses:
        for blocks in paths(analysis.context.cfg):
            assert walk(analysis, blocks) is None, analysis.body.name

"""Restricts states and annotations to the paths that enter some joins by given edges."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

from attrs import evolve

from pcg.analysis.unblock import unblock_graph
from pcg.errors import InputError
from pcg.graph.annotations import Annotation, Package
from pcg.graph.conditions import NEVER, Choice, Condition, either, on_path
from pcg.graph.edges import Edge
from pcg.graph.graph import Graph, State
from pcg.graph.nodes import Node
from pcg.mir.control_flow import ControlFlow
from pcg.mir.statements import BlockId

K = TypeVar("K")

CameFrom = Mapping[BlockId, BlockId]
"""The predecessor by which a path last entered each block, back edges aside."""


def came_from(cfg: ControlFlow, path: Sequence[BlockId]) -> dict[BlockId, BlockId]:
    for source, target in pairwise(path):
        if target not in cfg.successors.get(source, ()):
            raise InputError(f"bb{source} does not lead to bb{target}. See `cfg_edges`.")
    return {target: source for source, target in pairwise(path) if source in cfg.entries[target]}


def paths_to(cfg: ControlFlow, block: BlockId) -> Iterator[tuple[BlockId, ...]]:
    pending: list[tuple[BlockId, ...]] = [(block,)]
    while pending:
        path = pending.pop()
        pending += [(source, *path) for source in reversed(cfg.entries[path[0]])]
        if not cfg.entries[path[0]]:
            yield path


def restrict_state(state: State, choices: CameFrom) -> State:
    def kept(table: Mapping[K, Condition]) -> dict[K, Condition]:
        restricted = ((key, on_path(condition, choices)) for key, condition in table.items())
        return {key: condition for key, condition in restricted if condition != NEVER}

    edges: dict[Edge, Condition] = {}
    for edge, condition in kept(state.edges).items():
        shares = (share._replace(amount=on_path(share.amount, choices)) for share in edge.shares)
        edge = evolve(edge, shares=tuple(share for share in shares if share.amount != 0))
        edges[edge] = either(edges.get(edge, NEVER), condition)
    return State(edges, kept(state.roots), kept(state.uninitialised))


def restrict_annotations(
    annotations: Iterable[Annotation], choices: CameFrom
) -> Iterator[Annotation]:
    for annotation in annotations:
        if isinstance(annotation, Package):
            body = tuple(restrict_annotations(annotation.body, choices))
            annotation = evolve(annotation, body=body)
        if (condition := on_path(annotation.condition, choices)) != NEVER:
            yield evolve(annotation, condition=condition)


def unblockings(
    state: State, node: Node, choices: CameFrom
) -> Iterator[tuple[CameFrom, list[Edge]]]:
    """Splits the paths, at the latest join first, until each group has one list of removals."""
    graph = Graph(restrict_state(state, choices))
    if graph.exists(node) == NEVER:
        return
    below = [
        graph.edges[e] for blocker in graph.descendants([node]) for e in graph.outgoing(blocker)
    ]
    if open_choices := [c for c in (graph.exists(node), *below) if isinstance(c, Choice)]:
        latest = max(open_choices, key=lambda choice: choice.rank)
        for source, _ in latest.options:
            yield from unblockings(state, node, {latest.join: source, **choices})
    else:
        yield choices, [edge for edge, _ in unblock_graph(graph, [node])]

"""Joins the states that reach a block. An edge that only some have keeps their condition."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from pcg.analysis.editor import Editor
from pcg.analysis.obtain import obtain_write, release
from pcg.analysis.repack import expand, expandable, pack
from pcg.graph.conditions import ALWAYS, NEVER, Condition, any_of, choose, joins_of, unless
from pcg.graph.edges import EdgeKind
from pcg.graph.faults import Need
from pcg.graph.graph import Graph, State
from pcg.graph.nodes import Node, PlaceNode, StepKind, node_order
from pcg.mir.statements import BlockId

K = TypeVar("K")


def align(editors: Sequence[Editor]) -> None:
    """The reverse join: weakens each state to what all have, so that few conditions remain."""
    graphs = [editor.graph for editor in editors]
    for root in _differing(graphs, lambda graph: graph.roots):
        for editor in editors:
            if isinstance(root, PlaceNode) and not root.path and not _lends(editor.graph, root):
                release(editor, root, Need.FREE)
    _empty_dead_locals(editors)
    for node in _expanded_differently(graphs):
        for editor in editors:
            pack(editor, node)
    _weaken_alike(editors)
    for node in _expanded_differently(graphs):
        lacking = [unless(graph.exists(node), _expanded(graph, node)) for graph in graphs]
        pairs = list(zip(editors, lacking, strict=True))
        if editors[0].is_live(node) and all(expandable(e, node) == paths for e, paths in pairs):
            for editor in editors:
                expand(editor, node)
    _weaken_alike(editors)


def _differing(
    graphs: Sequence[Graph], table_of: Callable[[Graph], Mapping[Node, Condition]]
) -> list[Node]:
    tables = list(map(table_of, graphs))
    if all(table == tables[0] for table in tables):
        return []
    nodes = {node for table in tables for node in table}
    return sorted((n for n in nodes if len({t.get(n) for t in tables}) > 1), key=node_order)


def _expanded(graph: Graph, node: Node) -> Condition:
    return any_of(graph.edges[edge] for edge in graph.expansions(node))


def _expanded_differently(graphs: Sequence[Graph]) -> list[PlaceNode]:
    def expansions(graph: Graph) -> dict[Node, Condition]:
        parents = (edge.shares[0].node for edge in graph.edges if edge.expands)
        return {parent: _expanded(graph, parent) for parent in parents}

    differing = _differing(graphs, expansions)
    return [node for node in differing if isinstance(node, PlaceNode) and node.label is None]


def _lends(graph: Graph, node: PlaceNode) -> bool:
    """Whether memory that the place owns is borrowed."""
    return any(
        not edge.expands
        for part in graph.below(node)
        if all(step.kind is not StepKind.DEREF for step in part.path[len(node.path) :])
        for edge in graph.outgoing(part)
    )


def _empty_dead_locals(editors: Sequence[Editor]) -> None:
    """One that only awaits its drop goes whole, so that no side takes it apart to match another.

    match tag { Tag::Link(url) => keep(url), Tag::Image(url) => keep(url), Tag::Rule => {} }
    """
    context, graphs = editors[0].context, [editor.graph for editor in editors]
    differing = _differing(graphs, lambda graph: graph.uninitialised)
    moved_from = (node.local for node in differing if isinstance(node, PlaceNode) and node.path)
    for local in dict.fromkeys(moved_from):
        root = context.storage(local)
        if editors[0].live.local(local) or not all(_is_only_unpacked(g, root) for g in graphs):
            continue
        for editor in editors:
            if local in context.registers:
                release(editor, root, Need.DROP)
            else:
                obtain_write(editor, root, Need.DROP)


def _is_only_unpacked(graph: Graph, root: PlaceNode) -> bool:
    """If a `&mut` in it has been followed, a destructor must still be shown to have the target."""
    edges = (edge for part in graph.below(root) for edge in graph.outgoing(part))
    return graph.exists(root) == ALWAYS and all(edge.kind is EdgeKind.UNPACK for edge in edges)


def _weaken_alike(editors: Sequence[Editor]) -> None:
    for node in _differing([editor.graph for editor in editors], lambda g: g.uninitialised):
        for editor in editors:
            graph = editor.graph
            if (
                isinstance(node, PlaceNode)
                and graph.exists(node) == ALWAYS
                and not _lends(graph, node)
            ):
                obtain_write(editor, node, Need.DROP)


def superimpose(join: BlockId, rank: int, states: Mapping[BlockId, State]) -> State:
    def merged(table_of: Callable[[State], Mapping[K, Condition]]) -> dict[K, Condition]:
        tables = {source: table_of(state) for source, state in states.items()}
        keys = dict.fromkeys(key for table in tables.values() for key in table)
        return {
            key: choose(
                join, rank, tuple((source, t.get(key, NEVER)) for source, t in tables.items())
            )
            for key in keys
        }

    first = next(iter(states.values()))
    if all(state == first for state in states.values()):
        return first
    return State(
        merged(lambda s: s.edges), merged(lambda s: s.roots), merged(lambda s: s.uninitialised)
    )


def joins_in(state: State) -> frozenset[BlockId]:
    conditions = {*state.edges.values(), *state.roots.values(), *state.uninitialised.values()}
    return frozenset().union(*map(joins_of, conditions))

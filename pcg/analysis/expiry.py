"""Ends the borrows that nothing will use again, and gives back what they blocked."""

from __future__ import annotations

from pcg.analysis.editor import Editor
from pcg.analysis.obtain import release
from pcg.analysis.unblock import removal_order
from pcg.graph import annotations as a
from pcg.graph.conditions import NEVER
from pcg.graph.edges import Edge, Share
from pcg.graph.faults import Need
from pcg.graph.nodes import Node, PlaceNode, RemoteNode


def expire(editor: Editor) -> None:
    graph = editor.graph
    if editor.expired_state is graph.state and not editor.expired_live & ~editor.live.bits:
        return
    for root in list(graph.roots):
        if isinstance(root, PlaceNode) and not root.path and not editor.is_live(root):
            release(editor, root, Need.DROP)
    if dead := _dead_edges(editor):
        for edge, condition in removal_order({edge: graph.edges[edge] for edge in dead}):
            editor.remove(edge, condition)
    for root, condition in list(graph.roots.items()):
        if not (isinstance(root, RemoteNode) or editor.is_live(root) or graph.outgoing(root)):
            editor.emit(a.Release(Share(root), condition=condition))
    editor.expired_state, editor.expired_live = graph.state, editor.live.bits


def _dead_edges(editor: Editor) -> list[Edge]:
    """The edges that no live node depends on."""
    graph = editor.graph
    dead: dict[Edge, None] = {}
    pending: list[Node] = []
    for edge in graph.edges:
        if any(map(editor.is_live, edge.targets)) or _holds_a_hole(editor, edge):
            pending += edge.sources
        else:
            dead[edge] = None
    while dead and pending:
        for edge in graph.incoming(pending.pop()):
            if edge in dead:
                del dead[edge]
                pending += edge.sources
    return list(dead)


def _holds_a_hole(editor: Editor, edge: Edge) -> bool:
    """A place that is dropped and about to be replaced cannot be packed yet."""
    unset = editor.graph.uninitialised
    return bool(unset) and any(unset.get(target, NEVER) != NEVER for target in edge.targets)

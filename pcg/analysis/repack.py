"""Unpacks and packs places, and dereferences stored `&mut` references, as far as loans allow."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from pcg.analysis.editor import Editor
from pcg.graph import annotations as a
from pcg.graph.conditions import (
    ALWAYS,
    NEVER,
    Condition,
    Number,
    any_of,
    both,
    unless,
    values_of,
    where_positive,
)
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.faults import Need
from pcg.graph.graph import Graph
from pcg.graph.layout import deref_step
from pcg.graph.nodes import GhostNode, Node, PlaceNode, ProjectionNode, ReadersNode
from pcg.mir.types import Kind

HALF = Fraction(1, 2)

NodeOnPaths = tuple[Node, Condition]
"""A node that is needed on some paths."""


def least_held(graph: Graph, node: Node, condition: Condition) -> Number:
    """The amount of the node that is unblocked on all those paths, if there is any."""
    amounts = [n for n in values_of(both(graph.held(node), condition)) if n > 0]
    return min(amounts, default=1)


def loan_of(graph: Graph, node: Node, condition: Condition) -> Share:
    """A share for a new shared loan, which leaves the node readable."""
    return Share(node, _power_of_half(least_held(graph, node, condition)))


@lru_cache(maxsize=1 << 10)
def _power_of_half(held: Number) -> Fraction:
    """The largest that is at most half of `held`."""
    amount = HALF
    while amount > held * HALF:
        amount *= HALF
    return amount


def readable(graph: Graph, node: Node, condition: Condition) -> tuple[list[NodeOnPaths], Condition]:
    """The nodes that together grant R to a node, and the paths on which they do not suffice."""
    parts: list[NodeOnPaths] = []
    missing: Condition = NEVER
    for edge in graph.expansions(node):
        expanded = both(condition, graph.edges[edge])
        if edge.kind is EdgeKind.UNPACK:
            condition = unless(condition, expanded)
        for child in edge.targets if expanded != NEVER else ():
            found, lacking = readable(graph, child, expanded)
            parts += found
            missing = any_of([missing, lacking])
    blocked = unless(condition, unless(where_positive(graph.held(node)), graph.unset(node)))
    if blocked == NEVER:
        return parts if condition == NEVER else [*parts, (node, condition)], missing
    if (pooled := both(blocked, graph.exists(readers := ReadersNode(node)))) != NEVER:
        found, lacking = readable(graph, readers, pooled)
        parts += found
        missing = any_of([missing, lacking])
    if (own := unless(condition, pooled)) != NEVER:
        parts.append((node, own))
    return parts, any_of([missing, unless(blocked, pooled)])


def split_by_path(
    parts: list[NodeOnPaths], condition: Condition
) -> list[tuple[Condition, list[Node]]]:
    """Divides the paths into groups that each need the same nodes."""
    groups: list[tuple[Condition, list[Node]]] = [(condition, [])]
    for node, needed in parts:
        groups = [
            group
            for paths, nodes in groups
            for group in (
                (both(paths, needed), nodes if node in nodes else [*nodes, node]),
                (unless(paths, needed), nodes),
            )
            if group[0] != NEVER
        ]
    return groups


def expandable(editor: Editor, node: PlaceNode, condition: Condition = ALWAYS) -> Condition:
    """The paths on which the place is packed, and could be expanded."""
    ready = both(condition, editor.graph.whole(node))
    # An uninitialised pointer has no target, and writing one element does not set the others.
    needs_value = node.type.kind in (Kind.MUT_REF, Kind.BOX, Kind.ARRAY, Kind.SLICE)
    return unless(ready, editor.graph.unset(node)) if needs_value else ready


def expand(editor: Editor, node: PlaceNode, condition: Condition = ALWAYS) -> None:
    if (ready := expandable(editor, node, condition)) == NEVER:
        return
    if node.type.kind is Kind.MUT_REF:
        _dereference(editor, node, ready)
        if ready == ALWAYS and node in editor.learned.movable:
            _make_movable(editor, node, editor.learned.movable[node])
        return
    graph = editor.graph
    children = tuple(map(node.child, editor.context.layout.parts(node.type)))
    edge = Edge(EdgeKind.UNPACK, (Share(node),), children, editor.location)
    unset = both(ready, graph.unset(node))
    editor.add(edge, unless(ready, unset))
    editor.add(edge, unset, initialised=False)


def _dereference(editor: Editor, reference: PlaceNode, condition: Condition) -> None:
    graph = editor.graph
    lenders: list[NodeOnPaths] = []
    for index in editor.learned.lenders.get(reference, ()):
        projection = ProjectionNode(reference.local, index)
        lenders += readable(graph, projection, both(condition, graph.exists(projection)))[0]
    target = reference.child(deref_step(reference.type))
    for paths, nodes in split_by_path(lenders, condition):
        # The reference keeps a half, for shared borrows of the places around it.
        shares = (Share(reference, HALF), *(loan_of(graph, node, paths) for node in nodes))
        editor.add(Edge(EdgeKind.DEREF, shares, (target,), editor.location), paths)


def _make_movable(editor: Editor, reference: PlaceNode, holder: GhostNode) -> None:
    """Puts a node between the reference's projections and its target.

    The deref edge is then the same whichever borrows the target comes from. So it can stay in the
    frame of a loop that points the reference elsewhere, with `holder` as the loop's cursor.
    """
    editor.label([holder])
    target = reference.child(deref_step(reference.type))
    editor.rename({detach(editor, reference, Need.WRITE)[target]: holder})
    editor.emit(a.Write(reference, exact=False))
    shares = (Share(reference, HALF), Share(holder))
    editor.add(Edge(EdgeKind.DEREF, shares, (target,), editor.location))


def detach(editor: Editor, reference: PlaceNode, need: Need) -> dict[Node, Node]:
    """Parts a stored `&mut` from its target, which is labelled. The reference is left with W."""
    graph = editor.graph
    edges = [edge for edge in graph.expansions(reference) if edge.kind is EdgeKind.DEREF]
    if not edges:
        return {}
    for edge in edges:
        condition = graph.edges[edge]
        editor.emit(a.Detach(edge, condition=condition))
        if unless(condition, graph.whole(reference)) != NEVER:
            editor.fault(reference, need)
    return editor.label(edges[0].targets)


def is_packable(graph: Graph, node: Node) -> bool:
    """Whether nothing below the place is borrowed, and no part is initialised without the rest."""
    return _packed_unset(graph, node) is not None


def _packed_unset(graph: Graph, node: Node) -> Condition | None:
    """Where the place would be uninitialised once packed, or None if it cannot be packed."""
    unset = graph.unset(node)
    for edge in graph.expansions(node):
        condition = graph.edges[edge]
        states = set()
        for child in edge.targets:
            loans = [graph.edges[e] for e in graph.outgoing(child) if not e.expands]
            if both(any_of(loans), condition) != NEVER:
                return None
            if (below := _packed_unset(graph, child)) is None:
                return None
            states.add(both(below, condition))
        if len(states) > 1 or (edge.kind is EdgeKind.DEREF and states != {NEVER}):
            return None
        unset = any_of([unset, *states])
    return unset


def pack(editor: Editor, node: Node) -> None:
    """Packs the place if that is possible on every path, and else what can be packed below it."""
    graph = editor.graph
    edges = graph.expansions(node)
    for edge in edges:
        for child in edge.targets:
            pack(editor, child)
    if edges and is_packable(graph, node):
        for edge in edges:
            remove_expansion(editor, edge, graph.edges[edge])


def remove_expansion(editor: Editor, edge: Edge, condition: Condition) -> None:
    graph = editor.graph
    unset = both(condition, any_of(map(graph.unset, edge.targets)))
    editor.remove(edge, unless(condition, unset))
    editor.remove(edge, unset, initialised=False)

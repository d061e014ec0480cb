"""Arranges the graph so that a place has the capability that a statement needs.

Where that cannot be done, a fault is recorded and the place is named all the same, so that a
proof built on the annotations fails at this statement.
"""

from __future__ import annotations

from itertools import pairwise

from pcg.analysis.editor import Editor
from pcg.analysis.repack import HALF, NodeOnPaths, detach, expand, pack, readable, remove_expansion
from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS, NEVER, Condition, both, minus, unless
from pcg.graph.edges import EdgeKind, Share
from pcg.graph.faults import Need
from pcg.graph.layout import Route
from pcg.graph.nodes import Node, PlaceNode
from pcg.mir.body import Location
from pcg.mir.places import Place
from pcg.mir.types import Type
from pcg.mir.uses import is_indexed


def route_to(editor: Editor, place: Place, location: Location | None = None) -> Route:
    """Also learns which lifetime projections the stored references on the way belong to."""
    route = editor.context.layout.route(place)
    for reference, type_ in route.references:
        note_lenders(editor, reference, type_, location or editor.location)
    return route


def note_lenders(editor: Editor, reference: PlaceNode, type_: Type, location: Location) -> None:
    """`type_` is the reference's type as the statement at `location` states it."""
    if reference not in editor.learned.lenders:
        reach = editor.context.flows.at(location)
        editor.learned.lenders[reference] = tuple(
            node.index
            for region, node in editor.context.projections(reference.local)
            if type_.regions[0] in reach.of(region)
        )


def chain_to(editor: Editor, node: PlaceNode) -> list[PlaceNode]:
    """The places from the local's top node down to `node`."""
    chain = [editor.context.top(node.local)]
    for step in node.path[len(chain[0].path) :]:
        chain.append(chain[-1].child(step))
    return chain


def descend(editor: Editor, node: PlaceNode) -> list[tuple[PlaceNode, Condition]]:
    """Expands towards a place. Returns, for each path, the deepest node that covers it."""
    covers = []
    reached: Condition = ALWAYS
    chain = chain_to(editor, node)
    for parent, child in pairwise(chain):
        expand(editor, parent, reached)
        further = both(reached, editor.graph.exists(child))
        if (stopped := unless(reached, further)) != NEVER:
            covers.append((parent, stopped))
        if (reached := further) == NEVER:
            return covers
    return [*covers, (node, reached)]


def obtain_read(editor: Editor, node: PlaceNode, need: Need = Need.READ) -> list[NodeOnPaths]:
    """The nodes of which a fraction each grants R to the place."""
    parts: list[NodeOnPaths] = []
    for cover, condition in descend(editor, node):
        if cover == node:
            pack(editor, node)
        if need is Need.SHARE:
            if cover != node:
                editor.learned.wanted_apart[node] = None
            keep_apart(editor, cover)
        found, missing = readable(editor.graph, cover, condition)
        parts += found
        if missing != NEVER:
            editor.fault(node, need)
    return parts


def obtain_exclusive(editor: Editor, node: PlaceNode, need: Need) -> bool:
    descend(editor, node)
    pack(editor, node)
    obtained = editor.graph.whole(node) == ALWAYS and editor.graph.unset(node) == NEVER
    if not obtained:
        editor.fault(node, need)
    return obtained


def keep_apart(editor: Editor, node: PlaceNode, *, owned_only: bool = False) -> None:
    """Expands a place that is about to be borrowed, so that its parts can come back singly."""
    for wanted in editor.learned.kept_apart:
        if wanted.is_within(node):
            for parent in chain_to(editor, wanted)[:-1]:
                if parent.is_within(node):
                    if owned_only and parent.type.is_reference:
                        break
                    expand(editor, parent)


def obtain_write(
    editor: Editor, node: PlaceNode, need: Need, condition: Condition = ALWAYS
) -> dict[Node, Node]:
    """Leaves the place with W alone. Returns the labels given to targets that outlive it."""
    descend(editor, node)
    pack(editor, node)
    return _vacate(editor, node, condition, need)


def obtain_overwrite(editor: Editor, place: Place, node: PlaceNode, need: Need) -> dict[Node, Node]:
    """As `obtain_write`, but an element's node stands for the other elements too.

    So where the target of a `&mut` in it is lent, the node stays as it is, and is only checked:

        let first = &mut *a[0];
        a[i] = other;               // Allowed, but `*a[0]` may well be what it was.
    """
    descend(editor, node)
    pack(editor, node)
    graph = editor.graph
    follows = any(part.type.is_reference and graph.expansions(part) for part in graph.below(node))
    if follows and is_indexed(place):
        _require_own_memory(editor, node, ALWAYS, need)
        return {}
    may_be_absent = need is Need.DROP and not node.path
    return _vacate(editor, node, graph.exists(node) if may_be_absent else ALWAYS, need)


def _require_own_memory(editor: Editor, node: PlaceNode, paths: Condition, need: Need) -> None:
    graph = editor.graph
    for edge in graph.expansions(node):
        expanded, paths = both(paths, graph.edges[edge]), unless(paths, graph.edges[edge])
        if edge.kind is EdgeKind.DEREF:
            if both(expanded, minus(graph.held(node), HALF)) != NEVER:
                editor.fault(node, need)
            editor.require(Share(node, HALF), expanded)
        else:
            for child in edge.targets:
                assert isinstance(child, PlaceNode)
                _require_own_memory(editor, child, expanded, need)
    if unless(paths, graph.whole(node)) != NEVER:
        editor.fault(node, need)
    editor.require(Share(node), paths)


def _vacate(editor: Editor, node: PlaceNode, paths: Condition, need: Need) -> dict[Node, Node]:
    graph = editor.graph
    renamed = detach(editor, node, need)
    for edge in graph.expansions(node):
        condition = graph.edges[edge]
        for child in edge.targets:
            assert isinstance(child, PlaceNode)
            renamed |= _vacate(editor, child, condition, need)
        remove_expansion(editor, edge, condition)
    if (lacking := unless(paths, graph.whole(node))) != NEVER:
        editor.fault(node, need)
        editor.require(Share(node, initialised=False), both(lacking, graph.unset(node)))
    weaken(editor, node, paths)
    return renamed


def weaken(editor: Editor, node: PlaceNode, condition: Condition) -> None:
    editor.emit(a.Weaken(node, condition=unless(condition, editor.graph.unset(node))))


def release(editor: Editor, root: PlaceNode, need: Need) -> dict[Node, Node]:
    """Gives up a local's own memory, on the paths where it has any."""
    graph = editor.graph
    if (allocated := graph.roots.get(root, NEVER)) == NEVER:
        return {}
    if root.local in editor.context.registers:
        renamed = _release_parts(editor, root, need)
        editor.emit(a.ForgetRoot(root, condition=graph.roots.get(root, NEVER)))
        return renamed
    pack(editor, root)
    renamed = _vacate(editor, root, allocated, need) if graph.expansions(root) else {}
    _give_up(editor, root, allocated, need)
    return renamed


def _release_parts(editor: Editor, node: PlaceNode, need: Need) -> dict[Node, Node]:
    """No one can have borrowed from a register, so its parts go without being packed first."""
    graph = editor.graph
    if node.type.is_reference:
        pack(editor, node)
    renamed = detach(editor, node, need)
    packed = graph.exists(node)
    for edge in graph.expansions(node):
        for child in edge.targets:
            assert isinstance(child, PlaceNode)
            renamed |= _release_parts(editor, child, need)
        packed = unless(packed, graph.edges[edge])
        editor.emit(a.ForgetEdge(edge, condition=graph.edges[edge]))
    _give_up(editor, node, packed, need)
    return renamed


def _give_up(editor: Editor, node: PlaceNode, paths: Condition, need: Need) -> None:
    graph = editor.graph
    if unless(paths, graph.whole(node)) != NEVER:
        editor.fault(node, need)
        # What follows is analysed as if the borrows were of something else, so that this one
        # fault does not bring on others.
        for edge in graph.outgoing(node):
            editor.emit(a.ForgetEdge(edge, edge.targets, condition=graph.edges[edge]))
    unset = both(paths, graph.unset(node))
    editor.emit(a.Release(Share(node), condition=unless(paths, unset)))
    editor.emit(a.Release(Share(node, initialised=False), condition=unset))

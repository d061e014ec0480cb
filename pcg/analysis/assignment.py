"""The rule for a statement's destination: what it loses, and which borrows it gains."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from pcg.analysis.borrow_flow import Hold, Inflow, distribute, holders_of, holds_nothing
from pcg.analysis.borrowing import target_of
from pcg.analysis.editor import Editor
from pcg.analysis.obtain import descend, obtain_write, release, route_to
from pcg.analysis.operands import forbidden, nodes_on, require_parts, require_read
from pcg.analysis.repack import pack
from pcg.borrowck.registers import is_compound
from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS, NEVER
from pcg.graph.edges import Share
from pcg.graph.faults import Need
from pcg.graph.layout import PointerKind
from pcg.graph.nodes import Node, PlaceNode, ProjectionNode
from pcg.mir.places import Place
from pcg.mir.uses import is_owned


def clear(editor: Editor, place: Place) -> dict[Node, Node]:
    """Obtains W for a destination. Returns the labels given to what outlives its old value."""
    context, graph = editor.context, editor.graph
    route = route_to(editor, place)
    names: dict[Node, Node] = {}
    if route.behind is PointerKind.SHARED:
        forbidden(editor, place, route, Need.WRITE)
    elif route.behind is PointerKind.RAW:
        require_read(editor, place, route)
    elif place.local in context.registers and not place.projections:
        names = release(editor, context.storage(place.local), Need.WRITE)
    else:
        for node in nodes_on(editor, route):
            descend(editor, node)
            pack(editor, node)
            in_place = graph.whole(node) == ALWAYS and graph.unset(node) == NEVER
            if not (in_place and route.exact and not is_compound(node.type)):
                names |= obtain_write(editor, node, Need.WRITE)
    if not place.projections and place.local_type.regions:
        own = [node for _, node in context.lifetimes(place.local)]
        names |= editor.label(dict.fromkeys([*own, ProjectionNode(place.local, 0)]))
    return names


def write(editor: Editor, place: Place) -> None:
    """Gives the destination E."""
    graph = editor.graph
    route = editor.context.layout.route(place)
    for node in () if route.behind else nodes_on(editor, route):
        if editor.context.is_register(node):
            editor.emit(a.Write(node, is_register=True))
        else:
            editor.emit(a.Write(node, graph.unset(node) == NEVER, route.exact))


def bind(
    editor: Editor,
    place: Place,
    sources: Sequence[Inflow],
    *,
    moves_target: bool = False,
    also: Mapping[Node, list[Inflow]] | None = None,
) -> None:
    """Lets the sources flow into the destination, and into all that may alias it."""
    context = editor.context
    if not (place.local_type.regions or sources):
        return
    reach = context.flows.at(editor.location)
    flows: dict[Node, list[Inflow]] = dict(also or {})
    projections = context.projections(place.local)
    if context.is_direct(place.local) and not place.projections:
        region = place.type.regions[0]
        if editor.location in context.reservations:
            projections = [(region, ProjectionNode(place.local, 0)), *projections]
        else:
            _bind_target(editor, place, list(sources), moves_target)
            sources = [source for source in sources if source.hold is not Hold.EXCLUSIVE]
    live = context.liveness.after(editor.location)
    for region, node in projections:
        arriving = [s for s in sources if region in reach.of(s.region) and s.node != node]
        if place.projections:
            arriving = [source for source in arriving if not holds_nothing(editor, source.node)]
            if not arriving:
                continue
        if is_owned(place):
            holders: list[Node] = [node] if context.is_live(node, live) else []
        else:
            holders = holders_of(editor, region)
        for holder in holders:
            known = flows.setdefault(holder, [])
            known += [s for s in arriving if s not in known and s.node != holder]
    # A borrow that nothing will use adds no edge, but must be allowed all the same.
    flowing = {source.node for arriving in flows.values() for source in arriving}
    for _, lent, hold, condition in sources:
        if isinstance(lent, PlaceNode) and lent not in flowing:
            if hold is Hold.EXCLUSIVE:
                editor.require(Share(lent))
            else:
                require_parts(editor, [(lent, condition)])
    distribute(editor, flows)


def _bind_target(editor: Editor, place: Place, sources: list[Inflow], moves_target: bool) -> None:
    top = editor.context.top(place.local)
    lent = [source.node for source in sources if source.hold is Hold.EXCLUSIVE]
    old = lent[0] if moves_target and len(lent) == 1 else None
    if isinstance(old, PlaceNode) and old.type.text == top.type.text and _is_target(editor, old):
        if not editor.context.is_temporary(old.local) and old.label is None:
            editor.require(Share(old))
        editor.rename({old: top})
    else:
        target_of(editor, sources, place.type.regions[0], top)


def _is_target(editor: Editor, node: PlaceNode) -> bool:
    """Whether the node is all that a reference points to, and no other name stands for it."""
    incoming = editor.graph.incoming(node)
    return editor.graph.whole(node) == ALWAYS and not any(edge.expands for edge in incoming)

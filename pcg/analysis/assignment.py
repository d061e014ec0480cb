"""The rule for a statement's destination: what it loses, and which borrows it gains."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.analysis.borrow_flow import Hold, Inflow, connect, distribute, holds_nothing, stores
from pcg.analysis.borrowing import target_of
from pcg.analysis.editor import Editor
from pcg.analysis.obtain import descend, obtain_overwrite, release, route_to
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
    names: dict[Node, Node] = {}
    if place.local in context.registers and not place.projections:
        names = release(editor, context.storage(place.local), Need.WRITE)
    elif (route := route_to(editor, place)).behind is PointerKind.SHARED:
        forbidden(editor, place, route, Need.WRITE)
    elif route.behind is PointerKind.RAW:
        require_read(editor, place, route)
    else:
        for node in nodes_on(editor, route):
            descend(editor, node)
            pack(editor, node)
            in_place = graph.whole(node) == ALWAYS and graph.unset(node) == NEVER
            if not (in_place and route.exact and not is_compound(node.type)):
                names |= obtain_overwrite(editor, place, node, Need.WRITE)
    if not place.projections and place.local_type.regions:
        own = [node for _, node in context.lifetimes(place.local)]
        if context.is_direct(place.local):
            own.append(ProjectionNode(place.local, 0))
        names |= editor.label(own)
    return names


def write(editor: Editor, place: Place) -> None:
    """Gives the destination E."""
    if not (place.projections or editor.context.has_node(place.local)):
        return
    graph = editor.graph
    route = editor.context.layout.route(place)
    for node in () if route.behind else nodes_on(editor, route):
        if editor.context.is_register(node):
            editor.emit(a.Write(node, is_register=True))
        elif not graph.expansions(node):
            editor.emit(a.Write(node, graph.unset(node) == NEVER, route.exact))


def bind(
    editor: Editor, place: Place, inflows: Sequence[Inflow], *, moves_target: bool = False
) -> None:
    """Lets the borrows flow into the destination, and into all else that may now hold them."""
    context, location = editor.context, editor.location
    if not (place.local_type.regions or inflows):
        return
    projections = context.projections(place.local)
    if context.is_direct(place.local) and not place.projections:
        if location in context.reservations:
            projections = [(place.type.regions[0], ProjectionNode(place.local, 0)), *projections]
        else:
            inflows = _bind_target(editor, place, list(inflows), moves_target)
    own = projections if is_owned(place) else []
    flows = stores(editor, inflows, [node for _, node in own])
    live = context.liveness.after(location)
    for region, node in own:
        arriving = [
            inflow
            for inflow in inflows
            if inflow.node != node
            and context.subsets.reaches(location, inflow.region, region)
            and not (place.projections and holds_nothing(editor, inflow.node))
        ]
        if context.is_live(node, live) and (arriving or not place.projections):
            flows[node] = list(dict.fromkeys(arriving))
    # A borrow that nothing will use adds no edge, but must be allowed all the same.
    flowing = {inflow.node for arriving in flows.values() for inflow in arriving}
    for _, lent, hold, condition in inflows:
        if isinstance(lent, PlaceNode) and lent not in flowing:
            if hold is Hold.EXCLUSIVE:
                editor.require(Share(lent))
            else:
                require_parts(editor, [(lent, condition)])
    distribute(editor, flows)


def _bind_target(
    editor: Editor, place: Place, inflows: list[Inflow], moves_target: bool
) -> list[Inflow]:
    """Makes the target of a `&mut` register. Returns the inflows that other nodes may hold too."""
    top = editor.context.top(place.local)
    lent = [inflow for inflow in inflows if inflow.hold is Hold.EXCLUSIVE]
    others = [inflow for inflow in inflows if inflow.hold is not Hold.EXCLUSIVE]
    old = lent[0].node if moves_target and len(lent) == 1 else None
    if stores(editor, lent):
        # In `let r: &'static mut u8 = &mut x`, the loan lasts longer than `r`.
        loan = Inflow(lent[0].region, editor.ghost("loan"))
        connect(editor, lent, loan.node)
        connect(editor, [loan], top)
        return [loan, *others]
    if (
        isinstance(old, PlaceNode)
        and old.type.identity == top.type.identity
        and _is_target(editor, old)
    ):
        if not editor.context.is_temporary(old.local) and old.label is None:
            editor.require(Share(old))
        editor.rename({old: top})
    else:
        target_of(editor, inflows, place.type.regions[0], top)
    return others


def _is_target(editor: Editor, node: PlaceNode) -> bool:
    """Whether the node is all that a reference points to, and no other name stands for it."""
    incoming = editor.graph.incoming(node)
    return editor.graph.whole(node) == ALWAYS and not any(edge.expands for edge in incoming)

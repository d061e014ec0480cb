"""The rules for what a statement reads: operands and discriminants."""

from __future__ import annotations

from pcg.analysis.borrow_flow import Hold, Inflow, renamed
from pcg.analysis.editor import Editor
from pcg.analysis.obtain import (
    chain_to,
    descend,
    note_lenders,
    obtain_exclusive,
    obtain_read,
    route_to,
    weaken,
)
from pcg.analysis.repack import NodeOnPaths, detach, expand, least_held, readable
from pcg.errors import UnsupportedError
from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS, NEVER
from pcg.graph.edges import Share
from pcg.graph.faults import Cause, Fault, Need
from pcg.graph.layout import TAG, PointerKind, Route, deref_step
from pcg.graph.nodes import Node, PlaceNode, StepKind
from pcg.mir import statements as s
from pcg.mir.places import RETURN_PLACE, Place
from pcg.mir.types import Kind
from pcg.mir.uses import destinations_of, is_indexed, pointers_of, rvalue_of


def nodes_on(editor: Editor, route: Route) -> tuple[PlaceNode, ...]:
    """The route's nodes, but for a register's own, which the graph lacks."""
    context = editor.context
    local = route.nodes[0].local
    if context.has_node(local) or (route.nodes[0].path and context.is_direct(local)):
        return route.nodes
    return ()


def require_parts(editor: Editor, parts: list[NodeOnPaths]) -> None:
    for node, condition in parts:
        editor.require(Share(node, least_held(editor.graph, node, condition)), condition)


def require_projection(editor: Editor, node: Node) -> None:
    require_parts(editor, readable(editor.graph, node, editor.graph.exists(node))[0])


def require_read(editor: Editor, place: Place, route: Route) -> None:
    """A place beyond a pointer is readable if the pointer is, and its borrows have not ended."""
    for node in nodes_on(editor, route):
        require_parts(editor, obtain_read(editor, node))
    if route.behind:
        reach = editor.context.flows.at(editor.location)
        pointers = [pointer for _, pointer in pointers_of(place)][len(route.references) :]
        followed = {pointer.regions[0] for pointer in pointers if pointer.is_reference}
        for region, projection in editor.context.projections(place.local):
            if followed & reach.of(region):
                require_projection(editor, projection)


def forbidden(editor: Editor, place: Place, route: Route, need: Need) -> PlaceNode:
    """The node that a place behind a shared reference would need, and never has."""
    pointer = route.nodes[0]
    node = PlaceNode(place.local, (*pointer.path, deref_step(pointer.type)), place.type)
    editor.refuse(node, need, Cause.BEHIND_SHARED, place)
    return node


def borrows_in(editor: Editor, place: Place, *, moved: bool = False) -> list[Inflow]:
    """The lifetime projections of the place's local."""
    projections = editor.context.projections(place.local)
    if not projections:
        return []
    body = editor.context.body
    live = editor.context.liveness.after(editor.location)
    given_up = (moved and not place.projections) or any(
        written.local == place.local and not written.projections
        for written in destinations_of(body.statement(editor.location))
    )
    return [
        Inflow(
            region,
            node,
            Hold.SHARED if editor.context.is_live(node, live) and not given_up else Hold.LAST,
        )
        for region, node in projections
    ]


def approach(editor: Editor, place: Place) -> None:
    """Expands the graph as far as the place."""
    for node in nodes_on(editor, route_to(editor, place)):
        descend(editor, node)


def evaluate(editor: Editor, position: int, operand: s.Operand) -> list[Inflow]:
    context = editor.context
    if isinstance(operand, s.Constant):
        return []
    place = operand.place
    if place.local == RETURN_PLACE and context.lacks_result:
        result = context.storage(RETURN_PLACE)
        editor.faults.append(Fault(editor.location, result, Need.READ, Cause.UNINITIALISED))
        editor.require(Share(editor.ghost("result", place.local_type)))
        return []
    if context.is_bare(place) and not place.local_type.regions:
        return []
    return (_copy if isinstance(operand, s.Copy) else _move)(editor, position, place)


def _copy(editor: Editor, position: int, place: Place) -> list[Inflow]:
    route = route_to(editor, place)
    if place.type.kind is Kind.MUT_REF:
        body = editor.context.body
        if not isinstance(rvalue_of(body.statement(editor.location)), s.Operation):
            raise UnsupportedError("a copy of a mutable reference", body.span_at(editor.location))
    if route.exact and (nodes := nodes_on(editor, route)):
        _read(editor, position, nodes[0])
    else:
        require_read(editor, place, route)
    return borrows_in(editor, place)


def _read(editor: Editor, position: int, node: PlaceNode) -> None:
    parts = obtain_read(editor, node)
    cover = parts[0][0] if len(parts) == 1 else None
    if isinstance(cover, PlaceNode) and node.is_within(cover):
        chain = chain_to(editor, node)
        through = tuple(chain[chain.index(cover) : -1])
        if not any(place.type.is_reference for place in through):
            editor.emit(a.Read(position, node, least_held(editor.graph, cover, ALWAYS), through))
            return
    require_parts(editor, parts)


def read_tag(editor: Editor, place: Place) -> None:
    """A packed enum stays packed: many arms of a `match` never reach into it."""
    route = route_to(editor, place)
    is_unpacked = route.exact and any(map(editor.graph.expansions, nodes_on(editor, route)))
    if is_unpacked and editor.context.layout.has_tag(place.type):
        _read(editor, 0, route.nodes[0].child(TAG))
    else:
        require_read(editor, place, route)


def _move(editor: Editor, position: int, place: Place) -> list[Inflow]:
    context = editor.context
    route = route_to(editor, place)
    inflows = borrows_in(editor, place, moved=True)
    if route.behind is PointerKind.SHARED:
        forbidden(editor, place, route, Need.MOVE)
    elif route.behind is PointerKind.RAW:
        require_read(editor, place, route)
    elif context.is_direct(place.local) and not place.projections:
        obtain_exclusive(editor, context.top(place.local), Need.MOVE)
        return [Inflow(place.type.regions[0], context.top(place.local), Hold.EXCLUSIVE), *inflows]
    else:
        for node in nodes_on(editor, route):
            inflows = _move_out(editor, position, node, place, route.exact) + inflows
    if not place.projections:
        # A later drop of the moved local must not keep these borrows alive.
        live = context.liveness.after(editor.location)
        kept = [node for _, node in context.projections(place.local) if context.is_live(node, live)]
        return renamed(inflows, editor.label(kept)) if kept else inflows
    return inflows


def _move_out(
    editor: Editor, position: int, node: PlaceNode, place: Place, exact: bool
) -> list[Inflow]:
    inflows = []
    obtained = obtain_exclusive(editor, node, Need.MOVE)
    if exact and obtained and node.type.kind is Kind.MUT_REF:
        target = node.child(deref_step(node.type))
        note_lenders(editor, node, place.type, editor.location)
        expand(editor, node)
        labelled = detach(editor, node, Need.MOVE)[target]
        inflows = [Inflow(place.type.regions[0], labelled, Hold.EXCLUSIVE)]
    elif not exact:
        editor.require(Share(node), NEVER if obtained else ALWAYS)
        weaken(editor, node, ALWAYS)
    else:
        is_register = editor.context.is_register(node)
        editor.emit(a.Take(position, node, is_register and obtained))
        if is_register and not obtained:
            editor.require(Share(node))
    if obtained:
        editor.learned.moved_at.pop(node, None)
        editor.learned.moved_at[node] = editor.location
    if cause := _why_immovable(editor, place, node):
        editor.refuse(node, Need.MOVE, cause, place)
        editor.emit(a.Write(node, exact=False))
    return inflows


def _why_immovable(editor: Editor, place: Place, node: PlaceNode) -> Cause | None:
    """A panic may come at any time, and then these are used or dropped as if they were whole."""
    if is_indexed(place):
        return Cause.INDEXED
    if node.passes(StepKind.DEREF):
        return Cause.BEHIND_REFERENCE
    has_destructor = editor.context.body.definitions.has_destructor
    owners = place.types[: len(place.projections)]
    if any(owner.kind is Kind.ADT and has_destructor(owner) for owner in owners):
        return Cause.HAS_DESTRUCTOR
    return None

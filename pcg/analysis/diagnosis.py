"""Finds the likeliest reason why a node lacks a capability."""

from __future__ import annotations

from pcg.analysis.context import BodyContext, Learned
from pcg.borrowck.liveness import Live
from pcg.graph.conditions import values_of
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.faults import Cause, Fault, Need
from pcg.graph.graph import Graph
from pcg.graph.nodes import Node, PlaceNode, ProjectionNode, StepKind
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import Local
from pcg.mir.uses import destinations_of, places_of


def diagnose(
    context: BodyContext,
    learned: Learned,
    graph: Graph,
    live: Live,
    where: tuple[Location, Node, Need],
) -> Fault:
    location, node, need = where
    related = [other for other in graph.nodes() if _overlap(node, other)]
    if not related:
        return Fault(*where, Cause.UNALLOCATED)
    loans = [(n, edge) for n in related for edge in graph.outgoing(n) if not edge.expands]
    needs_value = need not in (Need.FREE, Need.DROP, Need.WRITE)
    if not loans or (needs_value and any(other in graph.uninitialised for other in related)):
        moves = [at for moved, at in learned.moved_at.items() if _overlap(node, moved)]
        return Fault(*where, Cause.UNINITIALISED, moves[-1] if moves else None)

    if need in (Need.READ, Need.SHARE):
        loans = [loan for loan in loans if _is_exclusive(*loan)] or loans
    holders = [
        (holder, lender, edge, _next_use(context, location, holder))
        for lender, edge in loans
        for holder in graph.descendants(edge.targets)
        if context.is_live(holder, live)
    ]

    def rank(candidate: tuple[Node, Node, Edge, Location | None]) -> tuple[bool, bool]:
        """A variable that the code goes on to use is to blame before one that is only dropped."""
        holder, _, _, use = candidate
        local = _local_of(holder)
        is_named = local is not None and context.body.variables[local].name is not None
        return not is_named, use is None or isinstance(context.body.statement(use), s.Drop)

    holder, lender, edge, use = min(holders, key=rank) if holders else (None, *loans[0], None)
    culprit = edge.location if edge.kind is EdgeKind.BORROW else learned.borrowed_at.get(lender)
    return Fault(*where, Cause.BORROWED, culprit, holder, use)


def _overlap(one: Node, other: Node) -> bool:
    if isinstance(one, PlaceNode) and isinstance(other, PlaceNode):
        return one.is_within(other) or other.is_within(one)
    return one == other


def _is_exclusive(lender: Node, edge: Edge) -> bool:
    return any(share.node == lender and 1 in values_of(share.amount) for share in edge.shares)


def _local_of(holder: Node) -> Local | None:
    is_target = isinstance(holder, PlaceNode) and holder.passes(StepKind.DEREF)
    if isinstance(holder, ProjectionNode) or (isinstance(holder, PlaceNode) and is_target):
        return holder.local
    return None


def _next_use(context: BodyContext, start: Location, holder: Node) -> Location | None:
    """The nearest use of the holder's variable, or failing that, its nearest drop."""
    if (local := _local_of(holder)) is None:
        return None
    body, drops = context.body, []
    points, seen = [start], {start}
    for location in points:
        statement = body.statement(location)
        mentions = [place for place in places_of(statement) if place.local == local]
        if body.place(local) in destinations_of(statement) and len(mentions) == 1:
            continue
        if mentions and not isinstance(statement, s.Drop):
            return location
        drops += [location] if mentions else []
        following = [Location(location.block, location.statement + 1)]
        if isinstance(statement, s.Terminator):
            following = [Location(block, 0) for block in context.cfg.successors[location.block]]
        points += [point for point in following if point not in seen]
        seen.update(following)
    return min(drops, key=lambda drop: drop.block in body.cleanup, default=None)

"""Whether a graph keeps a loan's place from being used. It reads edges, and applies no rule."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.graph.conditions import ALWAYS, NEVER, values_of
from pcg.graph.edges import EdgeKind
from pcg.graph.graph import Graph
from pcg.graph.nodes import Node, PathStep, PlaceNode, RemoteNode, StepKind
from pcg.mir.body import Body
from pcg.mir.places import Deref, Field, Place, Projection
from pcg.mir.types import Kind
from pcg.mir.uses import destinations_of, statements_of
from tests.judges.loans.scopes import Loan


class Blocking:
    def __init__(self, body: Body) -> None:
        written = {p for _, each in statements_of(body) for p in destinations_of(each)}
        self._fixed_arguments = {
            local
            for local in body.arguments
            if body.variables[local].type.kind is Kind.MUT_REF and body.place(local) not in written
        }

    def holds(self, graph: Graph, loan: Loan, *, exclusively: bool) -> bool:
        """True if, on some path, an edge blocks the place or the graph has no node for it."""
        covering: list[Node] = [
            node
            for node in graph.nodes()
            if isinstance(node, PlaceNode) and _overlaps(node, loan.place)
        ]
        if not any(graph.exists(node) == ALWAYS for node in covering):
            if loan.place.local not in self._fixed_arguments or covering:
                return True
            # The argument is dead, but the caller must not get its target back yet.
            covering = [RemoteNode(loan.place.local, 0, None)]
        return any(
            graph.unset(node) != NEVER or _is_lent(graph, node, exclusively) for node in covering
        )


def _is_lent(graph: Graph, node: Node, exclusively: bool) -> bool:
    return any(
        not exclusively or 1 in values_of(share.amount)
        for edge in graph.outgoing(node)
        if edge.kind not in (EdgeKind.UNPACK, EdgeKind.DEREF)
        for share in edge.shares
        if share.node == node
    )


def _overlaps(node: PlaceNode, place: Place) -> bool:
    """Whether the node contains the place, or is a part of the place's own memory."""
    beyond: Sequence[PathStep] = node.path[len(place.projections) :]
    return (
        node.local == place.local
        and node.label is None
        and all(map(_may_be, node.path, place.projections))
        and all(step.kind is not StepKind.DEREF for step in beyond)
    )


def _may_be(step: PathStep, projection: Projection) -> bool:
    match projection:
        case Field(index=index, variant=variant):
            return (step.kind, step.index, step.variant) == (StepKind.FIELD, index, variant)
        case Deref():
            return step.kind in (StepKind.DEREF, StepKind.CONTENT)
    return step.kind is StepKind.ELEMENTS

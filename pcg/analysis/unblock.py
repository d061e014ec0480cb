"""Unblock graphs: the order in which edges can be removed."""

from __future__ import annotations

from collections.abc import Iterable

from pcg.graph.conditions import NEVER, Condition, any_of, both, unless
from pcg.graph.edges import Edge
from pcg.graph.graph import Graph, State
from pcg.graph.nodes import Node

Removal = tuple[Edge, Condition]


def blocked(graph: Graph, edge: Edge) -> Condition:
    """The paths on which a target of the edge is itself blocked."""
    blockers = (other for target in edge.targets for other in graph.outgoing(target))
    return both(graph.edges[edge], any_of(graph.edges[other] for other in blockers))


def removal_order(edges: dict[Edge, Condition]) -> list[Removal]:
    """The edges, leaves first.

    Edges of different paths may form a cycle. It is broken by removing an edge first on the
    paths where it is free, so each path gets its own order. Edges in a cycle on one path, which
    only a program with a borrow error has, are left out.
    """
    if len(edges) == 1 and all(set(edge.targets).isdisjoint(edge.sources) for edge in edges):
        return list(edges.items())
    graph = Graph(State(edges, {}, {}))
    order: list[Removal] = []
    while graph.edges:
        before = len(order)
        for edge, condition in reversed(list(graph.edges.items())):
            if blocked(graph, edge) == NEVER:
                graph.remove(edge, condition)
                order.append((edge, condition))
        if len(order) == before:
            free = ((e, unless(c, blocked(graph, e))) for e, c in graph.edges.items())
            if (partly := next((r for r in free if r[1] != NEVER), None)) is None:
                break
            graph.remove(*partly)
            order.append(partly)
    return order


def unblock_graph(graph: Graph, nodes: Iterable[Node]) -> list[Removal]:
    """The removals after which nothing blocks the nodes."""
    edges = (edge for node in graph.descendants(nodes) for edge in graph.outgoing(node))
    return removal_order({edge: graph.edges[edge] for edge in edges})

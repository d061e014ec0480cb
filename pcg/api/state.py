"""One graph, as the library shows it."""

from __future__ import annotations

from collections.abc import Mapping

from pcg.analysis import capabilities
from pcg.analysis.aliases import is_exact_borrow
from pcg.api.names import condition_value, edge_value, look_up, name_nodes
from pcg.api.paths import unblockings
from pcg.api.values import Capability, Edge, Unblocking
from pcg.graph.conditions import ALWAYS
from pcg.graph.graph import Graph
from pcg.graph.nodes import Node, PlaceNode
from pcg.mir.body import Body


class State:
    """The graph at one point. `Analysis.state` makes it."""

    def __init__(
        self, body: Body, graph: Graph, held: Mapping[PlaceNode, capabilities.Capability]
    ) -> None:
        self._graph = graph
        self._held = held
        self._names = name_nodes(body, [*graph.nodes(), *held])

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(self._names.values())

    @property
    def edges(self) -> tuple[Edge, ...]:
        edges = (edge_value(self._names, *entry) for entry in self._graph.edges.items())
        return tuple(sorted(edges, key=str))

    @property
    def capabilities(self) -> dict[str, Capability]:
        """What may be done with each place that is a node. A packed place speaks for its parts."""
        return {self._names[node]: Capability[held.name] for node, held in self._held.items()}

    @property
    def alias_edges(self) -> tuple[Edge, ...]:
        """From each mutably borrowed place to a target that is certainly the same memory."""
        names = self._names
        edges = (
            Edge("alias", (names[e.sources[0]],), (names[e.targets[0]],), condition_value(paths))
            for e, paths in self._graph.edges.items()
            if is_exact_borrow(e) and isinstance(e.sources[0], PlaceNode)
        )
        return tuple(sorted(edges, key=str))

    def blockers(self, node: str) -> tuple[str, ...]:
        """The nodes that block this one on some path, directly or not."""
        found = set(self._graph.descendants([self._find(node)])[1:])
        return tuple(name for each, name in self._names.items() if each in found)

    def unblock(self, node: str) -> tuple[Unblocking, ...]:
        """The node's unblock graph: one list for each group of paths on which the node exists."""
        found = self._find(node)
        if found not in self._graph.nodes():  # A local that is never borrowed.
            return (Unblocking((), ()),)
        return tuple(
            Unblocking(
                tuple((source, join) for join, source in choices.items()),
                tuple(edge_value(self._names, edge, ALWAYS) for edge in edges),
            )
            for choices, edges in unblockings(self._graph.state, found, {})
        )

    def _find(self, name: str) -> Node:
        nodes = {text: node for node, text in self._names.items()}
        return look_up(nodes, name, "a node of this state")

    def __str__(self) -> str:
        held = ", ".join(f"{place}: {each}" for place, each in self.capabilities.items())
        return "\n".join([held, *map(str, self.edges)])

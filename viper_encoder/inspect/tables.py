"""Numbers values in the order in which they are met, so that an export holds each once."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from pcg.graph.edges import Edge
from pcg.graph.graph import Graph, State
from pcg.graph.nodes import Node, node_order

K = TypeVar("K", bound=Hashable)
Json = dict[str, object]


class Numbering(Generic[K]):
    def __init__(self, describe: Callable[[K], object]) -> None:
        self._describe = describe
        self._indices: dict[K, int] = {}
        self.rows: list[object] = []

    def __call__(self, key: K) -> int:
        if key not in self._indices:
            row = self._describe(key)
            self._indices[key] = len(self.rows)
            self.rows.append(row)
        return self._indices[key]


def sorted_nodes(state: State) -> list[Node]:
    return sorted(Graph(state).nodes(), key=node_order)


def sorted_edges(state: State) -> list[Edge]:
    def order(edge: Edge) -> tuple[object, ...]:
        return [*map(node_order, edge.sources)], [*map(node_order, edge.targets)], edge.kind.value

    return sorted(state.edges, key=order)

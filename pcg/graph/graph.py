"""A graph at one point (`State`), and the indexed form in which it is queried and changed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from attrs import frozen

from pcg.graph.conditions import (
    ALWAYS,
    NEVER,
    Amount,
    Condition,
    both,
    either,
    minus,
    unless,
    where_whole,
)
from pcg.graph.edges import Edge
from pcg.graph.nodes import Node, PlaceNode, ReadersNode

K = TypeVar("K")


@frozen
class State:
    """Every entry carries its validity condition. Capabilities follow from the three maps."""

    edges: Mapping[Edge, Condition]
    roots: Mapping[Node, Condition]
    """The nodes that no edge leads to: storage, remote nodes and the borrows of constants."""
    uninitialised: Mapping[Node, Condition]


EMPTY = State({}, {}, {})


def _widen(table: dict[K, Condition], key: K, condition: Condition) -> None:
    if condition != NEVER:
        table[key] = ALWAYS if condition == ALWAYS else either(table.get(key, NEVER), condition)


def _narrow(table: dict[K, Condition], key: K, condition: Condition) -> bool:
    """Returns whether the key stays on some path."""
    if condition == ALWAYS or (left := unless(table.get(key, NEVER), condition)) == NEVER:
        table.pop(key, None)
        return False
    table[key] = left
    return True


def _distinct(nodes: tuple[Node, ...]) -> Iterable[Node]:
    return nodes if len(nodes) == 1 else dict.fromkeys(nodes)


def _closure(start: Iterable[Node], neighbours: Callable[[Node], Iterable[Node]]) -> list[Node]:
    found = list(dict.fromkeys(start))
    seen = set(found)
    for node in found:
        for neighbour in neighbours(node):
            if neighbour not in seen:
                seen.add(neighbour)
                found.append(neighbour)
    return found


class Graph:
    def __init__(self, state: State = EMPTY) -> None:
        self.edges = dict(state.edges)
        self.roots = dict(state.roots)
        self.uninitialised = dict(state.uninitialised)
        self._outgoing: dict[Node, list[Edge]] = {}
        self._incoming: dict[Node, list[Edge]] = {}
        for edge in self.edges:
            self._index(edge)
        self._state: State | None = state

    @property
    def state(self) -> State:
        if self._state is None:
            self._state = State(self.edges.copy(), self.roots.copy(), self.uninitialised.copy())
        return self._state

    def nodes(self) -> list[Node]:
        return list({**self.roots, **self._incoming, **self._outgoing})

    def outgoing(self, node: Node) -> list[Edge]:
        return self._outgoing.get(node) or []

    def incoming(self, node: Node) -> list[Edge]:
        return self._incoming.get(node) or []

    def expansions(self, node: Node) -> list[Edge]:
        """The unpack or deref edges from a place: at most one on each path."""
        edges = self._outgoing.get(node)
        return [edge for edge in edges if edge.expands and edge.sources[0] == node] if edges else []

    def below(self, node: PlaceNode) -> Iterator[PlaceNode]:
        """The place and all that it is expanded to, parents first."""
        yield node
        for child in dict.fromkeys(n for edge in self.expansions(node) for n in edge.targets):
            assert isinstance(child, PlaceNode)
            yield from self.below(child)

    def descendants(self, nodes: Iterable[Node]) -> list[Node]:
        """The nodes, and all that block them on some path, nearest first."""
        return _closure(nodes, lambda n: (t for edge in self.outgoing(n) for t in edge.targets))

    def ancestors(self, nodes: Iterable[Node]) -> list[Node]:
        """The nodes, and all that they block on some path, nearest first."""
        return _closure(nodes, lambda n: (s for edge in self.incoming(n) for s in edge.sources))

    def exists(self, node: Node) -> Condition:
        condition = self.roots.get(node, NEVER)
        for edge in self._incoming.get(node, ()):
            condition = either(condition, self.edges[edge])
        return condition

    def held(self, node: Node) -> Amount:
        """How much of the node no edge blocks."""
        amount = self.exists(node)
        for edge in self.outgoing(node):
            for share in edge.shares:
                if share.node == node:
                    amount = minus(amount, both(share.amount, self.edges[edge]))
        return amount

    def whole(self, node: Node) -> Condition:
        return where_whole(self.held(node)) if node in self._outgoing else self.exists(node)

    def unset(self, node: Node) -> Condition:
        return self.uninitialised.get(node, NEVER)

    def add(self, edge: Edge, condition: Condition) -> None:
        if edge not in self.edges:
            self._index(edge)
        _widen(self.edges, edge, condition)
        self._state = None

    def remove(self, edge: Edge, condition: Condition) -> None:
        if not _narrow(self.edges, edge, condition):
            for index, nodes in ((self._outgoing, edge.sources), (self._incoming, edge.targets)):
                for node in _distinct(nodes):
                    if left := [each for each in index[node] if each is not edge and each != edge]:
                        index[node] = left
                    else:
                        del index[node]
        self._state = None

    def set_root(self, node: Node, condition: Condition, present: bool) -> None:
        if present or node in self.roots:
            (_widen if present else _narrow)(self.roots, node, condition)
            self._state = None

    def set_initialised(self, node: Node, condition: Condition, initialised: bool) -> None:
        if not initialised or node in self.uninitialised:
            (_narrow if initialised else _widen)(self.uninitialised, node, condition)
            self._state = None

    def with_readers(self, names: Mapping[Node, Node]) -> dict[Node, Node]:
        """A node's readers are named after it, so they must be renamed with it."""
        renamed = dict(names)
        for old, new in names.items():
            while (old := ReadersNode(old)) in self._incoming:
                new = renamed[old] = ReadersNode(new)
        return renamed

    def rename(self, renamed: Mapping[Node, Node]) -> None:
        touched = {e: self.edges[e] for n in renamed for e in self.outgoing(n) + self.incoming(n)}
        for edge, condition in touched.items():
            self.remove(edge, condition)
        for edge, condition in touched.items():
            self.add(edge.renamed(renamed), condition)
        for table in (self.roots, self.uninitialised):
            table.update({new: table.pop(old) for old, new in renamed.items() if old in table})
        self._state = None

    def _index(self, edge: Edge) -> None:
        # Lists are replaced, never changed, so a caller may edit the graph while it iterates.
        for index, nodes in ((self._outgoing, edge.sources), (self._incoming, edge.targets)):
            for node in _distinct(nodes):
                index[node] = [*index.get(node, ()), edge]

"""The edges of a graph. An edge's targets block its sources: it is the way back to them."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from attrs import field, frozen

from pcg.graph.conditions import Amount
from pcg.graph.nodes import Node
from pcg.mir.body import Location


class EdgeKind(Enum):
    UNPACK = "unpack"
    """From a place to its parts."""
    DEREF = "deref"
    """From a stored `&mut`, and the projections that it belongs to, to its target."""
    BORROW = "borrow"
    """From the places borrowed to the reference's target or lifetime projection."""
    FLOW = "borrow-flow"
    """From lifetime projections to a node that holds some of their borrows."""
    ENTRY = "entry"
    """From a remote node to the argument's own node, which is the same resource."""
    CALL = "call abstraction"
    LOOP = "loop abstraction"
    JOIN = "join abstraction"
    """Stands in for edges that have grown too many, or whose validity conditions have."""
    SIGNATURE = "signature"

    __hash__ = object.__hash__  # That of `Enum` is written in Python, and slow.


_EXPANSIONS = (EdgeKind.UNPACK, EdgeKind.DEREF)


class Share(NamedTuple):
    """How much of a node an edge blocks: all of it, or a fraction that leaves it readable."""

    node: Node
    amount: Amount = 1
    initialised: bool = True


@frozen(cache_hash=True)
class Edge:
    kind: EdgeKind
    shares: tuple[Share, ...]
    targets: tuple[Node, ...]
    location: Location | None = field(default=None, eq=False)
    is_alias: bool = False
    """Whether the target is the one source under another name, and the body reaches into it."""
    sources: tuple[Node, ...] = field(init=False, eq=False, repr=False)
    expands: bool = field(init=False, eq=False, repr=False)
    """Whether the targets are places below the first source."""

    @sources.default
    def _sources(self) -> tuple[Node, ...]:
        return tuple([share.node for share in self.shares])

    @expands.default
    def _expands(self) -> bool:
        return self.kind in _EXPANSIONS

    def renamed(self, names: Mapping[Node, Node]) -> Edge:
        shares = [Share(names.get(s.node, s.node), s.amount, s.initialised) for s in self.shares]
        targets = [names.get(node, node) for node in self.targets]
        return Edge(self.kind, tuple(shares), tuple(targets), self.location, self.is_alias)

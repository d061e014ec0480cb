"""The nodes of a graph. Each is a resource: the memory of a place, or a set of borrows."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from attrs import field, frozen

from pcg.mir.body import Location
from pcg.mir.places import Local
from pcg.mir.statements import BlockId
from pcg.mir.types import Region, Type


class Label(NamedTuple):
    """The point at which a node stopped being current, or at which a ghost node was made."""

    location: Location
    serial: int


class Moment(IntEnum):
    """The points before a block's first statement. Each has its own series of labels."""

    ARRIVAL = -1
    BEFORE_LOOP = -2
    LOOP_ENTRY = -3
    SIGNATURE = -4
    JOIN = -5
    BACK_EDGE = -6
    INVARIANT = -7
    EVERYWHERE = -8

    def of(self, block: BlockId) -> Location:
        return Location(block, self.value)


class StepKind(IntEnum):
    TAG = 0
    FIELD = 1
    CONTENT = 2
    """What a `Box` owns."""
    ELEMENTS = 3
    """Some elements of an array or slice."""
    REST = 4
    """All that the body does not mention."""
    DEREF = 5


@frozen(cache_hash=True, order=True)
class PathStep:
    kind: StepKind
    key: str
    type: Type = field(eq=False, order=False)
    name: str = field(default="", eq=False, order=False)
    variant: str | None = field(default=None, eq=False, order=False)
    index: int = field(default=0, eq=False, order=False)


@frozen(cache_hash=True)
class PlaceNode:
    """A place, or with a label, the memory that the place named at that point.

    For `r: &mut T`, the node `*r` is also the outer lifetime projection of `r`.
    """

    local: Local
    path: tuple[PathStep, ...]
    type: Type = field(eq=False)
    label: Label | None = None

    def child(self, step: PathStep) -> PlaceNode:
        return PlaceNode(self.local, (*self.path, step), step.type, self.label)

    def is_within(self, other: PlaceNode) -> bool:
        return (
            self.local == other.local
            and self.label == other.label
            and self.path[: len(other.path)] == other.path
        )

    def passes(self, kind: StepKind) -> bool:
        return kind in [step.kind for step in self.path]


@frozen(cache_hash=True)
class ProjectionNode:
    """A lifetime projection: the borrows in a local, under one of the lifetimes in its type.

    While the local is mutably borrowed, the current node is the paper's future node: borrows
    stored through the reference flow into it.
    """

    local: Local
    index: int
    label: Label | None = None


@frozen(cache_hash=True)
class RemoteNode:
    """What the caller lent under one lifetime of an argument: memory if typed, else borrows.

    One for the result is what the caller may store later, and its index is a universal region.
    """

    local: Local
    index: int
    type: Type | None = field(eq=False)


@frozen(cache_hash=True)
class FutureNode:
    """The borrows that the caller will hold under a universal region, besides the result."""

    region: Region
    label: Label | None = None


@frozen(cache_hash=True)
class ReadersNode:
    """The R capability of a node that a loop abstraction blocks with shared borrows alone."""

    owner: Node
    label: Label | None = None


@frozen(cache_hash=True)
class GhostNode:
    """Memory (if typed) or borrows without a place: an operand's, or a post-call projection."""

    role: str
    label: Label
    type: Type | None = field(default=None, eq=False)


Node = PlaceNode | ProjectionNode | RemoteNode | FutureNode | ReadersNode | GhostNode


def memory_type(node: Node) -> Type | None:
    """The type of the memory that the node stands for, or None for a set of borrows."""
    return node.type if isinstance(node, (PlaceNode, RemoteNode, GhostNode)) else None


def is_current(node: Node) -> bool:
    return not isinstance(node, RemoteNode) and node.label is None


def node_order(node: Node) -> tuple[object, ...]:
    """A sort key that does not depend on how the graph was built."""
    match node:
        case RemoteNode():
            return (0, node.local, node.index)
        case PlaceNode():
            return (1, node.local, -1, node.path, node.label or ())
        case ProjectionNode():
            return (1, node.local, node.index, (), node.label or ())
        case FutureNode():
            return (2, node.region, node.label or ())
        case ReadersNode():
            return (3, node_order(node.owner), node.label or ())
        case GhostNode():
            return (4, node.label, node.role)

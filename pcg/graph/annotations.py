"""Annotations: the operations that lead from one state to the next.

Each holds under its `condition`. A consumer can replay them one by one, and infer nothing.
`effects.py` says what each does to the graph.
"""

from __future__ import annotations

from enum import Enum

from attrs import field, frozen

from pcg.graph.conditions import ALWAYS, Amount, Condition
from pcg.graph.edges import Edge, Share
from pcg.graph.nodes import Node, PlaceNode


@frozen
class Contract:
    """What a function takes and gives back. An input that no edge blocks comes back at once."""

    inputs: tuple[Node, ...]
    outputs: tuple[Node, ...]
    edges: tuple[Edge, ...]


@frozen
class _Conditional:
    condition: Condition = field(default=ALWAYS, kw_only=True)


@frozen
class AddEdge(_Conditional):
    edge: Edge
    initialised: bool = True
    """False where a place with only W is unpacked."""


@frozen
class RemoveEdge(_Conditional):
    edge: Edge
    initialised: bool = True
    """False where places with only W are packed."""


@frozen
class Detach(_Conditional):
    """A stored `&mut` is moved or overwritten. Its target lives on, apart from it."""

    edge: Edge


@frozen
class Rename(_Conditional):
    """Nodes are labelled, or pass to another local with a move."""

    names: tuple[tuple[Node, Node], ...]


@frozen
class Create(_Conditional):
    """A root appears: fresh storage if not `initialised`, else what a constant borrows."""

    node: Node
    initialised: bool = True


@frozen
class Release(_Conditional):
    """A node is given up for good."""

    share: Share


@frozen
class Require(_Conditional):
    """The statement relies on a node, and leaves it as it is."""

    share: Share


@frozen
class Weaken(_Conditional):
    """E becomes W."""

    node: PlaceNode


@frozen
class Read(_Conditional):
    """The operand at `position` is a copy of the place, or is the tag that the place holds."""

    position: int
    node: PlaceNode
    amount: Amount
    through: tuple[PlaceNode, ...] = ()
    """The places above it that stay packed, as they are borrowed. `amount` is of the first."""


@frozen
class Take(_Conditional):
    """The operand at `position` moves out of the place."""

    position: int
    node: PlaceNode
    is_register: bool = False
    """A register has no storage that could be left behind, so its node goes with the value."""


@frozen
class Evaluate(_Conditional):
    """The statement computes its value. A call also adds the edges of its contract."""

    contract: Contract | None = None


@frozen
class Write(_Conditional):
    """The place gets the statement's value, or if it is not `exact`, some value."""

    node: PlaceNode
    overwrites: bool = False
    """Whether the place still has E, which is so only for values without parts."""
    exact: bool = True
    is_register: bool = False
    """A register's node comes with its value."""


class Stage(Enum):
    PREPARE = "prepare"
    """Before the packages."""
    SEND = "send"
    RECEIVE = "receive"


@frozen
class Relay(_Conditional):
    """One package hands `shares` to another, under the name `via`."""

    stage: Stage
    via: Node
    shares: tuple[Share, ...]


@frozen
class Abandon(_Conditional):
    """A package gives a place back with W alone, as it is uninitialised on another path."""

    stage: Stage
    node: Node


@frozen
class Package(_Conditional):
    """An abstraction edge replaces other edges. `body` is the unblock graph of its sources.

    A signature's edge goes to the caller, and leaves the graph as the body ended with it.
    """

    edge: Edge
    body: tuple[Annotation, ...]


@frozen
class ForgetEdge(_Conditional):
    """An edge goes, and does not give its sources back. A proof needs no step for it."""

    edge: Edge
    kept: tuple[Node, ...] = ()
    """Those of its targets that stay, as roots."""


@frozen
class ForgetRoot(_Conditional):
    """A root goes of which nothing is held any more. A proof needs no step for it."""

    node: Node


Annotation = (
    AddEdge
    | RemoveEdge
    | Detach
    | Rename
    | Create
    | Release
    | Require
    | Weaken
    | Read
    | Take
    | Evaluate
    | Write
    | Relay
    | Abandon
    | Package
    | ForgetEdge
    | ForgetRoot
)


def nodes_of(annotation: Annotation) -> tuple[Node, ...]:
    match annotation:
        case AddEdge(edge) | RemoveEdge(edge) | Detach(edge) | ForgetEdge(edge):
            return edge.sources + edge.targets
        case Package(edge, body):
            return edge.sources + edge.targets + tuple(n for part in body for n in nodes_of(part))
        case Rename(names):
            return tuple(node for pair in names for node in pair)
        case Release(share) | Require(share):
            return (share.node,)
        case Read(_, node, _, through):
            return (node, *through)
        case Create() | Weaken() | Take() | Write() | Abandon() | ForgetRoot():
            return (annotation.node,)
        case Relay(_, via, shares):
            return (via, *(share.node for share in shares))
        case Evaluate(contract):
            return contract.inputs + contract.outputs if contract else ()

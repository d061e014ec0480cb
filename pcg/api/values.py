"""The values that the library answers with. Nodes are named by text."""

from __future__ import annotations

from enum import IntEnum, StrEnum

from attrs import frozen

from pcg.mir.body import Location, Span

Point = Location
"""A statement: the number of its block, and its position there."""

CfgEdge = tuple[int, int]


class Phase(IntEnum):
    """The four steps that take a graph across a statement."""

    PRE_OPERANDS = 0
    """Ends dead borrows, and unpacks as far as the operands."""
    POST_OPERANDS = 1
    """Reads, moves or borrows the operands."""
    PRE_MAIN = 2
    """Makes the destination writable."""
    POST_MAIN = 3
    """Writes the destination."""


class Capability(StrEnum):
    EXCLUSIVE = "E"
    READ = "R"
    WRITE = "W"
    NONE = "∅"


def _when(condition: str | None) -> str:
    return f" if {condition}" if condition else ""


@frozen
class Edge:
    """The targets block the sources."""

    kind: str
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    condition: str | None = None
    """The CFG edges that a path must have taken, or None if it holds on all."""

    def __str__(self) -> str:
        sources, targets = ", ".join(self.sources), ", ".join(self.targets)
        return f"{self.kind} {{{sources}}} → {{{targets}}}{_when(self.condition)}"


@frozen
class Annotation:
    """One operation on the way from a state to the next."""

    kind: str
    nodes: tuple[str, ...]
    edges: tuple[Edge, ...]
    """The edges that it adds or removes."""
    text: str
    condition: str | None = None
    body: tuple[Annotation, ...] = ()
    """For a `package`, the operations that the new edge stands for."""

    def __str__(self) -> str:
        return self.text + _when(self.condition)


@frozen
class Unblocking:
    """The edges to remove, in order, on the paths that take all of `branches`."""

    branches: tuple[CfgEdge, ...]
    edges: tuple[Edge, ...]


@frozen
class Shape:
    """Where a signature lets borrows flow."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    flows: tuple[tuple[str, str], ...]
    """Each input with each output that it outlives."""
    coupled: tuple[Edge, ...]
    """The flows, grouped by the outputs that expire together."""


@frozen
class Place:
    """A local and a path into it. It prints as the name that the library's questions take."""

    name: str
    local: int
    """0 is the result, and the arguments follow."""
    steps: tuple[str, ...]
    """Each is `*`, `[_]` for any elements, or a field as `.x`, with its variant as `.Some.0`."""
    type: str

    def __str__(self) -> str:
        return self.name


@frozen
class Statement:
    """What a MIR statement does to places. It prints as MIR."""

    kind: str
    """`assign`, `call`, `drop`, `switch`, `assert`, `return`, `yield`, `asm` or `other`."""
    text: str
    span: Span
    copies: tuple[Place, ...] = ()
    """What it reads and leaves in place: also an index, and an enum whose variant it tests."""
    moves: tuple[Place, ...] = ()
    """Also what it drops."""
    shares: tuple[Place, ...] = ()
    """What it takes a `&` or a `*const` of."""
    lends: tuple[Place, ...] = ()
    """What it takes a `&mut` or a `*mut` of."""
    writes: tuple[Place, ...] = ()
    callee: str | None = None
    """A path such as `std::vec::Vec::push`, where `crate` is the function's own crate."""

    def __str__(self) -> str:
        return self.text


@frozen
class Slice:
    """Statements and arguments that belong together, and where they are in the source."""

    points: tuple[Point, ...]
    arguments: tuple[Place, ...]
    lines: tuple[int, ...]
    """In the function's own file."""
    spans: tuple[Span, ...]

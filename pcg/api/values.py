"""The values that the library answers with. Nodes and places are named by text."""

from __future__ import annotations

from enum import IntEnum, StrEnum

from attrs import frozen

from pcg.mir.body import Location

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

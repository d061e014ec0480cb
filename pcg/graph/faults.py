"""A capability that a statement needs and the graph lacks.

The analysis records it and goes on, with annotations that make the proof fail there. The fault
then words the message.
"""

from __future__ import annotations

from enum import Enum

from attrs import frozen

from pcg.graph.nodes import Node
from pcg.mir.body import Location
from pcg.mir.places import Place


class Need(Enum):
    READ = "read"
    SHARE = "borrowed"
    LEND = "mutably borrowed"
    MOVE = "moved"
    WRITE = "written"
    DROP = "dropped"
    FREE = "freed"
    GIVE_BACK = "given back"


class Cause(Enum):
    BORROWED = "borrowed"
    UNINITIALISED = "uninitialised"
    UNALLOCATED = "unallocated"
    BEHIND_SHARED = "behind a shared reference"
    BEHIND_REFERENCE = "behind a reference"
    INDEXED = "indexed"
    HAS_DESTRUCTOR = "part of a value with a destructor"
    ESCAPES = "escapes"
    """Its borrows flow where the signature does not let them."""


@frozen
class Fault:
    location: Location
    node: Node
    need: Need
    cause: Cause
    culprit: Location | None = None
    """The borrow or move that took the capability."""
    holder: Node | None = None
    """A node that is still in use and blocks `node`."""
    use: Location | None = None
    """Where the holder is next used or dropped."""
    place: Place | None = None
    """The place as the statement names it, where the node says less."""

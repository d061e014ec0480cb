"""A function body, with what the borrow checker knows about its regions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from attrs import field, frozen

from pcg.mir.definitions import Definitions, NoDefinitions
from pcg.mir.places import Local, Place
from pcg.mir.statements import BlockId, Statement
from pcg.mir.types import Region, Type


class Location(NamedTuple):
    block: BlockId
    statement: int

    def __str__(self) -> str:
        return f"bb{self.block}[{self.statement}]"


@frozen
class Span:
    """Lines and columns count from 1, columns in characters; the end is exclusive."""

    file: str
    """A path that opens from the current folder."""
    line: int
    column: int
    end_line: int
    end_column: int


@frozen
class Variable:
    type: Type
    name: str | None
    """None for the compiler's temporaries."""
    span: Span


@frozen
class Block:
    statements: tuple[Statement, ...]
    """The last one is the terminator."""
    spans: tuple[Span, ...]
    """One for each statement, always in the user's code. For a foreign macro, that is its call."""


Outlives = tuple[Region, Region]
"""`(a, b)` says that `a` outlives `b`: borrows may flow from `a` into `b`."""


@frozen
class Loan:
    location: Location
    region: Region


@frozen
class RegionFacts:
    universal: Mapping[Region, frozenset[Region]]
    """Each region of the signature, with those that it is declared or implied to outlive,
    itself included. A closure's requirements on its creator count as declared."""
    signature: Mapping[Region, Region]
    """The universal region behind each region in the types of the arguments and the result."""
    outlives_at: Mapping[Location, tuple[Outlives, ...]]
    outlives_everywhere: tuple[Outlives, ...]
    """The constraints that belong to no statement: those of the signature, and of annotations."""
    live_at_drop: Mapping[Location, frozenset[Region]]
    """For each `Drop`, the regions of its local's type that rustc lists as live there."""
    loans: tuple[Loan, ...] = ()
    ever_live: frozenset[Region] | None = None
    """The regions that rustc lists as live somewhere, if that is known."""


@frozen
class Assumption:
    """An unsafe operation that the function's own code performs."""

    operation: str
    """Reads on from "assumes": "that the call to `get_unchecked` is sound"."""
    span: Span
    is_about_std: bool = False
    """Whether it is that std's own code does not panic, and not some code that std calls."""


@frozen(eq=False)
class Body:
    name: str
    span: Span
    argument_count: int
    variables: Mapping[Local, Variable]
    blocks: Mapping[BlockId, Block]
    """Only those that execution can reach from block 0 without unwinding."""
    regions: RegionFacts
    captures: tuple[tuple[str, Place], ...] = ()
    """A closure's captured places, under their source names."""
    assumptions: tuple[Assumption, ...] = ()
    cleanup: Mapping[BlockId, Block] = field(factory=dict)
    """The blocks that only a panic reaches, or the drop of a suspended coroutine."""
    macro_calls: Mapping[Location, Span] = field(factory=dict)
    """For a statement whose span is in one of the crate's own macros, the call of that macro."""
    unwinds: bool = False
    """Whether the graphs are to cover the cleanup. The analysis then adds it to its `blocks`."""
    generics: tuple[str, ...] = ()
    """The names of the type and const parameters that it can see."""
    enclosing: str | None = None
    """For a closure or coroutine, the name of the innermost function, constant or static around
    it. None for any other body, also for a function that is declared within a closure."""
    is_constant: bool = False
    """Whether it is the initialiser of a constant or static, which the compiler runs."""
    is_destructor: bool = False
    """Whether it is certain to be the `drop` of an impl of std's `Drop`."""
    definitions: Definitions = field(factory=NoDefinitions, repr=False)

    @property
    def is_closure(self) -> bool:
        """Also true of a coroutine, such as the body of an `async fn`."""
        return self.enclosing is not None

    @property
    def arguments(self) -> range:
        return range(1, self.argument_count + 1)

    def place(self, local: Local) -> Place:
        return Place(local, self.variables[local].type)

    def statement(self, location: Location) -> Statement:
        return self.blocks[location.block].statements[location.statement]

    def span_at(self, location: Location) -> Span:
        return self.blocks[location.block].spans[location.statement]

"""Operands, rvalues, statements and terminators.

Unwinding is outside the model, so cleanup blocks and unwind, imaginary and coroutine-drop
edges are absent: `falseEdge` and `falseUnwind` are a `Goto` to their real target.
"""

from __future__ import annotations

from enum import Enum

from attrs import frozen

from pcg.mir.places import Local, Place
from pcg.mir.types import Region, Type

BlockId = int


@frozen
class Copy:
    place: Place


@frozen
class Move:
    place: Place


@frozen
class Constant:
    type: Type | None
    """None where the dump omits it (promoteds, named constants); the context then decides."""
    text: str
    """As a reader would write it: `3`, `true`, `Vec::<u8>::push`. Free of ids and spans."""
    value: int | None = None
    """The value of an integer (signed where its type is), a `char` or a `bool`."""


Operand = Copy | Move | Constant


@frozen
class Use:
    operand: Operand


class BorrowKind(Enum):
    SHARED = "&"
    MUTABLE = "&mut "
    FAKE = "&fake "
    RAW_CONST = "&raw const "
    RAW_MUT = "&raw mut "
    RAW_FAKE = "&raw const (fake) "


@frozen
class Borrow:
    kind: BorrowKind
    place: Place
    region: Region | None = None
    """None for raw borrows."""


@frozen
class Discriminant:
    place: Place


@frozen
class Operation:
    """A built-in operator under rustc's name for it: `Lt`, `AddWithOverflow`, `PtrMetadata`."""

    operator: str
    operands: tuple[Operand, ...]


@frozen
class Cast:
    operand: Operand
    type: Type
    kind: str
    """rustc's name for it: `IntToInt`, `Unsize`, `Transmute`."""


@frozen
class Aggregate:
    """A struct, variant, union, tuple, array, `[x; N]`, closure or coroutine."""

    name: str
    """`Point`, `Option::Some`, `{closure#0}`; `()` for a tuple and `[]` for an array."""
    operands: tuple[Operand, ...]
    """In field order, and complete: a closure has one for each captured place."""
    variant: str | None = None
    """The last segment of the path, if it may name a variant."""
    discriminant: int | None = None


Rvalue = Use | Borrow | Discriminant | Operation | Cast | Aggregate


@frozen
class Assign:
    place: Place
    rvalue: Rvalue


@frozen
class StorageLive:
    local: Local


@frozen
class StorageDead:
    local: Local


@frozen
class FakeRead:
    """The place must be readable, though no code reads it."""

    cause: str
    place: Place


@frozen
class Mention:
    """`PlaceMention` or `AscribeUserType`: the place is named, and nothing is accessed."""

    place: Place


@frozen
class Nop:
    """A statement without effect on memory, such as `ConstEvalCounter`."""

    text: str = "nop"


@frozen
class Goto:
    target: BlockId


@frozen
class Switch:
    operand: Operand
    cases: tuple[tuple[int, BlockId], ...]
    """Values are signed where the operand's type is."""
    otherwise: BlockId


@frozen
class Call:
    destination: Place
    function: Operand
    arguments: tuple[Operand, ...]
    target: BlockId | None
    """None if the call never returns. A tail call is a call into `_0` followed by a return."""


@frozen
class Drop:
    place: Place
    target: BlockId


@frozen
class Assert:
    condition: Operand
    expected: bool
    message: str
    target: BlockId


@frozen
class Yield:
    destination: Place
    value: Operand
    target: BlockId


@frozen
class InlineAsm:
    inputs: tuple[Operand, ...]
    outputs: tuple[Place, ...]
    targets: tuple[BlockId, ...]


@frozen
class Return:
    pass


@frozen
class Unreachable:
    pass


Terminator = Goto | Switch | Call | Drop | Assert | Yield | InlineAsm | Return | Unreachable
Statement = Assign | StorageLive | StorageDead | FakeRead | Mention | Nop | Terminator

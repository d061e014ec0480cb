"""Operands, rvalues, statements and terminators.

A terminator's `unwind` is the cleanup block that runs if it panics. It is None if nothing is left
to drop, if the process aborts, and if it cannot panic.
"""

from __future__ import annotations

from enum import Enum

from attrs import frozen

from pcg.mir.callees import Callee, ItemUse
from pcg.mir.paths import ItemPath
from pcg.mir.places import Local, Place
from pcg.mir.types import ConstParameter, Region, Type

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
    value: Value | None = None
    """None if it is not known, and for a type with just one value."""

    @property
    def number(self) -> int | None:
        """The value of an integer (signed where its type is), a `char` or a `bool`."""
        return self.value if isinstance(self.value, int) else None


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


class Operator(Enum):
    """The values are rustc's names. Plain `Add`, `Sub` and `Mul` wrap around."""

    ADD = "Add"
    SUB = "Sub"
    MUL = "Mul"
    DIV = "Div"
    REM = "Rem"
    SHL = "Shl"
    SHR = "Shr"
    ADD_WITH_OVERFLOW = "AddWithOverflow"
    SUB_WITH_OVERFLOW = "SubWithOverflow"
    MUL_WITH_OVERFLOW = "MulWithOverflow"
    BIT_AND = "BitAnd"
    BIT_OR = "BitOr"
    BIT_XOR = "BitXor"
    EQ = "Eq"
    NE = "Ne"
    LT = "Lt"
    LE = "Le"
    GT = "Gt"
    GE = "Ge"
    CMP = "Cmp"
    NOT = "Not"
    NEG = "Neg"
    OFFSET = "Offset"
    PTR_METADATA = "PtrMetadata"
    """Of a pointer to a slice or `str`, its length."""

    @property
    def is_checked(self) -> bool:
        """Whether it yields the wrapped result and a flag that says if it overflowed."""
        return self in _CHECKED


_CHECKED = (Operator.ADD_WITH_OVERFLOW, Operator.SUB_WITH_OVERFLOW, Operator.MUL_WITH_OVERFLOW)


@frozen
class Operation:
    operator: Operator
    operands: tuple[Operand, ...]


class CastKind(Enum):
    """The values are rustc's names."""

    INT_TO_INT = "IntToInt"
    INT_TO_FLOAT = "IntToFloat"
    FLOAT_TO_INT = "FloatToInt"
    FLOAT_TO_FLOAT = "FloatToFloat"
    PTR_TO_PTR = "PtrToPtr"
    FN_PTR_TO_PTR = "FnPtrToPtr"
    PTR_TO_INT = "PointerExposeProvenance"
    INT_TO_PTR = "PointerWithExposedProvenance"
    UNSIZE = "Unsize"
    MUT_TO_CONST_POINTER = "MutToConstPointer"
    ARRAY_TO_POINTER = "ArrayToPointer"
    REIFY_FN_POINTER = "ReifyFnPointer"
    UNSAFE_FN_POINTER = "UnsafeFnPointer"
    CLOSURE_FN_POINTER = "ClosureFnPointer"
    TRANSMUTE = "Transmute"
    SUBTYPE = "Subtype"


@frozen
class Cast:
    operand: Operand
    type: Type
    kind: CastKind


class AggregateKind(Enum):
    TUPLE = "tuple"
    ARRAY = "array"
    REPEAT = "repeat"
    """`[x; N]`, with one operand. The length is in the type."""
    ADT = "adt"
    """Of a union, the dump does not say which field is set."""
    CLOSURE = "closure"
    """Also a coroutine."""


@frozen
class Aggregate:
    kind: AggregateKind
    operands: tuple[Operand, ...]
    """In field order, and complete: a closure has one for each captured place."""
    name: str = ""
    """For people to read: `Point`, `Option::Some`, `{closure#0}`."""
    variant: str | None = None
    discriminant: int | None = None
    """The value that `discriminant` yields for `variant`, where that is known for certain."""
    function: str | None = None
    """The name of a closure's own body among the functions of its crate."""


Rvalue = Use | Borrow | Discriminant | Operation | Cast | Aggregate


@frozen
class Static:
    """The address of a static. It is a raw pointer if the static is `mut` or `extern`."""

    path: ItemPath


@frozen
class Pointer:
    """A shared reference to a constant: the promoted `&3`, or `const NAMES: &[u8]`."""

    target: Constant


@frozen
class ConstCall:
    """What a `const fn` returns, as in the promoted `&(1..=3)`."""

    callee: Callee
    arguments: tuple[Constant, ...]


Value = (
    int
    | bytes  # What a `&str` or a byte string points to.
    | Callee
    | Static
    | Pointer
    | ConstParameter
    | ItemUse  # A named constant that was not evaluated, such as `T::SIZE`.
    | ConstCall
    | Aggregate  # This and the next two have only constants for operands.
    | Operation
    | Cast
)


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
    is_checked: bool = False
    """Whether it counts as a read. The analysis sets this where the read might be refused."""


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
    """Also rustc's `falseEdge` and `falseUnwind`, whose other edges are never taken."""

    target: BlockId
    imaginary: BlockId | None = None
    """The next arm of a match, to which the borrow checker pretends that control may pass."""
    unwind: BlockId | None = None
    """At a loop's head, since the borrow checker pretends that every loop may panic."""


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
    unwind: BlockId | None = None

    @property
    def callee(self) -> Callee | None:
        """None for a call through a function pointer or a variable."""
        value = self.function.value if isinstance(self.function, Constant) else None
        return value if isinstance(value, Callee) else None


@frozen
class Drop:
    place: Place
    target: BlockId
    unwind: BlockId | None = None


class AssertKind(Enum):
    BOUNDS = "bounds"
    """Its operands are the length and the index."""
    OVERFLOW = "overflow"
    """Its operands are those of the operator. `MIN / -1` and too long a shift overflow too."""
    DIVISION_BY_ZERO = "division by zero"
    """Its operand is the dividend. The operator says whether this is `/` or `%`."""


@frozen
class Assert:
    condition: Operand
    expected: bool
    kind: AssertKind
    target: BlockId
    operator: Operator | None = None
    operands: tuple[Operand, ...] = ()
    """What the panic's message shows. They are read only if the check fails."""
    unwind: BlockId | None = None


@frozen
class Yield:
    destination: Place
    value: Operand
    target: BlockId
    drop: BlockId | None = None
    """What runs if the coroutine is dropped while it is suspended here."""


@frozen
class InlineAsm:
    inputs: tuple[Operand, ...]
    outputs: tuple[Place, ...]
    targets: tuple[BlockId, ...]
    unwind: BlockId | None = None


@frozen
class Return:
    pass


@frozen
class Unreachable:
    pass


class Exit(Enum):
    """The values are rustc's names."""

    RESUME = "resume"
    """The panic goes on in the caller."""
    ABORT = "terminate"
    COROUTINE_DROP = "coroutine_drop"
    """The suspended coroutine has been dropped."""


@frozen
class EndCleanup:
    exit: Exit


Terminator = (
    Goto | Switch | Call | Drop | Assert | Yield | InlineAsm | Return | Unreachable | EndCleanup
)
Statement = Assign | StorageLive | StorageDead | FakeRead | Mention | Nop | Terminator

"""Symbolic values. A value is taken apart here as far as the code has taken it apart, so that
Silver only sees the integers that matter:

    let pair = (a + 1, b);      Built(Scalar(a + 1), Packed(b))
    pair.0 < 5                  a + 1 < 5
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from attrs import define, field, frozen

from pcg.mir.callees import Callee, CallTarget
from viper_encoder import silver as v
from viper_encoder.values.model.shapes import ValueShape


@frozen
class Scalar:
    term: v.Expression
    sort: v.Sort = v.INT
    bits: int | None = None
    """If given, the integer is not negative, and no bit outside this mask is set."""


def boolean(term: v.Expression) -> Scalar:
    return Scalar(term, v.BOOL)


@frozen
class Packed:
    """A Silver term of the shape's sort, which nothing has looked into yet."""

    term: v.Expression
    shape: ValueShape
    guard: v.Expression = field(default=v.TRUE, eq=False)
    """Where this holds, the term is a real value, whose integers lie within their types."""


@define(eq=False)
class Prophecy:
    """The value that a borrowed place has when the borrow ends.

    Most are replaced by that value before anything reads them. The others become variables.
    """

    shape: ValueShape
    name: str
    length: v.Expression | None = None
    """Of a slice, which keeps its length."""
    guard: v.Expression = v.TRUE
    cause: str = ""
    """Why its value is not known, if the borrow has gone to code that is not followed."""
    variable: v.Variable | None = None


@frozen(eq=False)
class Built:
    """A struct, a tuple, a borrow, or an enum whose variant is known."""

    shape: ValueShape
    case: int
    fields: tuple[Value, ...]
    code: CallTarget | None = None
    """A closure's body."""
    prophecies: frozenset[Prophecy] = field(init=False)
    """Those that can still be replaced. Within any other kind of value they are variables."""

    @prophecies.default
    def _gather(self) -> frozenset[Prophecy]:
        found: frozenset[Prophecy] = frozenset()
        for each in self.fields:
            if isinstance(each, Prophecy):
                found |= {each}
            elif isinstance(each, Built) and each.prophecies:
                found |= each.prophecies
        return found


@frozen(eq=False)
class Sequence:
    """A list. Its length is kept apart, since most checks need nothing else."""

    shape: ValueShape
    length: v.Expression
    contents: v.Expression | tuple[Value, ...]
    guard: v.Expression = v.TRUE
    """Where this holds, its elements are real values. Only a clause can make others."""


@frozen(eq=False)
class JoinedValue:
    """One of two values, after a join. Each part is joined only when it is read."""

    shape: ValueShape
    condition: v.Expression
    then: Value
    otherwise: Value
    name: str


@frozen(eq=False)
class Patched:
    """A value of a type whose definition is not known, after writes to some of its fields."""

    shape: ValueShape
    base: Value
    fields: Mapping[Hashable, Value]


@frozen(eq=False)
class FunctionValue:
    """A function as a value."""

    shape: ValueShape
    callee: Callee


@frozen(eq=False)
class Tag:
    """The discriminant of an enum, which a `match` turns into tests of its variants."""

    subject: Value
    of: ValueShape
    shape: ValueShape


@frozen(eq=False)
class Moved:
    """What is left where a value may have been moved out. It owns no borrow."""


MOVED = Moved()

Value = (
    Scalar
    | Packed
    | Prophecy
    | Built
    | Sequence
    | JoinedValue
    | Patched
    | FunctionValue
    | Tag
    | Moved
)

"""The generated language: a fragment of Rust in which every move, borrow and deref is written."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from attrs import frozen

from tests.judges.differential.rust_types import UNIT, Type

Mode = Literal["copy", "move", "&", "&mut"]


@frozen
class Place:
    variable: str
    path: tuple[str, ...] = ()
    """Keys of `rust_types.parts`."""

    def then(self, *steps: str) -> Place:
        return Place(self.variable, (*self.path, *steps))


@frozen
class Use:
    type: Type
    mode: Mode
    place: Place


@frozen
class Apply:
    type: Type
    kind: Literal["any", "build", "call", "set", "closure", "move closure", "invoke"]
    """`any` is an unknown value that borrows nothing. `set` is a method with a two-phase
    receiver. A closure's operands are its captures, and `invoke` calls one."""
    name: str = ""
    """The variant that is built, or the function that is called."""
    operands: tuple[Expression, ...] = ()


Expression = Use | Apply


@frozen
class Let:
    variable: str
    type: Type
    value: Expression | None


@frozen
class Assign:
    place: Place
    value: Expression


@frozen
class Evaluate:
    value: Expression


@frozen
class Return:
    value: Expression


@frozen
class Jump:
    kind: Literal["break", "continue"]
    label: str


@frozen
class Control:
    kind: Literal["if", "while", "loop", "block"]
    blocks: tuple[Block, ...]
    label: str = ""


@frozen
class Match:
    scrutinee: Use
    """The enum's type and place, and the mode in which each arm binds its payload."""
    variable: str
    blocks: tuple[Block, ...]
    """One for each variant."""
    guard: Expression | None = None
    """Is evaluated once the first variant has been ruled out, in a guard that then fails."""


Statement = Let | Assign | Evaluate | Return | Jump | Control | Match
Block = tuple[Statement, ...]


@frozen
class Function:
    name: str
    parameters: tuple[tuple[str, Type], ...]
    body: Block
    result: Type = UNIT
    generics: str = "'a, 'b"


def unknown(wanted: Type) -> Apply:
    return Apply(wanted, "any")


def places_in(value: Expression | None) -> Iterator[Place]:
    if isinstance(value, Use):
        yield value.place
    elif value is not None:
        for operand in value.operands:
            yield from places_in(operand)

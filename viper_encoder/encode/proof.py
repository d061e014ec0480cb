"""What an encoder hands on: Silver, and where each of its lines comes from."""

from __future__ import annotations

from functools import cached_property

from attrs import frozen

from pcg.mir.body import Location, Span
from viper_encoder import silver as v
from viper_encoder.silver.printer import Listing, print_declaration
from viper_encoder.silver.unit import Point, Unit


@frozen
class Note:
    text: str
    """A label for the span: "`clock.0` is borrowed here"."""
    span: Span


@frozen(slots=False)
class Origin:
    location: Location | None
    """The statement behind the line; None for the contract and the prologue."""
    span: Span
    failure: str
    """What it means, in Rust terms, if Silicon fails this line."""
    notes: tuple[Note, ...] = ()
    """The borrows or moves that took the capability which the line needs."""
    is_fault: bool = False
    """Whether the analysis knows what is wrong here, and `failure` says so."""


@frozen
class Proof:
    unit: Unit
    """Each of its methods has an `Origin`, and so may any statement or clause."""
    fault: Origin | None = None
    """The first fault that the analysis met. A function that has one is never proved."""

    @cached_property
    def listings(self) -> tuple[Listing, ...]:
        return tuple(map(print_declaration, self.unit.methods))

    @cached_property
    def smoke_points(self) -> tuple[Point, ...]:
        """Each return and back edge. `assert false` must not be provable there."""
        statements = self.unit.statements()
        return tuple(point for point, each in statements if isinstance(each, v.SmokePoint))

    def line_of(self, point: Point) -> int:
        return self.listings[point.method].starts[point.statement]

    def origin(self, method: int, line: int) -> Origin:
        lines = self.listings[method].lines
        origin = lines[min(line, len(lines) - 1)].origin
        assert isinstance(origin, Origin)
        return origin

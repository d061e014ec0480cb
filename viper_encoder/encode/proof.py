"""What the encoder hands on: Silver, and where each of its lines comes from."""

from __future__ import annotations

from attrs import frozen

from pcg.mir.body import Location, Span
from viper_encoder.silver.unit import Unit


@frozen
class Note:
    text: str
    """A label for the span: "`clock.0` is borrowed here"."""
    span: Span


@frozen
class Origin:
    location: Location | None
    """The statement behind the line; None for the contract and the prologue."""
    span: Span
    failure: str
    """What it means, in Rust terms, if Silicon fails this line."""
    notes: tuple[Note, ...] = ()
    """The borrows or moves that took the capability which the line needs."""


@frozen
class Proof:
    unit: Unit
    origins: tuple[tuple[Origin, ...], ...]
    """For each of the unit's methods, one origin for each line of its text."""
    smoke_points: tuple[tuple[int, int], ...] = ()
    """Each return and back edge, as a method's index and the index of the line before which
    `assert false` must not be provable."""

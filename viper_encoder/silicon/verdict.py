"""What Silicon made of a unit, or of a member of a `.vpr` file."""

from __future__ import annotations

from typing import Literal

from attrs import frozen


@frozen
class Failure:
    method: int
    """An index into the unit's methods; 0 for a `.vpr` file."""
    line: int
    """An index into the lines of that method's text, or of the file."""
    id: str
    """Silicon's name for the error and its reason: `assert.failed:assertion.false`."""
    message: str
    column: int = 1
    """Counts from 1. Only set for a `.vpr` file."""
    file: str | None = None
    """Only set for a `.vpr` file, which may import others."""


@frozen
class Verdict:
    status: Literal["verified", "failed", "timeout", "error"]
    failures: tuple[Failure, ...] = ()
    """At least one if the status is `failed`."""
    reason: str = ""
    """What happened, if the status is `timeout` or `error`."""
    seconds: float = 0.0
    cached: bool = False


@frozen
class Member:
    """A method, function or predicate of a `.vpr` file. Lines count from 1."""

    name: str
    file: str
    line: int
    verdict: Verdict
    is_proof: bool = True
    """False for a mere declaration, of which Silicon checks only that it is well formed."""

"""What became of each function: the data behind every form of the report."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, get_args

from attrs import frozen

from pcg.mir.body import Assumption, Span
from viper_encoder.encode.proof import Note
from viper_encoder.values.goal import CheckKind
from viper_encoder.values.proof import Counterexample

Status = Literal["verified", "conditional", "failed", "unsupported", "timeout", "error"]
Stage = Literal["frontend", "analysis", "encoding", "silicon"]

STATUSES: tuple[Status, ...] = get_args(Status)
PROVED: tuple[Status, ...] = ("verified", "conditional")


@frozen
class SilverLine:
    """A line of the file that `encode -o` writes for the function. `number` counts from 1."""

    file: str
    number: int
    text: str


@frozen
class Diagnostic:
    """One check that Silicon failed."""

    message: str
    span: Span
    id: str
    notes: tuple[Note, ...] = ()
    silicon: str = ""
    """Silicon's own words, where `message` is in Rust's terms."""
    silver: SilverLine | None = None
    kind: str = "memory"
    counterexample: Counterexample | None = None
    advice: str = ""
    """Why it was not proved, and what would help."""


@frozen
class Tally:
    """A function's checks of one kind."""

    kind: str
    proved: int
    total: int


@frozen
class Row:
    name: str
    status: Status
    stage: Stage
    span: Span
    """The cause if it has a place, or else the function."""
    reason: str | None = None
    assumptions: tuple[Assumption, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    seconds: float = 0.0
    cached: bool = False
    valid_graph: bool = False
    """Whether the analysis ran to its end without a fault."""
    checks: tuple[Tally, ...] | None = None
    """None if there is no value proof."""


def count(rows: Iterable[Row]) -> dict[Status, int]:
    counts = dict.fromkeys(STATUSES, 0)
    for row in rows:
        counts[row.status] += 1
    return counts


def count_checks(rows: Iterable[Row]) -> list[Tally]:
    """For each kind of which there are any."""
    tallies = [tally for row in rows for tally in row.checks or ()]
    groups = ([each for each in tallies if each.kind == kind.value] for kind in CheckKind)
    return [
        Tally(own[0].kind, sum(each.proved for each in own), sum(each.total for each in own))
        for own in groups
        if own
    ]


def exit_code(rows: Iterable[Row]) -> int:
    statuses = {row.status for row in rows}
    if "failed" in statuses:
        return 1
    return 3 if statuses.difference(PROVED) else 0

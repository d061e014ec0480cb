"""The rows as a flat list of things to show at a place in the source, for editors and CI."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal

from attrs import frozen

from viper_encoder.report.rows import Diagnostic, Row, Status

Level = Literal["error", "warning", "note"]

LEVELS: dict[Status, Level] = {
    "failed": "error",
    "conditional": "note",
    "unsupported": "warning",
    "timeout": "warning",
    "error": "warning",
}


@frozen
class Finding:
    row: Row
    diagnostic: Diagnostic
    """A failure of the row's, or else an assumption or the reason for no verdict in that form."""

    @property
    def level(self) -> Level:
        return LEVELS[self.row.status]


def findings(rows: Iterable[Row]) -> Iterator[Finding]:
    for row in rows:
        if row.status == "conditional":
            for each in row.assumptions:
                yield Finding(row, Diagnostic(f"assumes {each.operation}", each.span, row.status))
        elif row.diagnostics:
            yield from (Finding(row, diagnostic) for diagnostic in row.diagnostics)
        elif row.status != "verified":
            yield Finding(row, Diagnostic(row.reason or row.status, row.span, row.status))

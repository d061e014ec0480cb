"""The Markdown tables of what became of the functions of some crates."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import frozen

from viper_encoder.report.rows import PROVED, STATUSES, Row, count
from viper_encoder.report.summary import by_reason

_COLUMNS = ("Crate", "Functions", "Valid graphs", *STATUSES, "Proved", "Seconds")
_MOST_REASONS = 15
_MOST_NAMES = 3


@frozen
class Result:
    title: str
    rows: tuple[Row, ...]
    seconds: float
    """From starting cargo to the last verdict, without the validity checker."""


def _line(*cells: object) -> str:
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def _percent(part: int, whole: int) -> str:
    """Rounded down, so that 100% means all."""
    return f"{part * 1000 // whole / 10:.1f}%" if whole else "-"


def table_row(result: Result) -> str:
    counts, total = count(result.rows), len(result.rows)
    valid = sum(row.valid_graph for row in result.rows)
    return _line(
        result.title,
        total,
        f"{valid} ({_percent(valid, total)})",
        *counts.values(),
        _percent(sum(counts[status] for status in PROVED), total),
        f"{result.seconds:.0f}",
    )


def _names(rows: Sequence[Row]) -> str:
    names = ", ".join(f"`{row.name}`" for row in rows[:_MOST_NAMES])
    return names + (f" and {len(rows) - _MOST_NAMES} more" if len(rows) > _MOST_NAMES else "")


def the_rest(rows: Sequence[Row]) -> list[str]:
    """The commonest reasons why a function was not proved, and the graphs that are not valid."""
    lines = []
    if groups := by_reason(rows):
        lines += ["", _line("Functions", "Status", "Reason", "Names"), "|--:|---|---|---|"]
        lines += [
            _line(len(group.rows), group.status, " ".join(group.reason.split()), _names(group.rows))
            for group in groups[:_MOST_REASONS]
        ]
    if others := [row for group in groups[_MOST_REASONS:] for row in group.rows]:
        lines.append(_line(len(others), "", "other reasons", _names(others)))
    if invalid := [row for row in rows if not row.valid_graph]:
        lines += ["", f"Without valid graphs: {_names(invalid)}."]
    return lines


def heading() -> list[str]:
    return [_line(*_COLUMNS), "|---" + "|--:" * (len(_COLUMNS) - 1) + "|"]

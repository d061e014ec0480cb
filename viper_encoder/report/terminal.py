"""The report of `verify` for people: failures in full, a line for each function, a summary."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from viper_encoder.report.rows import Diagnostic, Row, Status, count, count_checks
from viper_encoder.report.snippet import Source, snippet, where
from viper_encoder.report.style import Colour, Style
from viper_encoder.report.summary import by_reason

LONG_RUN = 50
"""With more functions than this, those that are proved are only counted."""

_MOST_ASSUMPTIONS = 10
_COLOURS: dict[Status, Colour] = {
    "verified": "green",
    "conditional": "cyan",
    "failed": "red",
    "unsupported": "yellow",
    "timeout": "yellow",
    "error": "yellow",
}


def report(rows: Sequence[Row], source: Source, style: Style, encode: str = "") -> Iterator[str]:
    """`encode` is the command that writes the files to which the failures point."""
    for row in rows:
        for diagnostic in row.diagnostics:
            yield from explain(diagnostic, source, style, row.name, encode)
            yield ""
    if len(rows) <= LONG_RUN:
        for row in rows:
            yield from status_lines(row, style)
        yield ""
    else:
        yield from _grouped(rows, style)
    if tallies := count_checks(rows):
        proved, total = sum(each.proved for each in tallies), sum(each.total for each in tallies)
        kinds = ", ".join(f"{each.kind} {each.proved}/{each.total}" for each in tallies)
        yield f"{proved} of {total} check{'s' * (total != 1)} proved: {kinds}"
    yield totals(rows, style)


def explain(
    diagnostic: Diagnostic,
    source: Source,
    style: Style,
    function: str = "",
    encode: str = "",
    level: str = "error",
) -> Iterator[str]:
    below = footnotes(diagnostic, function, encode)
    yield style(level, "red") + style(f": {diagnostic.message}", "bold")
    yield from snippet(diagnostic.span, diagnostic.notes, below, source, style)


def footnotes(diagnostic: Diagnostic, function: str = "", encode: str = "") -> list[str]:
    """What is said of a failure below its source lines, here and in an editor."""
    found = [f"in: {function}"] if function else []
    if diagnostic.counterexample and diagnostic.counterexample.call:
        found.append(f"note: `{diagnostic.counterexample.call}` shows it")
    if diagnostic.advice:
        found.append(f"help: {diagnostic.advice}")
    # Of a value proof Silicon only ever says that the line below might not hold.
    if diagnostic.silicon and diagnostic.kind == "memory":
        found.append(f"Silicon: {diagnostic.silicon}")
    if silver := diagnostic.silver:
        found.append(f"Silver: {silver.file}:{silver.number}: {silver.text}")
        if encode and diagnostic.kind == "memory":
            found.append(f"help: `{encode}` writes that file")
    return found


def status_lines(row: Row, style: Style) -> Iterator[str]:
    status = style(row.status, _COLOURS[row.status]) + " " * (11 - len(row.status))
    yield f"{status} {style(row.name)}"
    if row.status == "conditional":
        for each in row.assumptions:
            yield style(f"{'':11}   assumes {each.operation} ({where(each.span)})")
    elif row.reason and not row.diagnostics:
        yield style(f"{'':11}   {row.reason} ({where(row.span)})")


def totals(rows: Sequence[Row], style: Style) -> str:
    counts = [style(f"{n} {status}", _COLOURS[status]) for status, n in count(rows).items() if n]
    cached = sum(row.cached for row in rows)
    line = f"{len(rows)} function{'s' * (len(rows) != 1)}: {', '.join(counts)}"
    return f"{line} ({cached} from the cache)" if cached else line


def _commonest_assumptions(rows: Sequence[Row], style: Style) -> Iterator[str]:
    counts = Counter(
        text for row in rows for text in dict.fromkeys(a.operation for a in row.assumptions)
    )
    yield f"{style(f'{len(rows)} conditional', _COLOURS['conditional'])}, of which"
    for operation, number in counts.most_common(_MOST_ASSUMPTIONS):
        yield style(f"    {number} assume {operation}")
    if len(counts) > _MOST_ASSUMPTIONS:
        yield f"    and {len(counts) - _MOST_ASSUMPTIONS} more assumptions, which --json lists"


def _grouped(rows: Sequence[Row], style: Style) -> Iterator[str]:
    conditional = [row for row in rows if row.status == "conditional"]
    # With a value proof, most functions of a crate assume that some call does not panic.
    if len(conditional) > LONG_RUN and any(row.checks is not None for row in conditional):
        yield from _commonest_assumptions(conditional, style)
    else:
        for row in conditional:
            yield from status_lines(row, style)
    if conditional:
        yield ""
    for group in by_reason(rows):
        heading = style(f"{len(group.rows)} {group.status}", _COLOURS[group.status])
        yield f"{heading}: {style(group.reason)}"
        for row in group.rows[:5]:
            yield style(f"    {row.name} ({where(row.span)})")
        if len(group.rows) > 5:
            yield f"    and {len(group.rows) - 5} more, which --json lists"
        yield ""

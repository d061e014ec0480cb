"""The report of `verify --message-format json`: failures as cargo gives rustc's errors."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from pcg.mir.body import Span
from pcg.rustc.target import Target, with_artifacts
from viper_encoder.report import terminal
from viper_encoder.report.findings import Finding, findings
from viper_encoder.report.rows import Row
from viper_encoder.report.snippet import Source
from viper_encoder.report.style import Style

Json = dict[str, object]


def report(rows: Sequence[Row], target: Callable[[Row], Target], source: Source) -> list[Json]:
    """A function without a verdict is a warning. An assumption is no problem, and is left out."""
    raw_lines = cache(_raw_lines)
    shown = [(each, target(each.row)) for each in findings(rows) if each.level != "note"]
    return with_artifacts(
        (owner.message(_diagnostic(each, owner.root, source, raw_lines)) for each, owner in shown),
        shown[0][1].packages if shown else (),
    )


def _diagnostic(
    finding: Finding, root: Path | None, source: Source, raw_lines: Callable[[str], list[bytes]]
) -> Json:
    def mark(span: Span, label: str | None) -> Json:
        return _span(span, label, root, source(span.file), raw_lines(span.file))

    diagnostic, function = finding.diagnostic, finding.row.name
    rendered = terminal.explain(diagnostic, source, Style(), function, level=finding.level)
    return {
        "$message_type": "diagnostic",
        "message": diagnostic.message,
        "code": {"code": diagnostic.id, "explanation": None},
        "level": finding.level,
        "spans": [mark(diagnostic.span, None), *(mark(n.span, n.text) for n in diagnostic.notes)],
        "children": [_footnote(text) for text in terminal.footnotes(diagnostic, function)],
        "rendered": "\n".join(rendered) + "\n\n",
    }


def _footnote(text: str) -> Json:
    empty: Json = {"code": None, "spans": [], "children": [], "rendered": None}
    return {"message": text, "level": "note", **empty}


def _span(
    span: Span, label: str | None, root: Path | None, lines: Sequence[str], raw_lines: list[bytes]
) -> Json:
    """The span without a label is the primary one."""
    quoted = [
        {
            "text": text,
            "highlight_start": span.column if number == span.line else 1,
            "highlight_end": span.end_column if number == span.end_line else len(text) + 1,
        }
        for number, text in enumerate(lines[span.line - 1 : span.end_line], span.line)
    ]
    return {
        "file_name": _file_name(span.file, root),
        "byte_start": _offset(raw_lines, span.line, span.column),
        "byte_end": _offset(raw_lines, span.end_line, span.end_column),
        "line_start": span.line,
        "line_end": span.end_line,
        "column_start": span.column,
        "column_end": span.end_column,
        "is_primary": label is None,
        "text": quoted,
        "label": label,
        "suggested_replacement": None,
        "suggestion_applicability": None,
        "expansion": None,
    }


def _file_name(file: str, root: Path | None) -> str:
    """As cargo has it: from the workspace's folder, wherever the command was run."""
    if root is None:
        return file
    path = Path(file).absolute()
    return str(path.relative_to(root) if path.is_relative_to(root) else path)


def _raw_lines(file: str) -> list[bytes]:
    try:
        return Path(file).read_bytes().split(b"\n")
    except OSError:
        return []


def _offset(raw_lines: list[bytes], line: int, column: int) -> int:
    """Bytes are counted as they are on disk, with carriage returns and any byte order mark."""
    before = sum(len(each) + 1 for each in raw_lines[: line - 1])
    if line > len(raw_lines):
        return before
    if line == 1 and raw_lines[0].startswith(codecs.BOM_UTF8):
        column += 1
    return before + len(raw_lines[line - 1].decode(errors="replace")[: column - 1].encode())

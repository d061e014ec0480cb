"""The report of `verify --sarif`, in SARIF 2.1.0, for CI systems and editors."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from pcg.mir.body import Span
from viper_encoder.encode.proof import Note
from viper_encoder.report.rows import Row, Status

_RULES: dict[Status, tuple[str, str]] = {
    "failed": ("error", "Silicon could not prove the function memory safe."),
    "conditional": ("note", "The proof assumes that an unsafe operation is sound."),
    "unsupported": ("warning", "The function uses a Rust feature that is not modelled."),
    "timeout": ("warning", "There was no verdict in time."),
    "error": ("warning", "A fault of pcg-viper left the function without a verdict."),
}


def report(rows: Sequence[Row], version: str, notes: Sequence[str] = ()) -> dict[str, object]:
    rules = [
        {"id": rule, "shortDescription": {"text": text}, "defaultConfiguration": {"level": level}}
        for rule, (level, text) in _RULES.items()
    ]
    notifications = [{"level": "note", "message": {"text": note}} for note in notes]
    run = {
        "tool": {"driver": {"name": "pcg-viper", "version": version, "rules": rules}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "columnKind": "unicodeCodePoints",
        "results": [result for row in rows for result in _results(row)],
    }
    return {"version": "2.1.0", "runs": [run]}


def _results(row: Row) -> Iterator[dict[str, object]]:
    if row.status == "conditional":
        for each in row.assumptions:
            yield _result(row, f"assumes {each.operation}", each.span)
    elif row.diagnostics:
        for diagnostic in row.diagnostics:
            yield _result(row, diagnostic.message, diagnostic.span, diagnostic.notes)
    elif row.status != "verified":
        yield _result(row, row.reason or row.status, row.span)


def _result(row: Row, text: str, span: Span, notes: Sequence[Note] = ()) -> dict[str, object]:
    function = {"fullyQualifiedName": row.name, "kind": "function"}
    return {
        "ruleId": row.status,
        "level": _RULES[row.status][0],
        "message": _message(f"{row.name}: {text}"),
        "locations": [{"physicalLocation": _physical(span), "logicalLocations": [function]}],
        "relatedLocations": [
            {"id": index, "physicalLocation": _physical(note.span), "message": _message(note.text)}
            for index, note in enumerate(notes)
        ],
    }


def _message(text: str) -> dict[str, str]:
    # SARIF reads `[text](target)` as a link.
    return {"text": text.replace("](", "\\](")}


def _physical(span: Span) -> dict[str, object]:
    path = Path(span.file)
    if path.is_absolute() and path.is_relative_to(Path.cwd()):
        path = path.relative_to(Path.cwd())
    uri = path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
    region = {
        "startLine": span.line,
        "startColumn": span.column,
        "endLine": span.end_line,
        "endColumn": span.end_column,
    }
    return {"artifactLocation": {"uri": uri}, "region": region}

"""The report of `verify --json`."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.mir.body import Span
from viper_encoder.report.rows import Diagnostic, Row, Tally, count, count_checks

SCHEMA = 1


def report(rows: Sequence[Row], notes: Sequence[str] = ()) -> dict[str, object]:
    functions = [_row(row) for row in rows]
    checks = {each.kind: _checks([each]) for each in count_checks(rows)}
    return {
        "schema": SCHEMA,
        "functions": functions,
        "summary": count(rows),
        "checks": checks,
        "notes": list(notes),
    }


def _checks(tallies: Sequence[Tally]) -> dict[str, int]:
    proved, total = sum(each.proved for each in tallies), sum(each.total for each in tallies)
    return {"proved": proved, "total": total}


def counterexample(diagnostic: Diagnostic) -> dict[str, object] | None:
    example = diagnostic.counterexample
    return {"arguments": dict(example.arguments), "call": example.call} if example else None


def _row(row: Row) -> dict[str, object]:
    return {
        "name": row.name,
        "status": row.status,
        "stage": row.stage,
        "reason": row.reason,
        "location": _location(row.span),
        "assumptions": [
            {"operation": each.operation, "location": _location(each.span)}
            for each in row.assumptions
        ],
        "failures": [_failure(each) for each in row.diagnostics],
        "checks": _checks(row.checks or ()),
        "valid_graph": row.valid_graph,
        "seconds": round(row.seconds, 3),
        "cached": row.cached,
    }


def _failure(diagnostic: Diagnostic) -> dict[str, object]:
    silver = diagnostic.silver
    return {
        "message": diagnostic.message,
        "location": _location(diagnostic.span),
        "notes": [{"message": n.text, "location": _location(n.span)} for n in diagnostic.notes],
        "kind": diagnostic.kind,
        "counterexample": counterexample(diagnostic),
        "help": diagnostic.advice or None,
        "id": diagnostic.id,
        "silicon": diagnostic.silicon or diagnostic.message,
        "silver": silver and {"file": silver.file, "line": silver.number, "text": silver.text},
    }


def _location(span: Span) -> dict[str, object]:
    return {"file": span.file, "line": span.line, "column": span.column}

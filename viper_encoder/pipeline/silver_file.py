"""Rows for a `.vpr` file that the user wrote or edited. Failures point into that file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path

from pcg.errors import InputError
from pcg.mir.body import Span
from viper_encoder.report.rows import Diagnostic, Row
from viper_encoder.silicon import Failure, Member, Verifier


def verify_silver(path: Path, patterns: Sequence[str], verifier: Verifier) -> list[Row]:
    """A row for each method with a body, and for any other member that does not verify."""
    members = verifier.verify_file(path)
    proofs = [member for member in members if member.is_proof]
    for pattern in patterns:
        if not any(fnmatchcase(member.name, pattern) for member in proofs):
            near = get_close_matches(pattern, [member.name for member in proofs])
            hint = f"Did you mean {', '.join(near)}?" if near else "Leave it out to verify all."
            raise InputError(f"no method of {path} matches `{pattern}`. {hint}")

    def wanted(member: Member) -> bool:
        if not member.is_proof:
            return member.verdict.status != "verified"
        return not patterns or any(fnmatchcase(member.name, pattern) for pattern in patterns)

    rows = [_row(member, path) for member in members if wanted(member)]
    if not rows:
        raise InputError(f"{path} has no method with a body, so there is nothing to verify.")
    return rows


def diagnostic(failure: Failure, path: Path) -> Diagnostic:
    span = _point(failure.file or str(path), failure.line + 1, failure.column, path)
    return Diagnostic(failure.message, span, failure.id)


def _row(member: Member, path: Path) -> Row:
    verdict = member.verdict
    found = tuple(diagnostic(failure, path) for failure in verdict.failures)
    span = found[0].span if found else _point(member.file, member.line, 1, path)
    reason = found[0].message if found else verdict.reason or None
    return Row(member.name, verdict.status, "silicon", span, reason, (), found, verdict.seconds)


def _point(file: str, line: int, column: int, given: Path) -> Span:
    """Silicon's paths are absolute; the user's own spelling reads better."""
    same = os.path.realpath(file) == os.path.realpath(given)
    return Span(str(given) if same else file, line, column, line, column + 1)

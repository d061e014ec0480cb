"""The report of `verify --sarif`, in SARIF 2.1.0 as GitHub's code scanning reads it."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from attrs import frozen

from pcg.mir.body import Span
from viper_encoder.report.findings import LEVELS, Finding, findings
from viper_encoder.report.json_report import counterexample
from viper_encoder.report.rows import Row, Status

_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
_TOOL = "pcg-viper"
_ROOT = "%SRCROOT%"


@frozen
class _Rule:
    summary: str
    description: str
    help: str


_RULES: dict[Status, _Rule] = {
    "failed": _Rule(
        "Silicon could not prove the function.",
        "Silicon refuted a step of the function's proof, or could not complete it.",
        "The related locations show what is in the way. Run `pcg-viper verify` on the function "
        "for the failing line of Silver, and `pcg-viper inspect` for the state at each line.",
    ),
    "conditional": _Rule(
        "The proof rests on an assumption.",
        "The function is proved, provided that what is assumed at this place is true.",
        "Check the operation by other means, such as a review or Miri, or replace it by safe code.",
    ),
    "unsupported": _Rule(
        "The function uses a Rust feature that is not modelled.",
        "No proof was generated for the function, so nothing is known about it.",
        "Move the feature that the message names into a small function, so the rest is proved.",
    ),
    "timeout": _Rule(
        "There was no verdict in time.",
        "The function's translation or its proof reached the time limit, so nothing is known.",
        "Raise the limit with `--timeout`, or split the function.",
    ),
    "error": _Rule(
        "A fault of pcg-viper left the function without a verdict.",
        "The tool, Java or Z3 crashed on this function. That says nothing about the code.",
        "Run `pcg-viper doctor`. If it finds no problem, report the message with the function.",
    ),
}


def report(
    rows: Sequence[Row], version: str, root: Path, notes: Sequence[str] = ()
) -> dict[str, object]:
    """Paths are given from `root`, which has no symbolic link in it."""
    driver = {"name": _TOOL, "version": version, "rules": list(map(_rule, _RULES))}
    notifications = [{"level": "note", "message": _message(note)} for note in notes]
    run = {
        "tool": {"driver": driver},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "originalUriBaseIds": {_ROOT: {"uri": root.as_uri().removesuffix("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "results": [_result(finding, root) for finding in findings(rows)],
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def is_own(content: bytes) -> bool:
    """Whether a file is such a report, with no other tool's results merged into it."""
    try:
        return [run["tool"]["driver"]["name"] for run in json.loads(content)["runs"]] == [_TOOL]
    except (ValueError, LookupError, TypeError, RecursionError):
        return False


def _rule(status: Status) -> dict[str, object]:
    rule = _RULES[status]
    return {
        "id": status,
        "shortDescription": {"text": rule.summary},
        "fullDescription": {"text": rule.description},
        "help": {"text": rule.help, "markdown": rule.help},
        "defaultConfiguration": {"level": LEVELS[status]},
    }


def _result(finding: Finding, root: Path) -> dict[str, object]:
    row, diagnostic = finding.row, finding.diagnostic
    function = {"fullyQualifiedName": row.name, "kind": "function"}
    advice = f" ({diagnostic.advice})" if diagnostic.advice else ""
    return {
        "ruleId": row.status,
        "ruleIndex": list(_RULES).index(row.status),
        "level": finding.level,
        "properties": _properties(finding),
        "message": _message(f"{row.name}: {diagnostic.message}{advice}"),
        "locations": [{**_location(diagnostic.span, root), "logicalLocations": [function]}],
        "relatedLocations": [
            {"id": index, **_location(note.span, root), "message": _message(note.text)}
            for index, note in enumerate(diagnostic.notes)
        ],
    }


def _properties(finding: Finding) -> dict[str, object]:
    if finding.row.status != "failed":
        return {}
    return {"kind": finding.diagnostic.kind, "counterexample": counterexample(finding.diagnostic)}


def _message(text: str) -> dict[str, str]:
    # SARIF reads `{0}` as a placeholder, and `[text](target)` as a link.
    if "](" in text:
        text = re.sub(r"[\[\]]", r"\\\g<0>", text)
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _location(span: Span, root: Path) -> dict[str, object]:
    path = Path(span.file).resolve()
    artifact = {"uri": path.as_uri()}
    if path.is_relative_to(root):
        artifact = {
            "uri": quote(os.fsencode(path.relative_to(root).as_posix())),
            "uriBaseId": _ROOT,
        }
    region = {
        "startLine": span.line,
        "startColumn": span.column,
        "endLine": span.end_line,
        "endColumn": span.end_column,
    }
    return {"physicalLocation": {"artifactLocation": artifact, "region": region}}

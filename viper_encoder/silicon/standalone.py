"""Verifies a `.vpr` file as its author wrote it, with a verdict for each of its members."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from pathlib import Path

from pcg.errors import InputError
from viper_encoder.silicon.verdict import Failure, Member, Verdict
from viper_encoder.silicon.watchdog import Stopped, follow
from viper_encoder.silicon.worker import Event, Worker

# For `f`, the termination plugin adds `f_termination_proof`, `f_pres_termination_proof` and so on.
_PROOF_SUFFIX = r"(?:_pres|_posts)?_termination_proof[\d_]*"


class InvalidSilverError(InputError):
    """The file does not parse, type-check or pass Silver's consistency checks."""

    def __init__(self, failures: tuple[Failure, ...]) -> None:
        super().__init__("\n".join(f"{f.file}:{f.line + 1}: {f.message}" for f in failures))
        self.failures = failures


def verify_file(path: Path, worker: Callable[[], Worker], timeout: float) -> list[Member]:
    """Starts again, and skips a method, whenever that method times out or crashes."""
    given_up: dict[str, Verdict] = {}
    while True:
        members: dict[str, Event] = {}
        reports: dict[str, Event] = {}
        current = worker()
        current.submit(path, "stock", given_up)
        for event in follow(current, timeout, lambda member: member["name"]):
            if isinstance(event, Stopped):
                trouble = Verdict("timeout" if event.timed_out else "error", reason=event.reason)
                culprits = [
                    name
                    for name, member in members.items()
                    if name in event.suspects and member["kind"] == "method"
                ]
                if not set(culprits) - set(given_up):
                    return [Member(path.name, str(path), 1, trouble)]
                given_up |= dict.fromkeys(culprits, trouble)
            elif event["event"] == "invalid":
                raise InvalidSilverError(tuple(_failure(e, path) for e in event["errors"]))
            elif event["event"] == "members":
                members = {member["name"]: member for member in event["members"]}
            elif event["event"] == "member":
                reports[event["name"]] = event
            else:
                return _verdicts(path, members, reports, event, given_up)


def _verdicts(
    path: Path,
    members: dict[str, Event],
    reports: dict[str, Event],
    done: Event,
    given_up: dict[str, Verdict],
) -> list[Member]:
    """An error belongs to the member that was being verified when it arose.

    Its position proves nothing: a macro's lines are shared, and so may a line be.
    """
    failures: dict[str, list[Failure]] = {name: [] for name in members}
    for report in done["rewritten"]:
        for name in _owners(report["name"], members):
            failures[name] += (_failure(error, path) for error in report["errors"])
    owned = {failure for found in failures.values() for failure in found}
    stray = tuple(f for error in done["errors"] if (f := _failure(error, path)) not in owned)

    rows = [Member(path.name, str(path), 1, Verdict("failed", stray), False)] if stray else []
    for name, member in members.items():
        seconds = reports.get(name, {}).get("seconds", 0.0)
        if name in given_up:
            verdict = given_up[name]
        elif failures[name]:
            verdict = Verdict("failed", tuple(dict.fromkeys(failures[name])), seconds=seconds)
        elif stray and member["proof"]:
            verdict = Verdict("error", reason=f"an error may be its own: {stray[0].message}")
        else:
            verdict = Verdict("verified", seconds=seconds)
        file, line = _file(member) or str(path), max(member["line"], 1)
        rows.append(Member(name, file, line, verdict, member["proof"]))
    return sorted(rows, key=lambda row: (row.file, row.line))


def _owners(reporter: str, members: dict[str, Event]) -> list[str]:
    if reporter in members:
        return [reporter]
    return [name for name in members if re.fullmatch(re.escape(name) + _PROOF_SUFFIX, reporter)]


def _failure(error: Event, path: Path) -> Failure:
    message = " ".join(re.sub(r" ?\([^()]*@[\d.-]+\)", "", error["message"]).split())
    line, column = max(error["line"] - 1, 0), max(error["column"], 1)
    return Failure(0, line, error["id"], message, column, _file(error) or str(path))


def _file(event: Event) -> str:
    """The worker takes every path for UTF-8, whatever our own locale."""
    return os.fsdecode(event["file"].encode(errors="replace"))

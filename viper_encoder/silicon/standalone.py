"""Verifies a `.vpr` file as its author wrote it, with a verdict for each of its members."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from pcg.errors import InputError
from viper_encoder.silicon.verdict import Failure, Member, Verdict
from viper_encoder.silicon.watchdog import Stopped, follow
from viper_encoder.silicon.worker import Event, Worker


class InvalidSilverError(InputError):
    """The file does not parse, type-check or pass Silver's consistency checks."""

    def __init__(self, failures: tuple[Failure, ...]) -> None:
        super().__init__("\n".join(f"{f.file}:{f.line + 1}: {f.message}" for f in failures))
        self.failures = failures


def verify_file(path: Path, worker: Callable[[], Worker], timeout: float) -> list[Member]:
    """Starts again without a method's body whenever that method times out or crashes."""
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
                return _verdicts(path, members, reports, event["errors"], given_up)


def _verdicts(
    path: Path,
    members: dict[str, Event],
    reports: dict[str, Event],
    errors: list[Event],
    given_up: dict[str, Verdict],
) -> list[Member]:
    """Only the final errors count: plugins such as `refute` rewrite those reported on the way."""
    failures: dict[str, list[Failure]] = {name: [] for name in members}
    for error in errors:
        reporters = [name for name in members if error in reports.get(name, {}).get("errors", ())]
        above = [
            name
            for name, member in members.items()
            if member["file"] == error["file"] and member["line"] <= error["line"]
        ]
        nearest = max(above, key=lambda name: members[name]["line"], default=path.name)
        for name in reporters or [nearest]:
            failures.setdefault(name, []).append(_failure(error, path))

    rows = []
    for name, found in failures.items():
        member = members.get(name, {"file": "", "line": 1, "proof": False})
        seconds = reports.get(name, {}).get("seconds", 0.0)
        verdict = Verdict("failed" if found else "verified", tuple(found), seconds=seconds)
        file, line = member["file"] or str(path), max(member["line"], 1)
        rows.append(Member(name, file, line, given_up.get(name, verdict), member["proof"]))
    return sorted(rows, key=lambda row: (row.file, row.line))


def _failure(error: Event, path: Path) -> Failure:
    message = " ".join(re.sub(r" ?\([^()]*@[\d.-]+\)", "", error["message"]).split())
    line, column = max(error["line"] - 1, 0), max(error["column"], 1)
    return Failure(0, line, error["id"], message, column, error["file"] or str(path))

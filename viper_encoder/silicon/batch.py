"""Verifies several units in one call of Silicon, and gives each its own verdict."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from viper_encoder.silicon.launch import Profile
from viper_encoder.silicon.verdict import Failure, Verdict
from viper_encoder.silicon.watchdog import Stopped, follow
from viper_encoder.silicon.worker import Event, Worker
from viper_encoder.silver.link import link, rename
from viper_encoder.silver.unit import Unit

_POSITION = re.compile(r" ?\(batch\.vpr@[\d.-]+\)")


def verify_batch(
    units: Sequence[Unit], worker: Callable[[], Worker], timeout: float
) -> Iterator[tuple[int, Verdict]]:
    """`worker` gives a live worker, starting a new one if the last was killed."""
    doubtful = []
    for index, verdict in _verify(units, worker, "quick", timeout):
        if verdict.status == "failed" and units[index].expected_to_hold:
            doubtful.append(index)
        else:
            yield index, verdict
    if doubtful:
        for index, verdict in _verify([units[i] for i in doubtful], worker, "thorough", timeout):
            yield doubtful[index], verdict


def _verify(
    units: Sequence[Unit], worker: Callable[[], Worker], profile: Profile, timeout: float
) -> Iterator[tuple[int, Verdict]]:
    """A unit is blamed for invalid Silver or a crash only once that has happened to it alone."""
    groups = [list(range(len(units)))]
    retried: set[int] = set()
    while groups:
        group = groups.pop()
        call = _Call([units[i] for i in group])
        for index, verdict in call.run(worker(), profile, timeout):
            yield group[index], verdict
        rest = [i for index, i in enumerate(group) if index not in call.settled]
        suspects = [group[index] for index in sorted(call.suspects - call.settled)]
        if not rest:
            continue
        trouble = call.trouble
        # A crash may come from outside, or from what ran before, so it gets a second try.
        if len(group) == 1 and (not call.crashed or group[0] in retried):
            yield group[0], trouble
        elif suspects or len(rest) == 1:
            suspects = suspects or rest
            retried.update(suspects)
            groups += filter(
                None, ([i for i in rest if i not in suspects], *([i] for i in suspects))
            )
        elif len(rest) < len(group):
            groups.append(rest)
        else:
            groups += [rest[len(rest) // 2 :], rest[: len(rest) // 2]]


class _Call:
    """One call of Silicon. If it leaves units unsettled, `trouble` says why."""

    def __init__(self, units: Sequence[Unit]) -> None:
        program = link(units)
        self.settled: set[int] = set()
        self.suspects: set[int] = set()
        self.trouble = Verdict("error", reason="Silicon gave no verdict")
        self.crashed = False
        self._program = program
        self._units = range(len(program.names))
        self._users: dict[str, list[int]] = {}
        for unit, names in enumerate(program.names):
            for name in names.values():
                self._users.setdefault(name, []).append(unit)
        self._lines: dict[str, int] = {}
        # A method that Silicon never got to see must keep its unit from a verdict.
        self._awaited = [
            {names[name] for method in unit.methods for name in method.names}
            for unit, names in zip(units, program.names, strict=True)
        ]
        self._failures: list[list[Failure]] = [[] for _ in self._units]
        self._seconds = [0.0 for _ in self._units]

    def run(
        self, worker: Worker, profile: Profile, timeout: float
    ) -> Iterator[tuple[int, Verdict]]:
        worker.submit_text(self._program.text, profile)
        for event in follow(worker, timeout, self._owner):
            for unit, verdict in self._handle(event, timeout):
                if unit not in self.settled:
                    self.settled.add(unit)
                    yield unit, verdict

    def _handle(self, event: Event | Stopped, timeout: float) -> Iterator[tuple[int, Verdict]]:
        if isinstance(event, Stopped):
            suspects = [unit for unit in self._units if unit in event.suspects]
            if event.timed_out:
                self.trouble = Verdict("timeout", reason=event.reason, seconds=timeout)
                yield from ((unit, self.trouble) for unit in suspects)
            else:
                self.trouble = Verdict("error", reason=f"Silicon crashed: {event.reason}")
                self.crashed = True
                self.suspects.update(suspects)
        elif event["event"] == "invalid":
            self.trouble = self._invalid(0, event["errors"][0])
            self.suspects.update(u for e in event["errors"] if (u := self._owner(e)) is not None)
        elif event["event"] == "members":
            for member in event["members"]:
                self._lines[member["name"]] = member["line"]
                for unit in self._users.get(member["name"], ()):
                    self._awaited[unit].add(member["name"])
        elif event["event"] == "member":
            yield from self._member(event)

    def _member(self, event: Event) -> Iterator[tuple[int, Verdict]]:
        """A unit is settled once its methods and all its declarations have been reported."""
        start = self._program.position(self._lines[event["name"]])
        for unit in self._users.get(event["name"], ()):
            if start is None and event["errors"]:
                yield unit, self._invalid(unit, event["errors"][0])
                continue
            if start is not None:
                self._seconds[unit] += event["seconds"]
                for error in event["errors"]:
                    at = self._program.position(error["line"])
                    _, method, line = at if at and at.unit == unit else start
                    message = self._message(unit, error)
                    self._failures[unit].append(Failure(method, line, error["id"], message))
            self._awaited[unit].discard(event["name"])
            if not self._awaited[unit]:
                failures = tuple(sorted(set(self._failures[unit]), key=_order))
                seconds = self._seconds[unit]
                yield unit, Verdict("failed" if failures else "verified", failures, "", seconds)

    def _owner(self, located: Event) -> int | None:
        position = self._program.position(located["line"])
        return position.unit if position else None

    def _invalid(self, unit: int, error: Event) -> Verdict:
        reason = f"the generated Silver is invalid: {self._message(unit, error)}"
        lines = self._program.text.split("\n")
        if 0 < error["line"] <= len(lines):
            reason += f" (at `{rename(lines[error['line'] - 1], self._original(unit))[:160]}`)"
        return Verdict("error", reason=reason)

    def _message(self, unit: int, error: Event) -> str:
        return " ".join(rename(_POSITION.sub("", error["message"]), self._original(unit)).split())

    def _original(self, unit: int) -> dict[str, str]:
        return {new: old for old, new in self._program.names[unit].items()}


def _order(failure: Failure) -> tuple[int, int, str]:
    return failure.method, failure.line, failure.message

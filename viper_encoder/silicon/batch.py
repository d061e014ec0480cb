"""Verifies several units in one call of Silicon, and gives each its own verdict."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from viper_encoder.silicon.canonical import rename_in_message
from viper_encoder.silicon.launch import Profile
from viper_encoder.silicon.verdict import Failure, Verdict
from viper_encoder.silicon.watchdog import Stopped, follow
from viper_encoder.silicon.worker import Event, Worker
from viper_encoder.silver.link import Position, link
from viper_encoder.silver.unit import Unit, UnitProfile

_POSITION = re.compile(r" ?\(batch\.vpr@[\d.-]+\)")
_END = "the end of the call"
"""Awaited like a member where plugins run: a failed proof of termination is reported only then."""
_ATTEMPTS: dict[UnitProfile, tuple[Profile, ...]] = {
    "permissions": ("quick", "thorough"),
    "values": ("values",),
    "integers": ("integers",),
}


def verify_batch(
    units: Sequence[Unit], worker: Callable[[], Worker], timeout: float
) -> Iterator[tuple[int, Verdict]]:
    """`worker` gives a live worker, starting a new one if the last was killed."""
    for kind, profiles in _ATTEMPTS.items():
        pending = [index for index, unit in enumerate(units) if unit.profile == kind]
        for profile in profiles:
            tried, pending = pending, []
            for index, verdict in _verify([units[i] for i in tried], worker, profile, timeout):
                is_doubtful = verdict.status == "failed" and units[tried[index]].expected_to_hold
                if is_doubtful and profile != profiles[-1]:
                    pending.append(tried[index])
                else:
                    yield tried[index], verdict


def _verify(
    units: Sequence[Unit], worker: Callable[[], Worker], profile: Profile, timeout: float
) -> Iterator[tuple[int, Verdict]]:
    """A unit is blamed for invalid Silver or a crash only once that has happened to it alone."""
    groups = [list(range(len(units)))] if units else []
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
        program = link(units, comments=False)
        self.settled: set[int] = set()
        self.suspects: set[int] = set()
        self.trouble = Verdict("error", reason="Silicon gave no verdict")
        self.crashed = False
        self._program = program
        self._units = range(len(program.names))
        self._members: dict[str, Event] = {}
        # A method that Silicon never got to see must keep its unit from a verdict.
        self._awaited = [
            {names[method.name] for method in unit.methods}
            for unit, names in zip(units, program.names, strict=True)
        ]
        self._failures: list[list[Failure]] = [[] for _ in self._units]
        self._seconds = [0.0 for _ in self._units]

    def run(
        self, worker: Worker, profile: Profile, timeout: float
    ) -> Iterator[tuple[int, Verdict]]:
        if profile == "values":
            for awaited in self._awaited:
                awaited.add(_END)
        worker.submit_program(self._program, profile)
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
                self._members[member["name"]] = member
                for unit in self._users(member):
                    self._awaited[unit].add(member["name"])
        elif event["event"] == "member":
            yield from self._member(event)
        elif event["event"] == "done":
            yield from self._end(event)

    def _member(self, event: Event) -> Iterator[tuple[int, Verdict]]:
        """A unit is settled once its methods and all its declarations have been reported."""
        member = self._members[event["name"]]
        start = self._position(member)
        for unit in self._users(member):
            if start is None and event["errors"]:
                yield unit, self._invalid(unit, event["errors"][0])
                continue
            if start is not None:
                self._seconds[unit] += event["seconds"]
                for error in event["errors"]:
                    at = self._position(error)
                    self._fail(at if at and at.unit == unit else start, error)
            yield from self._arrive(unit, event["name"])

    def _end(self, event: Event) -> Iterator[tuple[int, Verdict]]:
        for error in event["errors"]:
            if at := self._position(error):
                self._fail(at, error)
            else:
                # Whose it is cannot be told, so each unit that is left is tried again alone.
                self.trouble = self._invalid(0, error)
                self.suspects.update(self._units)
                return
        for unit in self._units:
            yield from self._arrive(unit, _END)

    def _fail(self, at: Position, error: Event) -> None:
        message = self._message(at.unit, error)
        self._failures[at.unit].append(Failure(at.method, at.line, error["id"], message))

    def _arrive(self, unit: int, name: str) -> Iterator[tuple[int, Verdict]]:
        self._awaited[unit].discard(name)
        if not self._awaited[unit]:
            failures = tuple(sorted(set(self._failures[unit]), key=_order))
            seconds = self._seconds[unit]
            yield unit, Verdict("failed" if failures else "verified", failures, "", seconds)

    def _owner(self, located: Event) -> int | None:
        position = self._position(located)
        return position.unit if position else None

    def _position(self, located: Event) -> Position | None:
        return self._program.position(_line(located))

    def _users(self, member: Event) -> Sequence[int]:
        """The units that wait for a member. One that a plugin has imported may be anyone's."""
        return self._program.users(_line(member)) or self._units

    def _invalid(self, unit: int, error: Event) -> Verdict:
        reason = f"the generated Silver is invalid: {self._message(unit, error)}"
        lines = self._program.text.split("\n")
        if 0 < _line(error) <= len(lines):
            quoted = rename_in_message(lines[_line(error) - 1], self._original(unit))
            reason += f" (at `{quoted[:160]}`)"
        return Verdict("error", reason=reason)

    def _message(self, unit: int, error: Event) -> str:
        message = _POSITION.sub("", error["message"])
        return " ".join(rename_in_message(message, self._original(unit)).split())

    def _original(self, unit: int) -> dict[str, str]:
        return {new: old for old, new in self._program.names[unit].items()}


def _line(located: Event) -> int:
    """0 for what lies in a file that a plugin has imported."""
    return int(located["line"]) if located["file"].endswith("batch.vpr") else 0


def _order(failure: Failure) -> tuple[int, int, str]:
    return failure.method, failure.line, failure.message

"""Follows a worker through one file, and holds each function to its time limit.

Silicon verifies functions, then predicates, then methods, one at a time and in order. So what is
running can be told from what has been reported.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

from attrs import frozen

from viper_encoder.silicon.worker import Event, Worker

# Loading classes and parsing belong to no function, and may take long on a cold or busy machine.
_PREPARATION_SECONDS = 60.0


@frozen
class Stopped:
    """The worker has been killed."""

    timed_out: bool
    reason: str
    suspects: tuple[Hashable, ...]
    """The owners of what was running; empty if no member was."""


def follow(
    worker: Worker, timeout: float, owner: Callable[[Event], Hashable | None]
) -> Iterator[Event | Stopped]:
    """Ends with `done`, `invalid` or `Stopped`. Members with one owner share one time limit."""
    members: list[Event] = []
    reports: dict[str, Event] = {}
    released = 0
    spent: dict[Hashable, float] = defaultdict(float)
    while True:
        running = members[released : released + 1]
        owners = tuple(dict.fromkeys(o for m in running if (o := owner(m)) is not None))
        left = min((timeout - spent[o] for o in owners), default=timeout + _PREPARATION_SECONDS)
        started = time.monotonic()
        event = worker.next_event(left)
        for each in owners:
            spent[each] += time.monotonic() - started

        if event is None:
            worker.kill()
            late = max(owners, key=spent.__getitem__, default=None)
            yield Stopped(True, f"no verdict in {timeout:g} s", () if late is None else (late,))
            return
        if reason := _fault(event):
            worker.kill()
            yield Stopped(False, reason, owners)
            return
        if event["event"] == "member":
            # An exception leaves its method's assumptions in the prover, and Silicon carries on
            # with the next. So a method's report counts only when all before it are in.
            reports[event["name"]] = event
            while released < len(members) and members[released]["name"] in reports:
                yield reports[members[released]["name"]]
                released += 1
            continue
        yield event
        if event["event"] != "members":
            return
        members = event["members"]


def _fault(event: Event) -> str | None:
    if event["event"] == "fault":
        return str(event["reason"]).strip().partition("\n")[0]
    if event["event"] in ("member", "done"):
        for error in event["errors"]:
            if not error["refuted"]:
                return str(error["message"]).strip().partition("\n")[0]
    return None

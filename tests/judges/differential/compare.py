"""Sorts each function by what rustc, the proof and a run of its paths say about it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum

from attrs import frozen

from tests.judges.differential.judges import Outcome, complaints
from tests.judges.differential.sample import Case
from tests.judges.differential.semantics import explore
from tests.judges.differential.shrink import shrink
from tests.judges.differential.syntax import Function

Prover = Callable[[Sequence[Function]], list[Outcome]]


class Finding(Enum):
    BOTH_ACCEPT = "accepted by rustc, and verified"
    BOTH_REJECT = "rejected by rustc, and failed"
    CAUTIOUS = "rejected by rustc, and verified: no path goes wrong"
    HOLE = "UNEXPLAINED: rejected by rustc, and verified, yet not shown to be safe"
    INCOMPLETE = "UNEXPLAINED: accepted by rustc, and failed"
    NO_VERDICT = "UNEXPLAINED: neither verified nor failed"

    @property
    def is_unexplained(self) -> bool:
        return self in (Finding.HOLE, Finding.INCOMPLETE, Finding.NO_VERDICT)


@frozen
class Result:
    case: Case
    outcome: Outcome
    finding: Finding

    @property
    def faults_mislead(self) -> bool:
        """Whether the engine's faults foretell another verdict than Silicon's."""
        return self.outcome.status == ("verified" if self.outcome.has_faults else "failed")


def compare(cases: Sequence[Case], prover: Prover) -> list[Result]:
    outcomes = prover([case.function for case in cases])
    return [Result(*pair, _finding(*pair)) for pair in zip(cases, outcomes, strict=True)]


def _finding(case: Case, outcome: Outcome) -> Finding:
    if outcome.status == "failed":
        return Finding.BOTH_REJECT if case.errors else Finding.INCOMPLETE
    if outcome.status != "verified":
        return Finding.NO_VERDICT
    if not case.errors:
        return Finding.BOTH_ACCEPT
    return Finding.CAUTIOUS if explore(case.function).is_safe else Finding.HOLE


def shrunk(results: Sequence[Result], prover: Prover) -> list[Result]:
    """The smallest functions with the same verdicts and findings."""
    seen = {result.case.function: result for result in results}

    def keeps(candidates: Sequence[tuple[int, Function]]) -> list[bool]:
        errors = complaints([function for _, function in candidates])
        # The prover is the costly judge, so it sees only what the others have let through.
        hopeful = {
            number: Case(function, tuple(error.message for error in errors[number]))
            for number, (index, function) in enumerate(candidates)
            if bool(errors[number]) == bool(results[index].case.errors)
            if results[index].finding is not Finding.HOLE or not explore(function).is_safe
        }
        kept = set()
        for number, new in zip(hopeful, compare([*hopeful.values()], prover), strict=True):
            old = results[candidates[number][0]]
            if (new.finding, new.faults_mislead) == (old.finding, old.faults_mislead):
                kept.add(number)
                seen[new.case.function] = new
        return [number in kept for number in range(len(candidates))]

    return [seen[function] for function in shrink([r.case.function for r in results], keeps)]

"""A broken proof, and what Silicon makes of it."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

from attrs import frozen

from tests.judges.mutation.subjects import verdicts
from viper_encoder.silicon import Verdict, Verifier
from viper_encoder.silver.unit import Unit


@frozen
class Mutant:
    kind: str
    description: str
    unit: Unit | None
    """None if the tool gave no proof, and the description says why."""
    lines: frozenset[tuple[int, int]] = frozenset()
    """What was inserted, each as a method's index and a line's."""


class Fate(Enum):
    KILLED = "failed"
    SURVIVED = "survived"
    NO_VERDICT = "no verdict"


@frozen
class Trial:
    mutant: Mutant
    verdict: Verdict

    @property
    def fate(self) -> Fate:
        fates = {"failed": Fate.KILLED, "verified": Fate.SURVIVED}
        return fates.get(self.verdict.status, Fate.NO_VERDICT)

    @property
    def fails_on_the_spot(self) -> bool:
        return any((each.method, each.line) in self.mutant.lines for each in self.verdict.failures)


def run(mutants: Sequence[Mutant], verifier: Verifier) -> list[Trial]:
    units = {index: mutant.unit for index, mutant in enumerate(mutants) if mutant.unit}
    own = dict(zip(units, verdicts(units.values(), verifier), strict=True))
    return [Trial(mutant, own.get(index, Verdict("error"))) for index, mutant in enumerate(mutants)]

"""A broken proof, and what Silicon makes of it."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

from attrs import frozen

from benchmarks.mutation.subjects import verdicts
from viper_encoder.pipeline.smoke import probe
from viper_encoder.silicon import Verdict, Verifier
from viper_encoder.silver.unit import Point, Unit


@frozen
class Mutant:
    kind: str
    description: str
    unit: Unit | None
    """None if the tool gave no proof, and the description says why."""
    point: Point | None = None
    """Where to ask whether the change can be reached."""
    lines: frozenset[tuple[int, int]] = frozenset()
    """What was inserted, each as a method's index and a line's."""


class Fate(Enum):
    KILLED = "failed"
    SURVIVED = "survived"
    UNREACHABLE = "unreachable"
    NO_VERDICT = "no verdict"


@frozen
class Trial:
    mutant: Mutant
    fate: Fate
    verdict: Verdict

    @property
    def fails_on_the_spot(self) -> bool:
        return any((each.method, each.line) in self.mutant.lines for each in self.verdict.failures)


def run(mutants: Sequence[Mutant], verifier: Verifier) -> list[Trial]:
    """A mutant that verifies is excused only if `false` can be proved where it was changed."""
    units = {index: mutant.unit for index, mutant in enumerate(mutants) if mutant.unit}
    own = dict(zip(units, verdicts(units.values(), verifier), strict=True))
    probes = {
        index: probe(unit, point)
        for index, unit in units.items()
        if own[index].status == "verified" and (point := mutants[index].point)
    }
    probed = dict(zip(probes, verdicts(probes.values(), verifier), strict=True))
    trials = []
    for index, mutant in enumerate(mutants):
        verdict = own.get(index, Verdict("error"))
        fate = {"failed": Fate.KILLED, "verified": Fate.SURVIVED}.get(verdict.status)
        if index in probed and probed[index].status == "verified":
            fate = Fate.UNREACHABLE
        trials.append(Trial(mutant, fate or Fate.NO_VERDICT, verdict))
    return trials

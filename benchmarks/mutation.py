"""Breaks valid programs and their proofs, and counts how often Silicon notices.

Exits 1 unless it fails every mutant of a program, 95% of the proofs with a step removed,
and every `assert false`.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from pcg.errors import InputError
from tests.judges.mutation.programs import choose_sites, mutate
from tests.judges.mutation.proofs import removals, smoke_probes
from tests.judges.mutation.subjects import Subject, load_subjects, verdicts
from tests.judges.mutation.trial import Fate, Trial, run
from viper_encoder.silicon import Settings, Verifier

_CASES = Path(__file__).parents[1] / "tests" / "cases" / "accept"
_REQUIRED = {"programs": 1.0, "steps": 0.95, "smoke": 1.0}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mutation", description=__doc__)
    add = parser.add_argument
    add("files", nargs="*", type=Path, help="Rust that verifies (default: tests/cases/accept)")
    add("--only", choices=_REQUIRED, action="append", help="run this part (default: all three)")
    add("--seed", type=int, default=0)
    add("--size", type=int, default=2400, help="most mutants in each part (default: 2400)")
    add("--largest", type=int, default=300, help="most MIR statements a function (default: 300)")
    add("-j", "--jobs", type=int, default=Settings().jobs)
    add("--no-cache", action="store_true", help="reuse none of Silicon's earlier verdicts")
    options = parser.parse_args(arguments)
    if min(options.size, options.jobs, options.largest) < 1:
        parser.error("--size, --largest and --jobs must be at least 1")
    started = time.perf_counter()
    try:
        subjects = load_subjects(options.files or sorted(_CASES.rglob("*.rs")), options.largest)
    except InputError as error:
        parser.error(str(error))

    with Verifier(Settings(jobs=options.jobs, cache=not options.no_cache)) as verifier:
        valid = _valid(subjects, verifier)
        print(
            f"{len(valid)} functions of at most {options.largest} statements, seed {options.seed}"
        )
        holds = len(valid) == len(subjects)
        for part in options.only or _REQUIRED:
            trials = _trials(part, valid, options.size, options.seed, verifier)
            holds &= _report(part, trials) >= _REQUIRED[part]
    print(f"\n{time.perf_counter() - started:.0f} s with -j {options.jobs}")
    return int(not holds)


def _valid(subjects: Sequence[Subject], verifier: Verifier) -> list[Subject]:
    """A mutant's failure says nothing unless the original verifies."""
    valid = []
    for subject, verdict in zip(
        subjects, verdicts((each.proof.unit for each in subjects), verifier), strict=True
    ):
        if verdict.status == "verified":
            valid.append(subject)
        else:
            print(f"left out, since the original's status is {verdict.status}: {subject.name}")
    return valid


def _trials(
    part: str, subjects: Sequence[Subject], size: int, seed: int, verifier: Verifier
) -> list[Trial]:
    if part == "programs":
        return run([mutate(*choice) for choice in choose_sites(subjects, size, seed)], verifier)
    return run((removals if part == "steps" else smoke_probes)(subjects, size, seed), verifier)


def _report(part: str, trials: Sequence[Trial]) -> float:
    """Returns the share of the mutants that Silicon fails."""
    print(f"\n{part:22}{''.join(f'{fate.value:>13}' for fate in Fate)}  share failed")
    for kind in sorted({trial.mutant.kind for trial in trials}):
        _print_row(kind, [trial for trial in trials if trial.mutant.kind == kind])
    share = _print_row("total", trials)
    if part == "programs":
        print(f"{sum(trial.fails_on_the_spot for trial in trials)} fail at an inserted statement")
    for trial in trials:
        if trial.fate is not Fate.KILLED:
            said = f"{trial.mutant.kind}: {trial.mutant.description} {trial.verdict.reason}"
            print(f"  {trial.fate.value}: {said}".rstrip())
    sys.stdout.flush()
    return share


def _print_row(title: str, trials: Sequence[Trial]) -> float:
    counts = Counter(trial.fate for trial in trials)
    share = counts[Fate.KILLED] / max(len(trials), 1)
    print(f"{title:22}{''.join(f'{counts[fate]:13}' for fate in Fate)}{share:21.2%}")
    return share


if __name__ == "__main__":
    sys.exit(main())

"""Verifies a folder of programs that mark their expected errors, and prints how many agree.

    python -m benchmarks.marked FOLDER... [--check LEVEL] [--no-infer] [--edition E] [--sample N]

`tests.judges.marked` says what the marks mean. All programs go through one warm Silicon.
"""

from __future__ import annotations

import argparse
import random
import sys
from collections import Counter
from pathlib import Path

from pcg import Options
from tests.judges.marked import Outcome, measure
from viper_encoder.silicon import Settings, Verifier
from viper_encoder.values.goal import Goal, Level


def main() -> int:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("paths", nargs="+", type=Path, help="folders, or single programs")
    parser.add_argument("--check", default="panics", choices=["contracts", "panics", "all"])
    parser.add_argument("--no-infer", action="store_true")
    parser.add_argument("--edition", default="2021")
    parser.add_argument("--sample", type=int, help="this many programs, chosen by the seed")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, default=60.0)
    parser.add_argument("-j", "--jobs", type=int, default=1)
    given = parser.parse_args()
    programs = sorted(p for path in given.paths for p in ([*path.rglob("*.rs")] or [path]))
    if given.sample is not None and given.sample < len(programs):
        programs = sorted(random.Random(given.seed).sample(programs, given.sample))
    options = Options(edition=given.edition, values=True)
    goal = Goal(Level(given.check), infer=not given.no_infer)
    counts: Counter[Outcome] = Counter()
    with Verifier(Settings(jobs=given.jobs, timeout=given.timeout)) as verifier:
        for result in measure(programs, options, goal, verifier):
            counts[result.outcome] += 1
            if result.outcome not in (Outcome.IGNORED, Outcome.PROVED, Outcome.EXACT):
                heading = f"{result.program} ({result.outcome.value})"
                print(heading, *result.details, sep="\n    ", file=sys.stderr, flush=True)
    print("| Programs | Number |\n|---|--:|")
    for outcome in filter(counts.__contains__, Outcome):
        print(f"| {outcome.value} | {counts[outcome]} |")
    return 0


if __name__ == "__main__":
    sys.exit(main())

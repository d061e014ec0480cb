"""Generates functions, proves them with `--check all`, and runs them to see whether that is true.

    python -m benchmarks.panics [--size N] [--seed S]

A function can panic if it did so on one of 93,564 inputs, or on one of its counterexamples. Exits
with 1 if any such line was not reported, or if a counterexample does not panic where it should.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from tests.judges.panics.generator import generate
from tests.judges.panics.judge import Outcome, judge
from viper_encoder.silicon import Settings, Verifier

_CRATE = 200


def table(outcomes: Sequence[Outcome]) -> list[str]:
    lines = [
        "| Functions | Seen to panic | Count | Proved | With a counterexample |",
        "|---|---|--:|--:|--:|",
    ]
    for has_loop in (False, True):
        for panics in (True, False):
            own = [
                o for o in outcomes if (o.function.has_loop, bool(o.panics)) == (has_loop, panics)
            ]
            proved, shown = sum(o.is_proved for o in own), sum(bool(o.calls) for o in own)
            kind = "with a loop" if has_loop else "loop-free"
            lines.append(
                f"| {kind} | {'yes' if panics else 'no'} | {len(own)} | {proved} | {shown} |"
            )
    calls = [call for each in outcomes for call in each.calls]
    right = sum(seen in (line, 0) for _, line, seen in calls)
    return [*lines, "", f"{right} of {len(calls)} counterexamples panic as they should."]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.panics", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("--size", type=int, default=1000, metavar="N")
    parser.add_argument("--seed", type=int, default=0, metavar="S")
    parser.add_argument("--unproved", action="store_true", help="show safe functions that failed")
    parser.add_argument("--no-cache", action="store_true")
    parser.add_argument("-j", "--jobs", type=int, default=Settings().jobs, metavar="N")
    args = parser.parse_args(argv)
    outcomes: list[Outcome] = []
    with Verifier(Settings(jobs=args.jobs, cache=not args.no_cache)) as verifier:
        for start in range(0, args.size, _CRATE):
            numbers = range(start, min(start + _CRATE, args.size))
            outcomes += judge([generate(args.seed, number) for number in numbers], verifier)
            faulty = sum(bool(each.faults) for each in outcomes)
            print(
                f"{len(outcomes)} judged, {faulty} wrongly",
                *table(outcomes),
                sep="\n",
                file=sys.stderr,
            )
    for each in outcomes:
        if each.faults or (args.unproved and not each.panics and not each.is_proved):
            reasons = each.faults or [d.message for row in each.rows for d in row.diagnostics]
            print(*reasons, each.function.text, sep="\n")
    print(*table(outcomes), sep="\n")
    return int(any(each.faults for each in outcomes))


if __name__ == "__main__":
    sys.exit(main())

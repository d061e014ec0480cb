"""Checks the graphs of published crates against the loans that rustc holds in scope.

    python -m benchmarks.loans [--unwind] [crate...]

Silicon plays no part. The exit code is 1 if a loan is lost, or a function has a fault.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Sequence

from attrs import evolve

from benchmarks.crates import CORPUS, load_release
from benchmarks.loans.compare import compare
from benchmarks.loans.tracing import Excuse
from pcg.analysis.engine import analyse
from pcg.errors import UnsupportedError
from pcg.rustc.crate import Function, dump_of


def check(function: Function, *, unwind: bool) -> tuple[Counter[str], list[str]]:
    """The function's counts, and a line for each thing that is wrong."""
    try:
        analysis = analyse(evolve(function.body(), unwinds=unwind))
    except UnsupportedError as error:
        return Counter(unsupported=1), [f"{function.name}: unsupported: {error}"]
    dump = dump_of(function)
    assert dump
    comparison = compare(analysis, dump.read_text("utf-8", "replace"))
    faults = [f"{function.name}: a fault at {fault.location}" for fault in analysis.faults[:1]]
    return comparison.counts() + Counter(functions=1), [*comparison.lost, *faults]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.loans", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("crates", nargs="*", metavar="crate", help="by default, all")
    parser.add_argument("--unwind", action="store_true", help="also follow the cleanup blocks")
    args = parser.parse_args(argv)
    if unknown := set(args.crates) - {release.name for release in CORPUS}:
        parser.error(f"`{min(unknown)}` is not in the corpus.")

    totals: Counter[str] = Counter()
    problems = 0
    for release in CORPUS:
        if release.name in args.crates or not args.crates:
            with load_release(release) as crate:
                for function in crate.functions:
                    counts, lines = check(function, unwind=args.unwind)
                    totals += counts
                    problems += len(lines)
                    for line in lines:
                        print(f"{release.name}: {line}", flush=True)
    print(
        f"{totals['loans']} loans of {totals['functions']} functions, "
        f"at {totals['points']} points of their scopes\n\n| The loan | Loans |\n|---|--:|\n"
        f"| blocks its place at every point of its scope | {totals['agreed']} |"
    )
    for excuse in Excuse:
        print(f"| does not, where {excuse.value} | {totals[excuse.name]} |")
    print(f"| does not, unexplained | {totals['lost']} |")
    return int(problems > 0)


if __name__ == "__main__":
    sys.exit(main())

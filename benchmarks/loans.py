"""Checks the graphs of published crates against the loans that rustc holds in scope.

    python -m benchmarks.loans [--unwind] [crate...]

Silicon plays no part. The exit code is 1 if a loan is lost, or a function has a fault.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Sequence

from benchmarks.crates import CORPUS, load_release
from tests.judges.loans.check import check
from tests.judges.loans.tracing import Excuse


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

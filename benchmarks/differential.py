"""Compares rustc with Silicon on generated functions. Exits 1 on an unexplained disagreement."""

from __future__ import annotations

import argparse
import sys
import time
from collections import Counter
from collections.abc import Sequence
from functools import partial

from tests.judges.differential.compare import Finding, Prover, Result, compare, shrunk
from tests.judges.differential.judges import predict, prove
from tests.judges.differential.printer import prelude, show
from tests.judges.differential.sample import draw
from tests.judges.differential.semantics import explore
from viper_encoder.silicon import Settings, Verifier


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.differential", description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=0)
    add("--size", type=int, default=1000, help="how many functions (default: 1000)")
    add("-j", "--jobs", type=int, default=Settings().jobs)
    add("--shrink", type=int, default=10, metavar="N", help="how many to shrink of each finding")
    add("--no-cache", action="store_true", help="reuse none of Silicon's earlier verdicts")
    add("--hunt", action="store_true", help="go by the engine's faults: quicker, but no proof")
    add("--prelude", action="store_true", help="print what the functions need to compile, and stop")
    options = parser.parse_args(arguments)
    if options.size < 1 or options.jobs < 1 or options.shrink < 0:
        parser.error("--size and --jobs must be at least 1, and --shrink at least 0")
    if options.prelude:
        print(prelude())
        return 0

    started = time.perf_counter()
    with Verifier(Settings(jobs=options.jobs, cache=not options.no_cache)) as verifier:
        prover: Prover = partial(prove, verifier=verifier)
        if options.hunt:
            prover = partial(predict, jobs=options.jobs)
            print("These verdicts are foretold by the engine's faults. Silicon was not run.")
        results = compare(draw(options.seed, options.size), prover)
        _print_figures(results, options.seed)
        is_trusted = options.hunt or _check_semantics(results)
        sys.stdout.flush()
        _print_disagreements(results, prover, options.shrink)
    print(f"\n{time.perf_counter() - started:.0f} s with -j {options.jobs}")
    return int(not is_trusted or any(result.finding.is_unexplained for result in results))


def _print_figures(results: Sequence[Result], seed: int) -> None:
    errors = Counter(r.case.errors[0].split(":")[0] for r in results if r.case.errors)
    rejected = errors.total()
    print(f"{len(results)} functions of seed {seed}")
    print(f"rustc accepts {len(results) - rejected} and rejects {rejected}, first for")
    print("  " + ", ".join(f"{error} ({count})" for error, count in errors.most_common()))
    for finding in Finding:
        print(f"{sum(result.finding is finding for result in results):6}  {finding.value}")
    misled = sum(result.faults_mislead for result in results)
    print(f"{misled:6}  verdicts that the engine's faults did not foretell")


def _check_semantics(results: Sequence[Result]) -> bool:
    """An explanation is worth as much as the run's power to tell the agreed cases apart."""
    wrong = [result for result in results if explore(result.case.function).violation]
    for finding in (Finding.BOTH_REJECT, Finding.BOTH_ACCEPT):
        count = sum(result.finding is finding for result in wrong)
        print(f"{count:6}  have a path that goes wrong, of those {finding.value}")
    accused = [result for result in wrong if not result.case.errors]
    for result in accused:
        _print_case("The semantics is at fault, or else rustc", result)
    return not accused


def _print_disagreements(results: Sequence[Result], prover: Prover, limit: int) -> None:
    groups = {
        finding.value: [result for result in results if result.finding is finding]
        for finding in Finding
        if finding.is_unexplained
    }
    groups["not foretold by the engine's faults"] = [
        result for result in results if result.faults_mislead and not result.finding.is_unexplained
    ]
    for title, group in groups.items():
        group.sort(key=lambda result: len(show(result.case.function)))
        for result in (*shrunk(group[:limit], prover), *group[limit:]):
            _print_case(title, result)
    if cautious := [result.case for result in results if result.finding is Finding.CAUTIOUS]:
        print(f"\n{Finding.CAUTIOUS.value}")
        print("\n".join(f"  {case.function.name}: {case.errors[0]}" for case in cautious))


def _print_case(title: str, result: Result) -> None:
    print(f"\n// {title}")
    print(f"// rustc: {'; '.join(result.case.errors) or 'accepted'}")
    print(f"// proof: {result.outcome.status} {result.outcome.reason}".rstrip())
    print(f"// paths: {explore(result.case.function).violation or 'no violation found'}")
    print(show(result.case.function), flush=True)


if __name__ == "__main__":
    sys.exit(main())

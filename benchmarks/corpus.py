"""Verifies published crates, and prints a Markdown table of what became of their functions.

    python -m benchmarks.corpus [--sample N --seed S] [--unwind] [crate...]

Every function and closure body counts. The verdict cache is off.
"""

from __future__ import annotations

import argparse
import multiprocessing
import random
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor

from attrs import evolve

from benchmarks.crates import CORPUS, Release, load_release
from pcg.analysis.engine import analyse
from pcg.analysis.validity import check_analysis
from pcg.errors import InputError
from pcg.rustc import Function
from tests.judges.corpus_table import Result, heading, table_row, the_rest
from viper_encoder.pipeline import verify
from viper_encoder.silicon import Settings, Verifier


def measure(
    release: Release, verifier: Verifier, sample: int | None, seed: int, *, unwind: bool = False
) -> Result:
    started = time.perf_counter()
    with load_release(release, unwind=unwind) as crate:
        functions = crate.functions
        if sample is not None and sample < len(functions):
            chosen = random.Random(f"{release.name} {seed}").sample(range(len(functions)), sample)
            functions = tuple(functions[index] for index in sorted(chosen))
        rows = verify(functions, verifier)
        seconds = time.perf_counter() - started
        built = [f for f, row in zip(functions, rows, strict=True) if row.valid_graph]
        valid = _with_valid_graphs(built, verifier.settings.jobs)
    named = (
        evolve(row, name=f"{release.name}: {row.name}", valid_graph=row.name in valid)
        for row in rows
    )
    return Result(f"{release.name} {release.version}", tuple(named), seconds)


def _with_valid_graphs(functions: Sequence[Function], jobs: int) -> set[str]:
    # Forking is unsafe beside the verifier's threads.
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        verdicts = pool.map(_is_valid, functions, chunksize=16)
        return {f.name for f, is_valid in zip(functions, verdicts, strict=True) if is_valid}


def _is_valid(function: Function) -> bool:
    return not any(check_analysis(analyse(function.body()), block_starts_only=True))


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.corpus", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("crates", nargs="*", metavar="crate", help="by default, all of them")
    parser.add_argument("--sample", type=int, metavar="N", help="at most N functions a crate")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="picks the sample")
    parser.add_argument("--unwind", action="store_true", help="also prove the cleanup")
    parser.add_argument("-j", "--jobs", type=int, default=Settings().jobs, metavar="N")
    args = parser.parse_args(argv)
    known = [release.name for release in CORPUS]
    if unknown := [name for name in args.crates if name not in known]:
        parser.error(f"`{unknown[0]}` is not in the corpus. Choose from {', '.join(known)}.")
    if args.jobs < 1 or (args.sample is not None and args.sample < 1):
        parser.error("--sample and --jobs need a number from 1 up.")
    return args


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments(argv)
    if args.sample:
        print(f"At most {args.sample} functions of each crate, with seed {args.seed}.\n")
    print(*heading(), sep="\n", flush=True)
    results = []
    try:
        with Verifier(Settings(jobs=args.jobs, cache=False)) as verifier:
            for release in CORPUS:
                if release.name in args.crates or not args.crates:
                    results.append(
                        measure(release, verifier, args.sample, args.seed, unwind=args.unwind)
                    )
                    print(table_row(results[-1]), flush=True)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    rows = tuple(row for result in results for row in result.rows)
    print(table_row(Result("**Total**", rows, sum(result.seconds for result in results))))
    for line in the_rest(rows):
        print(line)
    return 0


if __name__ == "__main__":
    sys.exit(main())

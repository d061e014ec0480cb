"""Inserts borrow errors into published crates, and counts those that Silicon fails.

    python -m benchmarks.source_mutants [--quota N] [--largest LINES] [--seed S] [crate...]

A mutant counts if rustc rejects it for a borrow or a move, even with Polonius.
"""

from __future__ import annotations

import argparse
import pickle
import sys
from collections import Counter
from collections.abc import Sequence

from benchmarks.crates import CORPUS, Release, load_release, published_source
from pcg.rustc.tools.cache import cache_folder
from tests.judges.source_mutants.choosing import Copy, choose
from tests.judges.source_mutants.edits import Edit, Mutant, subjects_of
from tests.judges.source_mutants.judging import judge
from viper_encoder.silicon import Settings, Verifier

_LIBRARIES = [release for release in CORPUS if not release.is_program]


def mutate(release: Release, seed: int, quota: int, largest: int) -> tuple[Copy, list[Mutant]]:
    """rustc's choice is kept beside the copy, so a second run has only Silicon to wait for."""
    root = published_source(release.name, release.version).resolve()
    copy = Copy(root, cache_folder("mutants", root.name), release.name)
    copy.create(release.features)
    kept = copy.project / f"mutants-seed-{seed}-quota-{quota}-largest-{largest}.pickle"
    if not kept.exists():
        with load_release(release) as crate:
            subjects = list(subjects_of(crate.functions, root, largest))
        kept.write_bytes(pickle.dumps(choose(copy, subjects, seed, quota)))
    mutants: list[Mutant] = pickle.loads(kept.read_bytes())
    copy.write(mutants)
    return copy, mutants


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.source_mutants", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("crates", nargs="*", metavar="crate", help="by default, all libraries")
    parser.add_argument("--quota", type=int, default=120, metavar="N", help="of an edit in a crate")
    parser.add_argument("--largest", type=int, default=30, metavar="LINES", help="of a function")
    parser.add_argument("--seed", type=int, default=0, metavar="S")
    parser.add_argument("-j", "--jobs", type=int, default=Settings().jobs, metavar="N")
    args = parser.parse_args(argv)
    if unknown := set(args.crates) - {release.name for release in _LIBRARIES}:
        parser.error(f"`{min(unknown)}` is not a library of the corpus.")

    tried: Counter[Edit] = Counter()
    survived: Counter[Edit] = Counter()
    with Verifier(Settings(jobs=args.jobs, cache=False)) as verifier:
        for release in _LIBRARIES:
            if release.name in args.crates or not args.crates:
                copy, mutants = mutate(release, args.seed, args.quota, args.largest)
                survivors = judge(copy, mutants, verifier)
                tried.update(mutant.edit for mutant in mutants)
                survived.update(mutant.edit for mutant in survivors)
                edits = Counter(mutant.edit.name.lower() for mutant in mutants)
                print(f"{release.name}: {len(survivors)} of {len(mutants)} survive: {dict(edits)}")
                for mutant, rows in survivors.items():
                    outcomes = ", ".join(sorted({f"{row.status} ({row.stage})" for row in rows}))
                    print(f"  {copy.folder / mutant.file}:{mutant.line}: {mutant.text} {outcomes}")
                sys.stdout.flush()
    print("\n| Inserted | Mutants | Failed by Silicon |\n|---|--:|--:|")
    for edit in Edit:
        print(f"| {edit.value} | {tried[edit]} | {tried[edit] - survived[edit]} |")
    print(f"| **Total** | {tried.total()} | {tried.total() - survived.total()} |")
    return 0


if __name__ == "__main__":
    sys.exit(main())

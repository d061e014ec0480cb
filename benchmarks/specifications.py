"""Generates programs with specifications, proves them with `--check all`, and runs them.

    python -m benchmarks.specifications [--size N] [--seed S] [--save FOLDER] [--checkout PATH]

Each is run with its clauses as assertions. Exits with 1 if one that goes wrong is proved whole,
or if one gets an `error` or a `timeout`, or does not compile.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from tests.judges.specifications.generator import generate
from tests.judges.specifications.judge import Outcome, Standing, judge


def table(outcomes: Sequence[Outcome]) -> list[str]:
    columns = list(reversed(Standing))
    lines = [
        f"| When run | Programs | {' | '.join(each.value for each in columns)} | Wrongly proved |",
        "|---" + "|--:" * (len(columns) + 2) + "|",
    ]
    for title, goes_wrong in (("goes wrong", True), ("never goes wrong", False)):
        own = [each for each in outcomes if bool(each.mishaps) == goes_wrong]
        counts = Counter(each.standing for each in own)
        cells = [len(own), *map(counts.__getitem__, columns), sum(o.is_wrongly_proved for o in own)]
        lines.append(f"| {title} | {' | '.join(map(str, cells))} |")
    return lines


def _complaint(outcome: Outcome) -> str | None:
    if outcome.is_wrongly_proved:
        return "wrongly-proved"
    if outcome.is_undecided:
        return "undecided"
    if outcome.is_proved:
        return "assumed" if outcome.mishaps else None
    return None if outcome.mishaps else "unproved"


def _save(outcome: Outcome, folder: Path) -> None:
    if complaint := _complaint(outcome):
        (folder / complaint).mkdir(parents=True, exist_ok=True)
        (folder / complaint / f"{outcome.program.name}.rs").write_text(outcome.described())


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.specifications", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    add = parser.add_argument
    add("--size", type=int, default=1000, metavar="N")
    add("--seed", type=int, default=0, metavar="S")
    add("--batch", type=int, default=50, metavar="N", help="programs to a crate")
    add("--save", type=Path, metavar="FOLDER", help="a new one, for the programs worth reading")
    add("--checkout", type=Path, metavar="PATH", help="judge the pipeline of this source tree")
    add("--no-cache", action="store_true")
    add("-j", "--jobs", type=int, metavar="N")
    args = parser.parse_args(argv)
    if min(args.size, args.batch) < 1 or (args.jobs is not None and args.jobs < 1):
        parser.error("--size, --batch and --jobs need a number from 1 up.")
    if args.save and args.save.exists():
        parser.error(f"{args.save} exists. Give --save a new folder.")
    if args.checkout and not (args.checkout / "viper_encoder").is_dir():
        parser.error(f"{args.checkout} has no `viper_encoder`. Give the root of a checkout.")
    return args


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments(argv)
    if args.checkout:
        sys.path.insert(0, str(args.checkout.resolve()))
    # Nothing of the verifier is imported until it is known whose.
    import viper_encoder
    from tests.judges.specifications.proving import prove
    from viper_encoder.silicon import Settings, Verifier

    print(f"Judging {Path(viper_encoder.__file__).parent.parent}", file=sys.stderr)
    outcomes: list[Outcome] = []
    settings = Settings(jobs=args.jobs or Settings().jobs, cache=not args.no_cache)
    with Verifier(settings) as verifier:
        for start in range(0, args.size, args.batch):
            numbers = range(start, min(start + args.batch, args.size))
            batch = judge([generate(args.seed, n) for n in numbers], partial(prove, verifier))
            for each in batch if args.save else ():
                _save(each, args.save)
            outcomes += batch
            wrong = sum(each.is_wrongly_proved for each in outcomes)
            print(f"{len(outcomes)} judged, {wrong} wrongly proved", file=sys.stderr)
    faulty = [each for each in outcomes if each.is_wrongly_proved or each.is_undecided]
    for each in faulty:
        print(f"{each.program.name}: {_complaint(each)} ({each.standing.value})")
    print(*table(outcomes), sep="\n")
    return int(bool(faulty))


if __name__ == "__main__":
    sys.exit(main())

"""Proves the checks of published crates, and prints how many hold, beside what LLVM removes.

    python -m benchmarks.checks [--no-memory] [crate...]

Each crate is verified twice, with `--check memory` and with `--check all`, and the verdict cache is
off. The time of each includes cargo's, and starting Silicon. "Assume of std" counts the functions
that assume that std's own code does not panic, and not only the code of a type parameter, a pointer
or another crate.
"""

from __future__ import annotations

import argparse
import re
import sys
import time
from collections import Counter
from collections.abc import Sequence

from attrs import frozen

from benchmarks.crates import CORPUS, USERS_OF_STD, Release, load_release
from pcg.errors import InputError
from pcg.rustc.tools.cache import cache_folder
from pcg.rustc.tools.process import run_tool
from viper_encoder.pipeline import verify
from viper_encoder.report.rows import Row, count, count_checks
from viper_encoder.silicon import Settings, Verifier
from viper_encoder.values.goal import MEMORY_SAFETY, Goal, Level

_CRATES = ("semver", "httparse", "base64", "regex-syntax", "itoa", "smallvec", "log", "either")
_DEFAULT = (*_CRATES, *(each.name for each in USERS_OF_STD))
_KINDS = ("overflow", "bounds", "division", "panic")
_COLUMNS = (
    *("Crate", "Functions", *_KINDS, "All checks", "LLVM", "Assume of std"),
    *("`timeout` or `unsupported`", "`error`", "Seconds, `memory`", "Seconds, `all`"),
)
# A `Location` is the file's name, its length, and then the line and the column.
_FILE = re.compile(r'^(@\S+) = .* c"([^"]*\.rs)(?:\\00)?"', re.MULTILINE)
_LOCATION = re.compile(r'<\{ ptr (@[^,]+), \[16 x i8\] c"([^"]*)" \}>')
_MOST_REASONS = 10


@frozen
class Result:
    title: str
    rows: tuple[Row, ...]
    locations: tuple[int, int]
    """Those of panics that LLVM removes, and all."""
    seconds: tuple[float, float]


def panic_locations(release: Release, level: int) -> set[tuple[str, str]]:
    """Those in the crate's own files that are left in its LLVM IR. It has been loaded before."""
    project = cache_folder("corpus", f"{release.name}-{release.version}")
    output = project / f"level{level}.ll"
    flags = (f"-Copt-level={level}", "-Coverflow-checks=on", "-Clink-dead-code", "-Cdebuginfo=0")
    if not output.exists():
        command = ["cargo", "rustc", "-q", "--lib", "-p", f"{release.name}@{release.version}", "--"]
        extra = ("-Cdebug-assertions=on", "-Ccodegen-units=1", f"--emit=llvm-ir={output}")
        done = run_tool([*command, *flags, *extra], project)
        if not output.exists():
            raise InputError(f"cargo cannot build {release.name}.\n\n{done.stderr.strip()}")
    text = output.read_text(encoding="utf-8", errors="replace")
    own = {name: file for name, file in _FILE.findall(text) if f"{project.name}/" in file}
    return {(own[name], place) for name, place in _LOCATION.findall(text) if name in own}


def _timed(release: Release, settings: Settings, goal: Goal) -> tuple[list[Row], float]:
    started = time.perf_counter()
    with Verifier(settings) as verifier:
        verifier.warm_up()
        with load_release(release, values=goal.has_values) as crate:
            rows = verify(crate.functions, verifier, goal=goal)
    return rows, time.perf_counter() - started


def measure(release: Release, settings: Settings, *, with_memory: bool) -> Result:
    _, before = _timed(release, settings, MEMORY_SAFETY) if with_memory else ([], 0.0)
    rows, after = _timed(release, settings, Goal(Level.ALL))
    everything, left = panic_locations(release, 0), panic_locations(release, 3)
    locations = len(everything - left), len(everything)
    return Result(f"{release.name} {release.version}", tuple(rows), locations, (before, after))


def _share(part: int, whole: int) -> str:
    return f"{part}/{whole} ({part * 100 // whole}%)" if whole else "-"


def _line(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def rests_on_std(row: Row) -> bool:
    return any(each.is_about_std for each in row.assumptions)


def table_row(result: Result) -> str:
    tallies, statuses = count_checks(result.rows), count(result.rows)
    kinds = {each.kind: f"{each.proved}/{each.total}" for each in tallies}
    return _line(
        result.title,
        len(result.rows),
        *(kinds.get(kind, "-") for kind in _KINDS),
        _share(sum(each.proved for each in tallies), sum(each.total for each in tallies)),
        _share(*result.locations),
        _share(sum(map(rests_on_std, result.rows)), len(result.rows)),
        statuses["timeout"] + statuses["unsupported"],
        statuses["error"],
        *(f"{each:.0f}" if each else "-" for each in result.seconds),
    )


def the_rest(rows: Sequence[Row]) -> list[str]:
    """Why checks were not proved, and the functions that have no verdict."""
    reasons = Counter(
        "there are arguments that make it fail"
        if each.counterexample
        else re.sub(
            "`[^`]*`(?= (returns|leaves|gives))", "a callee", each.advice.partition(": ")[0]
        )
        for row in rows
        for each in row.diagnostics
        if each.kind != "memory"
    )
    lines = ["", _line("Checks", "Why they were not proved"), "|--:|---|"]
    lines += (_line(number, reason) for reason, number in reasons.most_common(_MOST_REASONS))
    others = [row for row in rows if row.status in ("timeout", "unsupported", "error")]
    return [*lines, *(f"\n`{row.name}` is {row.status}: {row.reason}" for row in others)]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.checks", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    libraries = {each.name: each for each in (*CORPUS, *USERS_OF_STD) if not each.is_program}
    parser.add_argument("crates", nargs="*", metavar="crate", help="libraries of the corpus")
    parser.add_argument("--no-memory", action="store_true", help="leave out the first run")
    parser.add_argument("-j", "--jobs", type=int, default=Settings().jobs, metavar="N")
    parser.add_argument("--timeout", type=float, default=Settings().timeout, metavar="SECONDS")
    args = parser.parse_args(argv)
    if unknown := [name for name in args.crates if name not in libraries]:
        parser.error(f"`{unknown[0]}` is not in the corpus. Choose from {', '.join(libraries)}.")
    print(_line(*_COLUMNS))
    print("|---" + "|--:" * (len(_COLUMNS) - 1) + "|", flush=True)
    results = []
    try:
        settings = Settings(jobs=args.jobs, timeout=args.timeout, cache=False)
        for name in args.crates or _DEFAULT:
            results.append(measure(libraries[name], settings, with_memory=not args.no_memory))
            print(table_row(results[-1]), flush=True)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    rows = tuple(row for result in results for row in result.rows)
    removed, located = (sum(each.locations[at] for each in results) for at in (0, 1))
    before, after = (sum(each.seconds[at] for each in results) for at in (0, 1))
    print(table_row(Result("**Total**", rows, (removed, located), (before, after))))
    print(*the_rest(rows), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Compares the verdicts on programs with the errors that their marks expect.

A mark is `//~ ERROR text` on the line of the error, or `//~^ ERROR text` on the next. A program
without marks must be proved whole. One whose marks all speak of a failed proof must fail at each
of them. Any other mark expects a refusal, and such a program is only counted.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from enum import Enum
from pathlib import Path

from attrs import evolve, frozen

from pcg import Crate, InputError, Options, load
from viper_encoder.pipeline import verify
from viper_encoder.report.rows import PROVED, Row
from viper_encoder.silicon import Verifier
from viper_encoder.values.goal import Goal

_MARK = re.compile(r"//~(\^*) *ERROR:?(.*)", re.IGNORECASE)
_IGNORED = re.compile(r"^// *ignore-test", re.MULTILINE)
_REFUSAL = re.compile(
    r"supp?ort|invalid spec|impure|cannot|must be|only |Copy|need to|please", re.IGNORECASE
)
_PROGRAMS_AT_ONCE = 40


class Outcome(Enum):
    IGNORED = "marked `ignore-test`"
    NOT_COMPILED = "rejected by rustc, even without their specifications"
    REFUSAL = "expect a refusal"
    PROVED = "no marks: proved whole"
    NOT_PROVED = "no marks: not proved whole"
    EXACT = "marks: fail at each, and nowhere else"
    MORE = "marks: fail at each, and elsewhere too"
    MISSED = "marks: some line does not fail"
    VERIFIED = "marks: proved whole"


@frozen
class Result:
    program: Path
    outcome: Outcome
    details: tuple[str, ...] = ()


def marks_of(text: str) -> dict[int, str]:
    lines = enumerate(text.split("\n"), 1)
    found = ((number, _MARK.search(line)) for number, line in lines)
    return {number - len(mark[1]): mark[2].strip() for number, mark in found if mark}


def judge(program: Path, marks: dict[int, str], rows: Sequence[Row]) -> Result:
    """A failure is at each line of its span, so a mark may be on any line of a long clause."""
    failures = [each for row in rows for each in row.diagnostics]
    lines = [set(range(each.span.line, each.span.end_line + 1)) for each in failures]
    missed = [line for line in marks if not any(line in span for span in lines)]
    more = [each for each, span in zip(failures, lines, strict=True) if not span & set(marks)]
    undecided = [row for row in rows if row.status not in (*PROVED, "failed")]
    details = (
        *(f"{line}: no failure, where it expects: {marks[line]}" for line in missed),
        *(f"{each.span.line}: {each.message}" for each in more),
        *(f"{row.span.line}: {row.name} is {row.status}: {row.reason}" for row in undecided),
    )
    is_proved = all(row.status in PROVED for row in rows)
    if not marks:
        outcome = Outcome.PROVED if is_proved else Outcome.NOT_PROVED
    elif any(map(_REFUSAL.search, marks.values())):
        outcome = Outcome.REFUSAL
    elif missed:
        outcome = Outcome.VERIFIED if is_proved else Outcome.MISSED
    else:
        outcome = Outcome.MORE if more else Outcome.EXACT
    return Result(program, outcome, details)


def measure(
    programs: Sequence[Path], options: Options, goal: Goal, verifier: Verifier
) -> Iterator[Result]:
    for start in range(0, len(programs), _PROGRAMS_AT_ONCE):
        batch = programs[start : start + _PROGRAMS_AT_ONCE]
        with ThreadPoolExecutor(verifier.settings.jobs) as pool:
            loaded = list(pool.map(lambda program: _load(program, options), batch))
        crates = [each for each in loaded if isinstance(each, Crate)]
        rows = iter(verify([f for crate in crates for f in crate.functions], verifier, goal=goal))
        for program, crate in zip(batch, loaded, strict=True):
            if isinstance(crate, Result):
                yield crate
                continue
            with crate:
                own = [next(rows) for _ in crate.functions]
            yield judge(program, marks_of(program.read_text()), own)


def _load(program: Path, options: Options) -> Crate | Result:
    if _IGNORED.search(text := program.read_text()):
        return Result(program, Outcome.IGNORED)
    try:
        return load(program, evolve(options, polonius="-Zpolonius" in text))
    except InputError as error:
        details = tuple(re.findall(r"^error.*", str(error), re.MULTILINE)[:1])
    try:
        load(program, evolve(options, values=False)).close()
    except InputError:
        return Result(program, Outcome.NOT_COMPILED, details)
    marks = marks_of(text).values()
    outcome = Outcome.REFUSAL if any(map(_REFUSAL.search, marks)) else Outcome.MISSED
    return Result(program, outcome if marks else Outcome.NOT_PROVED, details)

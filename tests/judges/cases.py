"""Compares the verdicts on a case with the marks in it. No line without a mark may fail.

| Mark                          | Meaning                                                 |
| `//~ FAILS`                   | That line fails.                                        |
| `//~ FAILS somewhere`         | The function that starts there fails, at any line.      |
| `//~ FAILS or is assumed`     | An assumption at that line will do.                     |
| `//~ FAILS or is unsupported` | So will that status, of the function around that line.  |
"""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from pcg import Options, load
from viper_encoder.pipeline import verify
from viper_encoder.report.rows import PROVED, Row
from viper_encoder.silicon import Verifier
from viper_encoder.values.goal import Goal

_NEAR = 4
"""An unsupported feature is at most so many lines from its mark."""


def rows_by_file(paths: Sequence[Path], verifier: Verifier, goal: Goal) -> dict[Path, list[Row]]:
    """Each is a crate of its own, and all go through one Silicon."""
    with ExitStack() as stack, ThreadPoolExecutor(2) as pool:
        crates = list(
            map(stack.enter_context, pool.map(lambda p: load(p, Options(values=True)), paths))
        )
        rows = iter(verify([f for crate in crates for f in crate.functions], verifier, goal=goal))
        return {p: [next(rows) for _ in c.functions] for p, c in zip(paths, crates, strict=True)}


def shortfalls(path: Path, rows: Sequence[Row], excused: Container[str] = ()) -> list[str]:
    """`excused` are kinds of failure that need no mark."""
    lines = dict(enumerate(path.read_text().split("\n"), 1))
    marks = {
        at: line.partition("//~ FAILS")[2] for at, line in lines.items() if "//~ FAILS" in line
    }
    anywhere = {
        re.findall(r"fn (\w+)", lines[at])[0]: at for at in marks if marks[at] == " somewhere"
    }
    lenient = [at for at, mark in marks.items() if mark == " or is unsupported"]
    met, found = set(), []
    for row in rows:
        met |= {a.span.line for a in row.assumptions if marks.get(a.span.line) == " or is assumed"}
        near = [at for at in lenient if abs(at - row.span.line) <= _NEAR]
        if row.status == "failed" and (at := anywhere.get(row.name.split("::")[-1])):
            met.add(at)
        elif row.status == "failed":
            failures = [each for each in row.diagnostics if each.kind not in excused]
            met |= {each.span.line for each in failures}
            found += [f"{f.span.line}: {f.message}" for f in failures if f.span.line not in marks]
        elif row.status == "unsupported" and near:
            met.update(near)
        elif row.status not in PROVED:
            found.append(f"{row.name} is {row.status}: {row.reason}")
    return found + [f"{at} does not fail: {lines[at].strip()}" for at in marks if at not in met]

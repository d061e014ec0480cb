"""Asks rustc, the engine and Silicon about many generated functions at once."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import evolve, frozen

from pcg import rustc
from pcg.rustc.tools.process import Invocation
from tests.judges.differential.printer import lines_of, prelude
from tests.judges.differential.syntax import Function, Statement
from viper_encoder.pipeline import translate_all, verify
from viper_encoder.report.rows import Row
from viper_encoder.silicon import Verifier

# rustc's time for each function grows with the number of errors in the file.
_FUNCTIONS_A_FILE = 250


@frozen
class Complaint:
    """An error from rustc."""

    message: str
    statement: Statement | None


@frozen
class Outcome:
    """What became of a function and its closures."""

    status: str
    reason: str
    has_faults: bool


@frozen
class _File:
    path: Path
    count: int
    owners: dict[int, tuple[int, Statement | None]]
    """For each line, the function's index and the statement."""


def complaints(functions: Sequence[Function]) -> list[list[Complaint]]:
    """For each function, rustc's errors in source order."""
    found: list[list[Complaint]] = []
    for file in _files(functions):
        arguments = (str(file.path), "--edition=2021", "--crate-type=lib", "--cap-lints=allow")
        invocation = Invocation(os.environ.get("RUSTC", "rustc"), arguments, file.path.parent)
        run = invocation.run("--emit=metadata", "--error-format=json")
        errors = [error for error in map(json.loads, run.stderr.splitlines()) if error["spans"]]
        if run.returncode and not errors:
            raise RuntimeError(f"rustc failed on generated code:\n{run.stderr}")
        by_function: list[list[Complaint]] = [[] for _ in range(file.count)]
        located = [
            (min(span["line_start"] for span in error["spans"] if span["is_primary"]), error)
            for error in errors
        ]
        for line, error in sorted(located, key=lambda pair: pair[0]):
            if line not in file.owners:
                raise RuntimeError(f"the prelude does not compile:\n{error['rendered']}")
            index, statement = file.owners[line]
            code = f"{error['code']['code']}: " if error["code"] else ""
            by_function[index].append(Complaint(code + error["message"], statement))
        found += by_function
    return found


def prove(functions: Sequence[Function], verifier: Verifier) -> list[Outcome]:
    """Silicon's verdicts. Any error but a borrow error stops the run here."""
    outcomes: list[Outcome] = []
    for file in _files(functions):
        with _bodies(file) as bodies:
            outcomes += _by_function(file, verify(bodies, verifier))
    return outcomes


def predict(functions: Sequence[Function], jobs: int) -> list[Outcome]:
    """What the engine's faults foretell. It is quick to hunt with, and proves nothing."""
    outcomes: list[Outcome] = []
    for file in _files(functions):
        with _bodies(file) as bodies, translate_all(bodies, jobs, 60) as translations:
            rows = [
                evolve(each.row, status="verified" if each.row.valid_graph else "failed")
                if each.proof
                else each.row
                for _, each in sorted(translations, key=lambda pair: pair[0])
            ]
            outcomes += _by_function(file, rows)
    return outcomes


def _files(functions: Sequence[Function]) -> Iterator[_File]:
    for start in range(0, len(functions), _FUNCTIONS_A_FILE):
        batch = functions[start : start + _FUNCTIONS_A_FILE]
        lines, owners = prelude().split("\n"), {}
        for index, function in enumerate(batch):
            for text, statement in lines_of(evolve(function, name=f"case_{index}")):
                lines.append(text)
                owners[len(lines)] = index, statement
        with TemporaryDirectory(prefix="pcg-viper-") as folder:
            path = Path(folder, "generated.rs")
            path.write_text("\n".join(lines), encoding="utf-8")
            yield _File(path, len(batch), owners)


@contextmanager
def _bodies(file: _File) -> Iterator[Sequence[rustc.Function]]:
    with rustc.load(file.path, rustc.Options(despite_borrow_errors=True)) as crate:
        yield [function for function in crate.functions if function.name.startswith("case_")]


def _by_function(file: _File, rows: Sequence[Row]) -> Iterator[Outcome]:
    groups: dict[str, list[Row]] = {f"case_{index}": [] for index in range(file.count)}
    for row in rows:
        groups[row.name.split("::")[0]].append(row)
    for group in groups.values():
        worst = min(group, key=lambda row: (row.status == "verified", row.status == "failed"))
        yield Outcome(worst.status, worst.reason or "", not all(row.valid_graph for row in group))

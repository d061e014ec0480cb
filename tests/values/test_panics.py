"""In `cases/values/panics`, just the marked lines fail, and each counterexample panics."""

import re
from pathlib import Path

import pytest

from pcg.rustc import Options, load
from tests.judges.panics.generator import generate
from tests.judges.panics.judge import judge, value_rows
from tests.judges.panics.running import run_calls
from tests.values.stages import audit, stages_of, trusted_in
from viper_encoder.values.goal import Goal, Level

CASES = sorted((Path(__file__).parent.parent / "cases/values/panics").glob("*.rs"))
# Each case is a module of one crate, which one compiler run and one Silicon serve.
SOURCE = "".join(f"pub mod {case.stem} {{\n{case.read_text()}}}\n" for case in CASES)
LINES = SOURCE.splitlines()


@pytest.fixture(scope="module")
def crate(tmp_path_factory):
    path = tmp_path_factory.mktemp("panics") / "cases.rs"
    path.write_text(SOURCE)
    with load(path, Options(values=True)) as loaded:
        yield loaded


@pytest.fixture(scope="module")
def rows(crate, verifier):
    return value_rows(crate.functions, verifier, Goal(Level.ALL))


@pytest.mark.parametrize("case", [each.stem for each in CASES])
def test_just_the_marked_lines_fail(rows, case):
    own = [row for row in rows if row.name.startswith(f"{case}::")]
    assert {row.status for row in own} <= {"verified", "conditional", "failed"}
    start = LINES.index(f"pub mod {case} {{")
    end = next(
        (at for at in range(start + 1, len(LINES)) if LINES[at].startswith("pub mod ")), None
    )
    marked = {line for line in LINES[start:end] if line.endswith("//~ FAILS")}
    assert marked
    failed = {each.span.line for row in own for each in row.diagnostics}
    assert failed == {at for at, line in enumerate(LINES[:end], 1) if at > start and line in marked}


def test_each_counterexample_panics_at_its_line(rows):
    failures = [each for row in rows for each in row.diagnostics]
    certain = [each for each in failures if each.counterexample and each.counterexample.call]
    assert len(certain) > len(failures) / 2
    ends = run_calls(SOURCE, [each.counterexample.call for each in certain])
    assert [
        each.message
        for each, end in zip(certain, ends, strict=True)
        if end not in (0, each.span.line)
    ] == []
    assert all(("might" in each.message) != (each in certain) for each in failures)


def test_each_unproved_check_has_one_failure(rows):
    for row in rows:
        assert sum(each.total - each.proved for each in row.checks) == len(row.diagnostics)


def test_proofs_are_well_formed_and_trust_only_the_rules(crate):
    functions = [each for each in crate.functions if re.match("trap_more|packet|shifts", each.name)]
    found = [each for each in map(stages_of, functions) if each.unit]
    assert [fault for each in found for fault in audit(each)] == []
    used = {rule for each in found for rule in trusted_in(each.unit)}
    assert used >= {"range", "resolve", "invariant", "lists"}


def test_generated_functions_fail_where_they_panic(verifier):
    outcomes = judge([generate(7, number) for number in range(16)], verifier)
    assert [fault for each in outcomes for fault in each.faults] == []
    assert {each.is_proved for each in outcomes} == {True, False}

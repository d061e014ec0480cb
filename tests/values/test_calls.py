"""In `cases/calls`, each `call` that is shown compiles, and panics at its line."""

from pathlib import Path

import pytest

from pcg.rustc import Options, load
from tests.judges.panics.running import run_calls
from viper_encoder.pipeline import verify
from viper_encoder.values.goal import Goal, Level

CASES = sorted((Path(__file__).parent.parent / "cases/calls").glob("*.rs"))
# These hide names of the prelude where the calls are made.
ROOT = """\
pub struct Some;
pub fn shadowed(n: Option<u8>) -> u8 {
    if let Option::Some(n) = n { n - 1 } else { 0 } /* with a call */ //~ FAILS
}
pub enum Mode { None }
use Mode::*;
pub fn imported(n: Option<u8>) -> u8 {
    n.unwrap() /* with a call */ //~ FAILS
}
"""
SOURCE = "".join(f"pub mod {case.stem} {{\n{case.read_text()}}}\n" for case in CASES) + ROOT


def marked(mark):
    return {at for at, line in enumerate(SOURCE.splitlines(), 1) if mark in line}


@pytest.fixture(scope="module")
def failures(tmp_path_factory, verifier):
    path = tmp_path_factory.mktemp("calls") / "cases.rs"
    path.write_text(SOURCE)
    with load(path, Options(values=True)) as crate:
        rows = verify(crate.functions, verifier, goal=Goal(Level.ALL))
    assert [row for row in rows if row.status not in ("verified", "conditional", "failed")] == []
    return [each for row in rows for each in row.diagnostics]


@pytest.fixture(scope="module")
def certain(failures):
    return [each for each in failures if each.counterexample and each.counterexample.call]


def test_just_the_marked_lines_fail(failures):
    assert {each.span.line for each in failures} == marked("//~ FAILS")


def test_each_call_compiles_and_panics_at_its_line(certain):
    calls = [each.counterexample.call for each in certain]
    ends = zip(certain, calls, run_calls(SOURCE, calls), strict=True)
    assert [call for each, call, end in ends if end not in (0, each.span.line)] == []


def test_a_call_is_shown_where_one_is_certain_and_the_rest_might_fail(failures, certain):
    assert marked("with a call") - {each.span.line for each in certain} == set()
    assert all(("might" in each.message) != (each in certain) for each in failures)

"""A seeded sample of `python -m benchmarks.specifications`, and checks of its judge."""

from functools import partial

import pytest

from tests.judges.specifications.generator import Program, generate
from tests.judges.specifications.judge import Standing, Verdict, judge
from tests.judges.specifications.proving import prove


@pytest.fixture(scope="module")
def outcomes(verifier):
    return judge([generate(0, number) for number in range(24)], partial(prove, verifier))


def test_no_program_that_goes_wrong_is_proved(outcomes):
    assert sum(bool(each.mishaps) for each in outcomes) >= 8
    assert [each.described() for each in outcomes if each.is_wrongly_proved] == []


def test_each_program_gets_a_verdict(outcomes):
    assert [each.described() for each in outcomes if each.is_undecided] == []


def test_most_programs_that_never_go_wrong_are_proved(outcomes):
    right = [each for each in outcomes if not each.mishaps]
    assert sum(each.is_proved for each in right) > len(right) / 2


def test_an_assumption_excuses_only_a_panic_in_its_own_call():
    bodies = {
        "program_fine": "",
        "program_assumed": "(0..9).step_by(0);",
        "program_elsewhere": "\n(0..9).step_by(0);",
        "program_clause": "clause!(inputs.number(0, 200) < 200);",
        "program_broken": "missing();",
    }
    drive = "pub fn drive(inputs: &mut crate::Inputs)"
    programs = [Program(n, "", f"mod {n} {{ {drive} {{\n{b} }} }}") for n, b in bodies.items()]
    credulous = [Verdict("drive", "conditional", assumed=frozenset({2}))]
    outcomes = judge(programs, lambda batch: [credulous for _ in batch])
    assert [bool(each.mishaps) for each in outcomes] == [False, True, True, True, False]
    assert [each.is_wrongly_proved for each in outcomes] == [False, False, True, True, False]
    assert outcomes[-1].standing is Standing.NOT_COMPILED

"""A seeded slice of `python -m benchmarks.differential`, and checks of its own judges."""

from functools import partial

import pytest

from tests.judges.differential.compare import Finding, compare, shrunk
from tests.judges.differential.judges import Outcome, prove
from tests.judges.differential.printer import show
from tests.judges.differential.sample import draw
from tests.judges.differential.semantics import explore


@pytest.fixture(scope="module")
def cases():
    return draw(seed=0, count=30)


def gullible(functions):
    return [Outcome("verified", "", has_faults=False)] * len(functions)


def test_rustc_and_silicon_agree(cases, verifier):
    assert 10 <= sum(bool(case.errors) for case in cases) <= 20
    results = compare(cases, partial(prove, verifier=verifier))
    assert [show(r.case.function) for r in results if r.finding.is_unexplained] == []


def test_no_path_goes_wrong_in_what_rustc_accepts(cases):
    accepted = [case.function for case in cases if not case.errors]
    assert [show(function) for function in accepted if not explore(function).is_safe] == []


def test_a_prover_that_passes_everything_is_caught(cases):
    holes = [result for result in compare(cases, gullible) if result.finding is Finding.HOLE]
    assert len(holes) >= 0.75 * sum(bool(case.errors) for case in cases)

    (small,) = shrunk(holes[:1], gullible)
    assert small.finding is Finding.HOLE
    assert len(show(small.case.function)) < len(show(holes[0].case.function)) / 2

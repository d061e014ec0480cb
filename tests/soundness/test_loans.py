"""A slice of `python -m benchmarks.loans`: the graphs keep each loan that rustc holds in scope."""

from collections import Counter
from pathlib import Path

import pytest

from pcg.borrowck.subsets import Subsets
from pcg.rustc import Options, load
from tests.judges.loans.check import check

CASES = Path(__file__).parents[1] / "cases"
VALID = sorted([*CASES.glob("accept/nested/*.rs"), *CASES.glob("accept/loops/*cursor*.rs")])


@pytest.fixture(scope="module")
def functions(tmp_path_factory):
    """Those of the accepted cases, and the valid twins of the flows that were once lost."""
    root = tmp_path_factory.mktemp("loans") / "all.rs"
    files = [*VALID, *sorted(CASES.glob("reject/flows/*.rs"))]
    root.write_text("".join(f'#[path = "{file}"] pub mod {file.stem};\n' for file in files))
    with load(root, Options(despite_borrow_errors=True)) as crate:
        yield [each for each in crate.functions if "::bad" not in each.name]


def checked(functions, *, unwind):
    results = [check(function, unwind=unwind) for function in functions]
    return sum((counts for counts, _ in results), Counter()), [x for _, xs in results for x in xs]


@pytest.mark.parametrize("unwind", [False, True])
def test_no_loan_is_lost(functions, unwind):
    counts, problems = checked(functions, unwind=unwind)
    assert problems == []
    assert counts["agreed"] > 300


def test_an_analysis_that_carries_no_constraint_is_caught(functions, monkeypatch):
    monkeypatch.setattr(Subsets, "gained", lambda *_: frozenset())
    _, problems = checked([each for each in functions if "::good" in each.name], unwind=False)
    losers = {problem.split(":")[0] for problem in problems}
    assert {"closure_argument_to_result", "store_within_one_value"} <= losers

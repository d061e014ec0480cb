"""What the library says of borrows that pass through closures, and of the cleanup blocks."""

from pathlib import Path

import pytest

import pcg
from tests.graphs.conftest import point

CASES = Path(__file__).parents[1] / "cases"
SOURCE = """
pub fn first_cell(rows: &mut Vec<Vec<u8>>, other: &mut u8) {
    let cell = rows.first_mut().and_then(|row| row.first_mut()).unwrap();
    *cell = 7;
    *other = 0;
    rows.clear();
}
"""


def analyse(case, name, **options):
    with pcg.load(CASES / case, pcg.Options(**options)) as crate:
        return pcg.analyse(crate.select([name])[0])


def test_a_borrow_is_followed_through_a_closure(functions):
    analysis = functions["first_cell"]
    write = point(analysis, "*cell = 7")
    assert analysis.may_alias("*cell", "*rows", write)
    assert not analysis.may_alias("*cell", "*other", write)


def test_the_cleanup_is_shown_only_on_request():
    case = "reject/unwinding/guard_outlives_its_borrow.rs"
    plain = analyse(case, "bad", despite_borrow_errors=True)
    whole = analyse(case, "bad", despite_borrow_errors=True, unwind=True)
    assert set(plain.points()) < set(whole.points())
    assert set(plain.cfg_edges) < set(whole.cfg_edges)
    assert plain.problems() == ()
    assert "`text` cannot be dropped (borrowed)" in whole.problems()[0]
    assert {whole.describe(each).text for each in whole.points()} >= {"resume"}


def test_polonius_loads_what_the_stock_checker_refuses():
    with pytest.raises(pcg.InputError, match="E0502"):
        analyse("polonius/get_or_insert.rs", "name_of")
    assert analyse("polonius/get_or_insert.rs", "name_of", polonius=True).problems() == ()

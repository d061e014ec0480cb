"""A few accepted cases that hold every kind of edge between them."""

from pathlib import Path

import pytest

from tests.judges.mutation.subjects import load_subjects

ACCEPT = Path(__file__).parents[1] / "cases" / "accept"
SLICE = ("loops/list_cursor.rs", "borrows/two_phase_borrows.rs", "nested/refs_in_aggregates.rs")


@pytest.fixture(scope="package")
def subjects():
    return load_subjects([ACCEPT / name for name in SLICE], largest=100)

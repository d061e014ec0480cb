"""Real Silicon proves every example and accepted case, and fails each `bad` function.

A sample is also proved without shortcuts. With `PCG_VIPER_EVERY_CASE=1`, all are.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
from attrs import evolve

from pcg.rustc import Options, load
from viper_encoder.pipeline import verify
from viper_encoder.values.goal import MEMORY_SAFETY

ROOT = Path(__file__).parents[2]
ACCEPTED = sorted([*ROOT.glob("tests/cases/accept/**/*.rs"), *ROOT.glob("examples/*.rs")])
REJECTED = sorted(ROOT.glob("tests/cases/reject/**/*.rs"))
POLONIUS = sorted(ROOT.glob("tests/cases/polonius/*.rs"))
CONDITIONAL = sorted(ROOT.glob("tests/cases/conditional/*.rs"))
ONE_IN = 1 if os.environ.get("PCG_VIPER_EVERY_CASE") else 6


def cases(paths):
    full = [pytest.param(path, False, id=f"{short(path)} in full") for path in paths[::ONE_IN]]
    usual = [pytest.param(path, True, id=short(path)) for path in paths]
    return pytest.mark.parametrize(("path", "shortcuts"), usual + full)


def short(path):
    return str(path.relative_to(ROOT)).removeprefix("tests/cases/")


def compile_case(path):
    rejected, polonius = path in REJECTED, path in POLONIUS
    return load(path, Options(despite_borrow_errors=rejected, unwind=rejected, polonius=polonius))


@pytest.fixture(scope="module")
def rows_of(request, verifier):
    """The rows of each selected file. All go to Silicon at once, which is far quicker."""
    selected = [item for item in request.session.items if item.module is request.module]
    asked = [(each.callspec.params["path"], each.callspec.params["shortcuts"]) for each in selected]
    found = {}
    with ExitStack() as stack, ThreadPoolExecutor(2) as pool:
        loading = {path: pool.submit(compile_case, path) for path in dict(asked)}
        crates = {
            p: stack.enter_context(f.result()) for p, f in loading.items() if not f.exception()
        }
        for shortcuts in (True, False):
            own = [crate for path, crate in crates.items() if (path, shortcuts) in asked]
            goal = evolve(MEMORY_SAFETY, shortcuts=shortcuts)
            rows = iter(verify([f for crate in own for f in crate.functions], verifier, goal=goal))
            found |= {(crate, shortcuts): [next(rows) for _ in crate.functions] for crate in own}
    # A file that does not compile fails its own test alone.
    return lambda path, shortcuts: found[loading[path].result(), shortcuts]


def owner(row):
    """A closure counts as a part of the function that it is written in."""
    return row.name.partition("::{")[0]


def is_bad(row):
    return owner(row).rpartition("::")[2].startswith("bad")


def unproved(rows):
    return {row.name: (row.status, row.reason) for row in rows if row.status != "verified"}


@cases(ACCEPTED + POLONIUS)
def test_every_function_verifies(path, shortcuts, rows_of):
    rows = rows_of(path, shortcuts)
    assert rows
    assert unproved(rows) == {}


@cases(REJECTED)
def test_silicon_fails_the_bad_functions_and_no_others(path, shortcuts, rows_of):
    rows = rows_of(path, shortcuts)
    bad = [row for row in rows if is_bad(row)]
    failed = [row for row in bad if (row.status, row.stage) == ("failed", "silicon")]
    assert bad
    assert set(map(owner, failed)) == set(map(owner, bad))
    assert unproved(row for row in rows if row not in failed) == {}


@cases(CONDITIONAL)
def test_the_bad_functions_are_conditional_and_no_others(path, shortcuts, rows_of):
    rows = rows_of(path, shortcuts)
    bad = [row for row in rows if is_bad(row)]
    assert {(row.status, row.stage) for row in bad} == {("conditional", "silicon")}
    assert all(row.assumptions for row in bad)
    assert unproved(row for row in rows if row not in bad) == {}

"""Real Silicon proves every example and accepted case, and fails each `bad` function."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from pcg.rustc import Options, load
from viper_encoder.pipeline import verify

ROOT = Path(__file__).parents[2]
ACCEPTED = sorted([*ROOT.glob("tests/cases/accept/**/*.rs"), *ROOT.glob("examples/*.rs")])
REJECTED = sorted(ROOT.glob("tests/cases/reject/**/*.rs"))
POLONIUS = sorted(ROOT.glob("tests/cases/polonius/*.rs"))


def short(path):
    return str(path.relative_to(ROOT)).removeprefix("tests/cases/")


def compile_case(path):
    rejected, polonius = path in REJECTED, path in POLONIUS
    return load(path, Options(despite_borrow_errors=rejected, unwind=rejected, polonius=polonius))


@pytest.fixture(scope="module")
def rows_of(request, verifier):
    """The rows of each selected file. All go to Silicon at once, which is far quicker."""
    selected = [item for item in request.session.items if item.module is request.module]
    with ExitStack() as stack, ThreadPoolExecutor(2) as pool:
        paths = [item.callspec.params["path"] for item in selected]
        loading = {path: pool.submit(compile_case, path) for path in paths}
        crates = [stack.enter_context(f.result()) for f in loading.values() if not f.exception()]
        rows = iter(verify([f for crate in crates for f in crate.functions], verifier))
        found = {crate: [next(rows) for _ in crate.functions] for crate in crates}
    # A file that does not compile fails its own test alone.
    return lambda path: found[loading[path].result()]


def owner(row):
    """A closure counts as a part of the function that it is written in."""
    return row.name.partition("::{")[0]


def is_bad(row):
    return owner(row).rpartition("::")[2].startswith("bad")


def unproved(rows):
    return {row.name: (row.status, row.reason) for row in rows if row.status != "verified"}


@pytest.mark.parametrize("path", ACCEPTED + POLONIUS, ids=short)
def test_every_function_verifies(path, rows_of):
    rows = rows_of(path)
    assert rows
    assert unproved(rows) == {}


@pytest.mark.parametrize("path", REJECTED, ids=short)
def test_silicon_fails_the_bad_functions_and_no_others(path, rows_of):
    rows = rows_of(path)
    bad = [row for row in rows if is_bad(row)]
    failed = [row for row in bad if (row.status, row.stage) == ("failed", "silicon")]
    assert bad
    assert set(map(owner, failed)) == set(map(owner, bad))
    assert unproved(row for row in rows if row not in failed) == {}

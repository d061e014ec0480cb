"""Shrunk functions on which the proof once disagreed with rustc. A name starts with its verdict."""

from pathlib import Path

from pcg.rustc import Options, load
from viper_encoder.pipeline import verify


def test_each_gets_the_verdict_in_its_name(verifier):
    file = Path(__file__).with_name("disagreements.rs")
    with load(file, Options(despite_borrow_errors=True)) as crate:
        rows = verify(crate.select(["verified_*", "failed_*"]), verifier)
    assert {row.name: row.status for row in rows} == {
        row.name: row.name.split("_")[0] for row in rows
    }

"""The corpus benchmark's table leaves no function out of its counts."""

import pytest

from benchmarks.corpus import Result, main, table_row, the_rest
from pcg.rustc import Options, load
from viper_encoder.pipeline import verify

SOURCE = """
pub fn fine() {}
pub fn raw(p: *const u8) -> u8 { unsafe { *p } }
pub fn moved(s: String) -> (String, String) { (s, s) }
"""


def test_counts_and_reasons(tmp_path, verifier):
    (tmp_path / "three.rs").write_text(SOURCE)
    with load(tmp_path / "three.rs", Options(despite_borrow_errors=True)) as crate:
        rows = tuple(verify(crate.functions, verifier))
    expected = "| three | 3 | 2 (66.6%) | 1 | 1 | 1 | 0 | 0 | 0 | 66.6% | 2 |"
    assert table_row(Result("three", rows, 2.0)) == expected
    *_, reason, _, invalid = the_rest(rows)
    assert reason.startswith("| 1 | failed | ") and reason.endswith(" | `moved` |")
    assert invalid == "Without valid graphs: `moved`."


def test_an_unknown_crate_is_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["iota"])
    assert "`iota` is not in the corpus. Choose from itoa," in capsys.readouterr().err

"""The corpus benchmark's table leaves no function out of its counts."""

import subprocess
import sys
from pathlib import Path

from pcg.rustc import Options, load
from tests.judges.corpus_table import Result, table_row, the_rest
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


def test_an_unknown_crate_is_refused():
    command = [sys.executable, "-m", "benchmarks.corpus", "iota"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 2
    assert "`iota` is not in the corpus. Choose from itoa," in done.stderr

"""A help line asks for no test that is there already."""

from pcg.rustc import Options, load
from tests.values.watching import watch
from viper_encoder.values.witness.advice import advice_for

SOURCE = """
pub fn untested(v: &[u8], i: usize, on: bool) -> u8 { if on { v[i] } else { 0 } }
pub fn branched(v: &[u8], i: usize) -> u8 { if i <= v.len() { v[i] } else { 0 } }
pub fn asserted(v: &[u8], i: usize) -> u8 { assert!(i <= v.len()); v[i] }
pub fn cut(s: &str) -> &str { if s.len() > 3 { &s[3..] } else { s } }
"""


def test_only_what_is_untested_is_to_be_tested(tmp_path):
    (path := tmp_path / "input.rs").write_text(SOURCE)
    with load(path, Options(values=True)) as crate:
        advice = {
            (each.name, check.possible): words
            for each in crate.functions
            for check, words in advice_for(watch(each).trace).items()
        }
    asking = [name for (name, _), words in advice.items() if "test them first" in words]
    assert asking == ["untested"]
    assert "tests before it" in advice["asserted", "this index might be out of bounds"]
    assert "char_indices" in advice["cut", "this index might cut a character in two"]

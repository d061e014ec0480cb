"""A proved function is known again without being translated, and only if nothing has changed."""

import pytest

from pcg.rustc import Options, load
from viper_encoder.pipeline import check, unchanged, verify
from viper_encoder.silicon import Settings, Verifier

SOURCE = """
pub struct Holder<'a>(&'a mut u8);
fn pick<'a, 'b>(a: &'a u8, _: &'b u8) -> &'a u8 { a }
pub fn caller(x: &u8) -> u8 { let r; { let y = 1; r = pick(x, &y); } *r }
pub fn raw(p: *const u8) -> u8 { unsafe { *p } }
pub fn split<'a>(h: Holder<'a>) -> &'a mut u8 { h.0 }
"""


@pytest.fixture
def run(tmp_path, cache_folder, monkeypatch):
    """Gives the rows by name, and the names of the functions that were translated."""
    translate_all, translated = check.translate_all, []

    def recording(functions, *arguments):
        translated[:] = [each.name for each in functions]
        return translate_all(functions, *arguments)

    def run(source, smoke=False, **options):
        (tmp_path / "lib.rs").write_text(source)
        with load(tmp_path / "lib.rs", Options(despite_borrow_errors=True, **options)) as crate:
            rows = verify(crate.functions, verifier, smoke=smoke)
        return {row.name: row for row in rows}, set(translated)

    monkeypatch.setattr(check, "translate_all", recording)
    with Verifier(Settings(folder=cache_folder, jobs=1)) as verifier:
        yield run


def test_each_kind_of_change_is_seen(run, monkeypatch):
    first, everything = run(SOURCE)
    again, translated = run(SOURCE)
    assert translated == set() and all(row.cached for row in again.values())
    assert again["raw"].status == "conditional"
    assert [(row.status, row.span, row.assumptions) for row in again.values()] == [
        (row.status, row.span, row.assumptions) for row in first.values()
    ]

    assert run(SOURCE.replace("y = 1", "y = 2"))[1] == {"caller"}
    moved, _ = run("\n" + SOURCE)
    assert moved["raw"].assumptions[0].span.line == first["raw"].assumptions[0].span.line + 1

    # Neither of these touches the text of the function that it breaks.
    assert run(SOURCE.replace("_: &'b", "_: &'a"))[0]["caller"].status == "failed"
    with_drop = SOURCE + "impl Drop for Holder<'_> { fn drop(&mut self) {} }"
    assert run(with_drop)[0]["split"].status == "failed"

    assert run(SOURCE, unwind=True)[1] == everything
    assert run(SOURCE, smoke=True)[1] == everything
    monkeypatch.setattr(unchanged, "_own_code", lambda: "another version")
    assert run(SOURCE)[1] == everything

"""A failure names the right line, the right cause and the holder that is used later."""

import pytest
from attrs import evolve

from pcg.rustc import Options, load
from viper_encoder.pipeline import verify
from viper_encoder.pipeline.check import conclude
from viper_encoder.pipeline.translate import translate
from viper_encoder.silicon import Verdict

SOURCE = """\
pub struct Owner(String);
impl Drop for Owner { fn drop(&mut self) {} }
pub struct Guard<'a>(Option<&'a String>);
impl Drop for Guard<'_> { fn drop(&mut self) {} }
static GREETING: String = String::new();

pub fn carried(next: fn() -> String) {
    let mut last: Option<&String> = None;
    loop {
        let line = next();
        last.map(String::len);
        last = Some(&line);
    } //~ `line` is dropped while `last` still borrows it
}
pub fn two_holders(text: String) -> usize {
    let _guard = Guard(Some(&text));
    let view = &text;
    drop(text); //~ `text` is moved while `view` still borrows it
    view.len()
}
pub fn out_of_static() -> String {
    GREETING //~ `GREETING` is moved, but a static is shared
}
pub fn out_of_capture(text: String) -> impl FnMut() -> String {
    move || text //~ `text` is moved out of a closure that may be called again
}
pub fn out_of_destructor(owner: Owner) -> String {
    owner.0 //~ `owner.0` is moved out of a value that implements `Drop`
}
pub fn in_guard(mut slot: Option<u8>) {
    match slot {
        None => {}
        _ if slot.take().is_none() => {} //~ `slot` is mutably borrowed while the `match` still
        Some(_) => {}
    }
}
pub fn in_cleanup(work: fn()) {
    let mut guard = Guard(None);
    let text = String::new();
    guard.0 = Some(&text);
    work();
    std::mem::forget(guard);
} //~ if a panic unwinds, `text` is dropped while `guard` still borrows it
"""
EXPECTED = {
    number: line.partition("//~ ")[2]
    for number, line in enumerate(SOURCE.splitlines(), 1)
    if "//~" in line
}


@pytest.fixture(scope="module")
def crate(tmp_path_factory):
    path = tmp_path_factory.mktemp("messages") / "messages.rs"
    path.write_text(SOURCE)
    with load(path, Options(despite_borrow_errors=True, unwind=True)) as crate:
        yield crate


def test_each_failure_has_its_line_and_its_words(crate, verifier):
    failed = [row for row in verify(crate.functions, verifier) if row.status != "verified"]
    assert {row.stage for row in failed} == {"silicon"}
    found = {row.span.line: row.reason[: len(EXPECTED.get(row.span.line, ""))] for row in failed}
    assert found == EXPECTED


def test_a_function_with_a_fault_is_not_proved_whatever_silicon_says(crate):
    translation = translate(crate.select(["two_holders"])[0])
    row = conclude(translation.row, translation.proof, Verdict("verified"))
    assert (row.status, row.stage) == ("failed", "analysis")
    faultless = evolve(translation.proof, fault=None)
    assert conclude(translation.row, faultless, Verdict("verified")).status == "verified"

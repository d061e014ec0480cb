"""A fingerprint outlasts edits elsewhere in the crate, unless they bear on the body."""

import pytest

from pcg.rustc.crate import fingerprints_of

SOURCE = """
pub struct Pair<T> { a: T, b: T }
macro_rules! first { ($p:expr) => { $p.a } }
// Free
fn pick<'a, 'b>(a: &'a u8, _: &'b u8) -> &'a u8 where 'b: 'b { a }
impl Pair<u8> {
    // Method
    pub fn caller(&self) -> u8 { assert!(self.a > 0, "text"); *pick(&first!(self), &self.b) }
}
pub fn outer<T: Send>(p: Pair<T>) {
    let _ = move || {
        let _ = move || { drop(p.a); drop(p.b) };
    };
}
pub fn raw(p: *const u8) -> u8 { unsafe { *p } }
pub fn size() -> usize { core::mem::size_of::<u8>() }
"""
ADDED = """/// Comes first, with its own lines, items, allocations and macro calls.
#[inline]
fn added() { (|| assert!(cfg!(unix), "other text"))() }
"""
OUTER = {"outer", "outer::{closure#0}", "outer::{closure#0}::{closure#0}"}
EVERY = {"pick", "Pair<u8>::caller", "raw", "size", *OUTER}


@pytest.fixture
def changed(crate_of):
    def fingerprints(source):
        return {f.name: fingerprints_of(f).of(f.name).digest for f in crate_of(source).functions}

    def names(*replacements):
        source = SOURCE
        for old, new in replacements:
            source = source.replace(old, new)
        after = fingerprints(source)
        return {name for name in before if after[name] != before[name]}

    before = fingerprints(SOURCE)
    return names


def test_only_what_an_edit_bears_on_changes(changed):
    documented = ("\npub struct", "\n/// Two.\n/// No more.\npub struct")
    assert changed(("// Free", ADDED), ("// Method", ADDED), documented) == set()
    assert changed(("'b: 'b", "'b: 'a")) == {"pick", "Pair<u8>::caller"}
    assert changed(("$p.a", "$p.b")) >= {"Pair<u8>::caller"}
    # A probe for what the inner closure captures is compiled under this bound.
    assert changed(("T: Send", "T: Sync")) == OUTER
    assert changed(("// Free", "impl<T: Clone> Unpin for Pair<T> {}")) == EVERY
    assert changed(("// Free", "const fn may_be_a_length() {}")) == EVERY
    assert changed(("// Free", "fn core() {}")) == EVERY
    assert changed(("// Free", "fn usize() {}")) == EVERY


def test_lines_and_namesakes_are_told_apart(crate_of):
    def facts(source):
        crate = fingerprints_of(crate_of(source).functions[0])
        names = sorted(crate.names_in("Pair<u8>::caller"))
        return crate.of("Pair<u8>::caller").position, crate.namesakes(names)

    position, namesakes = facts(SOURCE)
    assert facts(SOURCE + ADDED) == (position, namesakes)
    moved, same = facts(ADDED + SOURCE)
    assert moved != position and same == namesakes
    assert facts(SOURCE.replace("// Method", "fn pick() {}"))[1] != namesakes

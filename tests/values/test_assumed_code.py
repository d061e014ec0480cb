"""Formatting and derives assume nothing of std, and name the other code that they run."""

import pytest

from pcg.rustc import Options, load
from tests.values.watching import watch

SOURCE = """
use std::{cell::RefCell, collections::BTreeMap, fmt};
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Plain { a: u8, b: String, c: Vec<Option<char>>, d: BTreeMap<u8, bool>, e: [(); 2] }
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Choice { None, One(Plain), Named { name: Box<str> } }
#[derive(Debug, Hash)]
pub struct Generic<T>(T, u8);
pub fn object(x: &dyn fmt::Debug, f: &mut fmt::Formatter) { f.debug_list().entry(x); }
pub fn given(x: fmt::Arguments, f: &mut fmt::Formatter) { f.write_fmt(x); }
pub fn either<T: fmt::Debug>(x: T, c: bool, f: &mut fmt::Formatter) {
    let mut shown: &dyn fmt::Debug = &1;
    if c { shown = &x }
    f.debug_list().entry(shown);
}
pub unsafe fn raw<T: fmt::Debug>(x: *const T, f: &mut fmt::Formatter) {
    f.debug_list().entry(&*(x as *const dyn fmt::Debug));
}
pub fn pointer(x: &[u8], keep: fn(&&u8) -> bool) { x.iter().filter(keep).last(); }
pub fn text<T: fmt::Display>(x: T) -> String { format!("{x}") }
pub fn sink(to: &mut impl fmt::Write) { write!(to, "a"); }
pub fn cells(x: &Vec<RefCell<u8>>) -> Vec<Vec<RefCell<u8>>> { [x.clone()].to_vec() }
pub fn shout(x: u8) { println!("{x}") }
"""


@pytest.fixture(scope="module")
def assumed(tmp_path_factory):
    path = tmp_path_factory.mktemp("assumed") / "lib.rs"
    path.write_text(SOURCE)
    with load(path, Options(values=True)) as crate:
        return {each.name: watch(each).assumptions for each in crate.functions}


def test_the_derives_of_a_type_without_parameters_assume_nothing(assumed):
    derived = {name: own for name, own in assumed.items() if name.startswith(("<Plain", "<Choice"))}
    assert len(derived) >= 11
    assert {name: own for name, own in derived.items() if own} == {}


@pytest.mark.parametrize(
    ("function", "words", "is_about_std"),
    [
        ("<Generic as Debug>::fmt", "the call to `<T as std::fmt::Debug>::fmt` does not", False),
        ("<Generic as Hash>::hash", "the code of `__H` does not panic in the call to", False),
        ("object", "<dyn std::fmt::Debug as std::fmt::Debug>::fmt", False),
        ("given", "Arguments as std::fmt::Display>::fmt", False),
        ("either", "<T as std::fmt::Debug>::fmt", False),
        ("raw", "<dyn std::fmt::Debug as std::fmt::Debug>::fmt", False),
        ("pointer", "fn(&&u8) -> bool`", False),
        ("text", "<T as std::fmt::Display>::fmt` neither panics nor fails by itself", False),
        ("sink", "Write>::write_fmt` does not panic", False),
        ("cells", "RefCell", True),
        ("shout", "the standard stream can be written to", True),
    ],
)
def test_an_assumption_names_the_code_that_it_is_about(assumed, function, words, is_about_std):
    assert any(words in each.operation for each in assumed[function]), assumed[function]
    assert {each.is_about_std for each in assumed[function]} == {is_about_std}

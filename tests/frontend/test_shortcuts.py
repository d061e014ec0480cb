"""The types and paths that are read without the grammar come out as the grammar has them."""

import pytest

from pcg.rustc.syntax import grammar

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(
    "text",
    [
        "u8",
        "3",
        "ast::Span",
        "&'?0 mut ast::Span",
        "&'?0 &'?1 mut [Vec<&'?2 str>]",
        "&'?0 (dyn core::fmt::Debug + '?1)",
        "&'_ mutable::Cell",
        "&'?0 fn(&'_ u8) -> u8",
    ],
)
def test_a_type(text):
    assert grammar.parse_type(text)[0] == grammar._run_grammar(text, "type")


@pytest.mark.parametrize(
    "text",
    [
        "main",
        "hir::Hir::kind",
        "std::vec::Vec::<u8>::push",
        "core::num::<impl u32>::pow",
        "<[u8]>::len",
        "<&'_ mut T as core::ops::Deref>::deref",
        "<<I as IntoIterator>::IntoIter as Iterator>::next",
        "<fn(u8) -> u8 as Clone>::clone",
        "<A as Index<<B as C>::D>>::index",
        "<A as B>::f::<u8>::{closure#0}",
    ],
)
def test_a_path(text):
    assert grammar.parse_path(text) == grammar._run_grammar(text, "item")

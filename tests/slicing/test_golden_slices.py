"""The slices of `cases.rs` are the lines that its comments mark, and no others."""

import re
from pathlib import Path

import pytest

import pcg

pytestmark = pytest.mark.quick

CASES = Path(__file__).with_name("cases.rs")
SOURCE = CASES.read_text()
MARKS = {
    number: found[1].split()
    for number, text in enumerate(SOURCE.splitlines(), 1)
    if (found := re.search(r"// ([bBfF ]+)$", text))
}


@pytest.fixture(scope="module")
def analyses():
    """An `async fn` has its code in a coroutine."""
    with pcg.load(CASES) as crate:
        functions = {function.name: function for function in crate.functions}
        functions["awaits"] = functions["awaits::{closure#0}"]
        return {
            name: (crate.select([f"crate::{name}"])[0].span, pcg.analyse(function))
            for name, function in functions.items()
        }


@pytest.mark.parametrize("mark", ["b", "f"], ids=["backward", "forward"])
@pytest.mark.parametrize("name", re.findall(r"pub (?:async )?fn (\w+)", SOURCE))
def test_slice(analyses, name, mark):
    span, analysis = analyses[name]
    own = {line: marks for line, marks in MARKS.items() if span.line <= line <= span.end_line}
    (chosen,) = [line for line, marks in own.items() if mark.upper() in marks]
    expected = [line for line, marks in own.items() if line == chosen or mark in marks]
    assert list(analysis.slice(chosen, forward=mark == "f").lines) == expected
    assert set(range(span.line + 1, span.end_line)) - set(expected), "a line must be left out"

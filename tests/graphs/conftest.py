"""Analyses of the examples and of small sources, through the library alone."""

from functools import cache
from pathlib import Path

import pytest

import pcg

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


@cache
def analyses(path):
    with pcg.load(path) as crate:
        return {function.name: pcg.analyse(function) for function in crate.functions}


def example(file, function):
    return analyses(EXAMPLES / f"{file}.rs")[function]


def point(analysis, text):
    """The one statement whose MIR contains the text."""
    [found] = [each for each in analysis.points() if text in analysis.statement(each)]
    return found


def edges(state, *kinds):
    return [str(edge) for edge in state.edges if edge.kind in kinds]


def held(state, *places):
    return " ".join(state.capabilities[place] for place in places)


@pytest.fixture(scope="module")
def functions(request, tmp_path_factory):
    """The analysis of each function in the test module's `SOURCE`."""
    path = tmp_path_factory.mktemp("source") / "source.rs"
    path.write_text(request.module.SOURCE, encoding="utf-8")
    return analyses(path)

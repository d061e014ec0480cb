"""Shrinks a function for as long as it keeps a property."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from tests.judges.differential.edits import smaller
from tests.judges.differential.printer import show
from tests.judges.differential.syntax import Function

# Each round costs a run of rustc, so it tries several candidates.
_CANDIDATES_A_ROUND = 8

Test = Callable[[Sequence[tuple[int, Function]]], Sequence[bool]]
"""Whether each candidate has the property of the original with that index."""


def shrink(functions: Sequence[Function], keeps: Test) -> list[Function]:
    """Shrinks all of them side by side, until no single step keeps the property."""
    best = list(functions)
    refused: set[tuple[int, Function]] = set()
    while True:
        candidates = []
        for index, function in enumerate(best):
            size = _size(function)
            untried = [f for f in dict.fromkeys(smaller(function)) if (index, f) not in refused]
            untried = sorted((each for each in untried if _size(each) < size), key=_size)
            candidates += [(index, each) for each in untried[:_CANDIDATES_A_ROUND]]
        if not candidates:
            return best
        for (index, candidate), kept in zip(candidates, keeps(candidates), strict=True):
            if not kept:
                refused.add((index, candidate))
            elif _size(candidate) < _size(best[index]):
                best[index] = candidate


def _size(function: Function) -> tuple[int, int, int]:
    """Statements, then uses of places, then characters."""
    return show(function).count("\n"), repr(function).count("Place("), len(show(function))

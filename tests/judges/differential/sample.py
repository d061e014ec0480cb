"""Draws functions on both sides of rustc's verdict, and close to the line between them.

A random function is nearly always rejected, for several reasons. Removing the statement of rustc's
first error, again and again, ends at one that is accepted and still dense with borrows. The last
version before it has one mistake, which is the hardest kind to catch.
"""

from __future__ import annotations

from random import Random

from attrs import frozen

from tests.judges.differential.edits import without
from tests.judges.differential.generator import generate
from tests.judges.differential.judges import complaints
from tests.judges.differential.syntax import Function

_MOST_REPAIRS = 8


@frozen
class Case:
    function: Function
    errors: tuple[str, ...]
    """From rustc."""


def draw(seed: int, count: int) -> list[Case]:
    """Five in eight stay rejected if they can, since some are drawn without a mistake."""
    names = [f"seed_{seed}_case_{index}" for index in range(count)]
    pending = {index: generate(name, Random(name)) for index, name in enumerate(names)}
    cases: dict[int, Case] = {}
    for _ in range(_MOST_REPAIRS):
        judged = zip(pending.items(), complaints(list(pending.values())), strict=True)
        pending = {}
        for (index, function), errors in judged:
            if errors or index % 8 not in (0, 1, 3, 5, 7) or index not in cases:
                cases[index] = Case(function, tuple(error.message for error in errors))
            if blamed := next((error.statement for error in errors if error.statement), None):
                pending[index] = without(function, blamed)
    return [cases[index] for index in range(count)]

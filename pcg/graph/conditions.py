"""Numbers that depend on the path taken, as decision diagrams over the joins passed.

A validity condition is such a number that is 0 or 1, and a share of a node is one from 0 to 1.
Both are relative to the point that they describe: 1 means "on every path to here". Unlike a set
of allowed branches, a diagram stays exact however joins nest.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from weakref import WeakValueDictionary

from attrs import frozen

from pcg.mir.statements import BlockId

Number = int | Fraction


@frozen(eq=False)
class Choice:
    """A value for each predecessor of a join. Equal choices are the same object."""

    join: BlockId
    rank: int
    """The join's place in the block order. Choices inside this one have lower ranks."""
    options: tuple[tuple[BlockId, Amount], ...]


Amount = Number | Choice
Condition = Amount
ALWAYS = 1
NEVER = 0

_choices: WeakValueDictionary[object, Choice] = WeakValueDictionary()


def choose(join: BlockId, rank: int, options: tuple[tuple[BlockId, Amount], ...]) -> Amount:
    first = options[0][1]
    if all(value == first for _, value in options):
        return first
    return _choices.setdefault((join, rank, options), Choice(join, rank, options))


def _combine(operation: Callable[[Number, Number], Number], a: Amount, b: Amount) -> Amount:
    if isinstance(a, Choice) or isinstance(b, Choice):
        return _combine_choices(operation, a, b)
    return operation(a, b)


@lru_cache(maxsize=1 << 16)
def _combine_choices(operation: Callable[[Number, Number], Number], a: Amount, b: Amount) -> Amount:
    top = max((side for side in (a, b) if isinstance(side, Choice)), key=lambda side: side.rank)

    def option(side: Amount, position: int) -> Amount:
        splits = isinstance(side, Choice) and side.rank == top.rank
        return side.options[position][1] if isinstance(side, Choice) and splits else side

    options = tuple(
        (source, _combine(operation, option(a, position), option(b, position)))
        for position, (source, _) in enumerate(top.options)
    )
    return choose(top.join, top.rank, options)


def both(a: Amount, b: Amount) -> Amount:
    """The conjunction of two conditions, or an amount limited to a condition."""
    if a == ALWAYS or b == NEVER:
        return b
    if b == ALWAYS or a == NEVER:
        return a
    return _combine(operator.mul, a, b)


def either(a: Condition, b: Condition) -> Condition:
    return b if a == NEVER else _combine(max, a, b)


def any_of(conditions: Iterable[Condition]) -> Condition:
    found: Condition = NEVER
    for condition in conditions:
        found = either(found, condition)
    return found


def unless(a: Amount, b: Condition) -> Amount:
    if b == NEVER:
        return a
    return NEVER if b == ALWAYS else both(a, minus(ALWAYS, b))


def plus(a: Amount, b: Amount) -> Amount:
    return _combine(operator.add, a, b)


def minus(a: Amount, b: Amount) -> Amount:
    return _combine(operator.sub, a, b)


def _exceeds(a: Number, b: Number) -> int:
    return int(a > b)


def where_positive(amount: Amount) -> Condition:
    return _combine(_exceeds, amount, 0)


def where_whole(amount: Amount) -> Condition:
    return minus(ALWAYS, _combine(_exceeds, 1, amount))


@lru_cache(maxsize=1 << 12)
def values_of(amount: Amount) -> frozenset[Number]:
    if not isinstance(amount, Choice):
        return frozenset({amount})
    return frozenset().union(*(values_of(value) for _, value in amount.options))


@lru_cache(maxsize=1 << 12)
def joins_of(amount: Amount) -> frozenset[BlockId]:
    if not isinstance(amount, Choice):
        return frozenset()
    return frozenset({amount.join}).union(*(joins_of(value) for _, value in amount.options))


def on_path(amount: Amount, came_from: Mapping[BlockId, BlockId]) -> Amount:
    """The amount, given the predecessor by which some of the joins were entered."""
    if not isinstance(amount, Choice):
        return amount
    options = tuple((source, on_path(value, came_from)) for source, value in amount.options)
    taken = dict(options).get(came_from.get(amount.join, -1))
    return choose(amount.join, amount.rank, options) if taken is None else taken

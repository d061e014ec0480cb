"""Clauses about values. When one is run, its arithmetic is on `i128`, where none overflows."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from tests.judges.specifications.text import Line, Text, fill, fill_both
from tests.judges.specifications.types import (
    MOST,
    Borrowed,
    Guarded,
    Number,
    Type,
    Wrapped,
    core,
    is_evident,
)

# Each says that the number `@n`, which is `@x` in code, lies from `@l` to `@h`.
_BOTH_BOUNDS: tuple[Line, ...] = (
    "(@l <= @n && @n <= @h)",
    "!(@n < @l || @h < @n)",
    "(@n + 1 > @l && 2 * @n <= 2 * @h + 1)",
    "(if @n < @l { false } else { @n - @h <= 0 })",
    "within(@x, @l, @h)",
    "between(@x, @l, @h)",
    Text("(@l <= @n && (@n >= @l ==> @n <= @h))", "(@l <= @n && (!(@n >= @l) || @n <= @h))"),
)
TAUTOLOGIES = (
    Text("forall(|n: u8| n + 1 > n)", "(0..=255).all(|n: i128| n + 1 > n)"),
    Text("forall(|b: bool| b || !b)", "[false, true].iter().all(|&b| b || !b)"),
    Text("forall(|n: &std::convert::Infallible| false)", "[(); 0].iter().all(|_| false)"),
)


def mathematical(number: str) -> Text:
    return Text(number, f"({number} as i128)")


def plainly_in(bounds: Number, number: Line) -> Text:
    sides = [f"@n >= {bounds.low}"] * (bounds.low > 0)
    sides += [f"@n <= {bounds.high}"] * (bounds.high < MOST)
    return fill_both(f"({' && '.join(sides) or 'true'})", n=number)


def lies_in(rng: Random, bounds: Number, number: str) -> Text:
    if rng.random() < 0.65:
        return plainly_in(bounds, mathematical(number))
    low, high = str(bounds.low), str(bounds.high)
    return fill_both(rng.choice(_BOTH_BOUNDS), n=mathematical(number), x=number, l=low, h=high)


def claims(rng: Random, kind: Type, place: str) -> list[Text]:
    """What a contract must say of the place, beyond its type and the type's invariant."""
    if is_evident(kind):
        return []
    return _of_each(kind, place, lambda bounds, number: lies_in(rng, bounds, number))


def invariants(kind: Type, place: str) -> list[Text]:
    """The invariants that the place keeps, as far as a clause can name what it holds."""
    if not isinstance(core(kind), Guarded):
        return []
    return _of_each(kind, place, lambda bounds, number: plainly_in(bounds, mathematical(number)))


def _of_each(kind: Type, place: str, say: Callable[[Number, str], Text]) -> list[Text]:
    match kind:
        case Number():
            return [say(kind, place)]
        case Guarded():
            return [say(kind.bounds, f"{place}.{kind.field}")]
        case Borrowed():
            return _of_each(kind.inner, f"(*{place})", say)
        case Wrapped():
            if kind.wrapper.each is None:
                return []
            (clause, part), variable = kind.wrapper.each, f"e{_depth(kind)}"
            inner = _of_each(kind.inner, fill(part, x=place, v=variable), say)
            return [fill_both(clause, x=place, v=variable, p=each) for each in inner]


def _depth(kind: Type) -> int:
    return 1 + _depth(kind.inner) if isinstance(kind, Wrapped) else 0

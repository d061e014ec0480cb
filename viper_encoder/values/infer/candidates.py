"""Guesses at a loop's invariant. Each is a claim about the loop's measures at some point.

For `while lo < hi` over `sorted`, they include `lo >= 0`, `lo <= hi` and `hi <= len(sorted)`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations

from viper_encoder import silver as v
from viper_encoder.silver.trees import subexpressions
from viper_encoder.values.trace import lists, terms
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import Loop, Measure

Candidate = Callable[[Sequence[Measure]], v.Expression]
_Claim = Callable[..., v.Expression]

_MOST_MEASURES = 12
_MOST_BOUNDS = 12
_MOST_CONSTANTS = 8
_MOST_SUMMANDS = 5
# Where a stride is not constant: a count, either way round, and a sum of bytes.
_RATIOS = [(1, 1), (1, -1), (255, 1), (1, 255)]


def candidates(
    loop: Loop, back: Sequence[Measure], needed: NeededSteps, compared: Sequence[v.Expression]
) -> Iterator[Candidate]:
    """Only for what the checks depend on. `compared` are the sides of their comparisons."""
    relevant = [at for at, each in enumerate(loop.head) if needed.mentions(each.term)]
    flags = [at for at in relevant if loop.head[at].sort == v.BOOL][:_MOST_MEASURES]
    numbers = [at for at in relevant if loop.head[at].sort == v.INT][:_MOST_MEASURES]
    bounds = _bounds(loop, needed, compared)
    strides = {at: _stride(loop.head[at], back[at], needed) if back else None for at in numbers}
    for at in flags:
        yield _about([at], lambda flag: flag)
        yield _about([at], terms.not_)
    for at in numbers:
        own = [loop.entry[at].term] * (loop.entry[at].condition == v.TRUE)
        for bound in dict.fromkeys([*own, *bounds]):
            is_strict = terms.number(bound) is None and bound not in own
            for compare in (v.at_most, v.at_least, v.less)[: 2 + is_strict]:
                yield _about([at], partial(_compared, compare, bound))
        for text in filter(needed.mentions, loop.texts if own else ()):
            yield _about([at], partial(_follows_ascii, text, *own))
            yield _about([at], partial(_is_boundary, text))
        if (step := strides[at]) and abs(step) > 1:
            yield _about([at], partial(_is_in_step, loop.entry[at].term, abs(step)))
    for one, other in combinations(numbers, 2):
        for compare in (v.at_most, v.at_least, v.less, v.greater):
            yield _about([one, other], compare)
        yield from _in_proportion(loop, one, other, (strides[one], strides[other]))
    counters = [at for at in numbers if strides[at] == 1][:_MOST_SUMMANDS]
    for total in counters:
        for pair in combinations((at for at in counters if at != total), 2):
            starts = [loop.entry[at].term for at in (total, *pair)]
            yield _about([total, *pair], partial(_is_sum, starts))


def _about(positions: Sequence[int], claim: _Claim) -> Candidate:
    def candidate(measures: Sequence[Measure]) -> v.Expression:
        own = [measures[at] for at in positions]
        condition = terms.conjoin(*(each.condition for each in own))
        return terms.implies(condition, claim(*(each.term for each in own)))

    return candidate


def _compared(compare: _Claim, bound: v.Expression, term: v.Expression) -> v.Expression:
    return compare(term, bound)


def _follows_ascii(text: v.Expression, start: v.Expression, at: v.Expression) -> v.Expression:
    """Of an index that a parser moves on over ASCII, so that it can cut the string there."""
    is_ascii = v.less(lists.at(text, terms.subtract(at, terms.ONE)), v.Integer(128))
    return terms.disjoin(v.equal(at, start), is_ascii)


def _is_boundary(text: v.Expression, at: v.Expression) -> v.Expression:
    """Of an offset that moves on by whole characters."""
    byte, length = lists.at(text, at), lists.length(text)
    starts = terms.disjoin(v.less(byte, v.Integer(128)), v.at_least(byte, v.Integer(192)))
    is_within = terms.conjoin(v.less(at, length), starts)
    return terms.disjoin(v.equal(at, terms.ZERO), v.equal(at, length), is_within)


def _is_sum(starts: Sequence[v.Expression], *now: v.Expression) -> v.Expression:
    """`k == i + j`, as when two lists are merged."""
    total, one, other = (terms.subtract(*pair) for pair in zip(now, starts, strict=True))
    return v.equal(total, terms.add(one, other))


def _is_in_step(start: v.Expression, step: int, term: v.Expression) -> v.Expression:
    return v.equal(terms.modulo(terms.subtract(term, start), step), terms.ZERO)


def _bounds(
    loop: Loop, needed: NeededSteps, compared: Sequence[v.Expression]
) -> list[v.Expression]:
    """Terms that have the same value all through the loop."""
    symbols = needed.trace.symbols
    steady = [each for each in loop.steady if needed.mentions(each)]
    older = [
        term
        for term in compared
        if all(
            each.name in symbols and symbols[each.name].order < loop.order
            for each in subexpressions([term])
            if isinstance(each, v.Variable)
        )
    ]
    found = list(dict.fromkeys([*older, *steady]))
    constants = [n for each in found if (n := terms.number(each)) is not None][:_MOST_CONSTANTS]
    near = dict.fromkeys([0, 1, *(n + offset for n in constants for offset in (0, -1, 1))])
    variable = [each for each in found if terms.number(each) is None][:_MOST_BOUNDS]
    return [*variable, *map(v.Integer, near)]


def _stride(head: Measure, back: Measure, needed: NeededSteps) -> int | None:
    """By how much a round changes the measure, or the most by which it does, if that is plain."""
    steps = set(_offsets(back.term, head.term, needed, 6))
    return None if None in steps else max((each or 0 for each in steps), key=abs)


def _offsets(
    term: v.Expression, start: v.Expression, needed: NeededSteps, depth: int
) -> Iterator[int | None]:
    base, offset = terms.split_offset(term)
    symbol = needed.trace.symbols.get(base.name) if isinstance(base, v.Variable) else None
    if base == start:
        yield offset
        return
    options: Sequence[v.Expression] = [symbol.definition] if symbol and symbol.definition else []
    if isinstance(base, v.Operation) and base.operator is v.Operator.CONDITIONAL:
        options = base.operands[1:]
    if not options or not depth:
        yield None
        return
    for option in options:
        inner = _offsets(option, start, needed, depth - (symbol is None))
        yield from (None if each is None else each + offset for each in inner)


def _in_proportion(
    loop: Loop, one: int, other: int, strides: Sequence[int | None]
) -> Iterator[Candidate]:
    """How far each has come: `written - written_0 <= 4 * (read - read_0)`."""
    if v.FALSE in (loop.entry[one].condition, loop.entry[other].condition):
        return
    starts = loop.entry[one].term, loop.entry[other].term
    ratios = [(strides[0], strides[1])] if strides[0] and strides[1] else _RATIOS

    def claim(compare: _Claim, ratio: tuple[int, int], *now: v.Expression) -> v.Expression:
        come = (terms.subtract(*pair) for pair in zip(now, starts, strict=True))
        return compare(
            *(terms.multiply(v.Integer(k), d) for k, d in zip(ratio[::-1], come, strict=True))
        )

    for ratio in ratios:
        for compare in (v.at_most, v.at_least):
            yield _about([one, other], partial(claim, compare, ratio))

"""Guesses at how fast a sum grows: each round adds at most what the type of a summand holds.

for &steps in days { total += u32::from(steps) }      // total <= 65535 * rounds
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from viper_encoder import silver as v
from viper_encoder.silver.trees import subexpressions
from viper_encoder.values.infer.candidates import Candidate
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import Fact, Loop, Measure

_RANGES = {
    **{f"is_u{bits}": (0, (1 << bits) - 1) for bits in (16, 32, 64)},
    **{f"is_i{bits}": (-(1 << bits - 1), (1 << bits - 1) - 1) for bits in (8, 16, 32, 64)},
}
_MOST_COUNTERS = 4


def sums(loop: Loop, back: Sequence[Measure], needed: NeededSteps) -> Iterator[Candidate]:
    numbers = [
        at
        for at, each in enumerate(loop.head if back else ())
        if each.sort == v.INT and each.condition == v.TRUE and needed.mentions(each.term)
    ]
    for total in numbers:
        others = [at for at in numbers if at != total][:_MOST_COUNTERS]
        for low, high in _summands(loop.head[total].term, back[total].term, needed):
            for counter in others:
                for sign in (1, -1):
                    yield partial(_within, loop, total, counter, low * sign, high * sign)


def _summands(
    head: v.Expression, back: v.Expression, needed: NeededSteps
) -> Iterator[tuple[int, int]]:
    """The ranges of the values that go into what a round adds to `head`."""
    seen, pending = set[v.Expression](), [back]
    while pending:
        for each in subexpressions([pending.pop()]):
            symbol = needed.trace.symbols.get(each.name) if isinstance(each, v.Variable) else None
            if each not in seen and symbol and symbol.definition:
                pending.append(symbol.definition)
            seen.add(each)
    additions = (x for x in seen if isinstance(x, v.Operation) and x.operator is v.Operator.ADD)
    if any(head in x.operands and terms.split_offset(x)[0] != head for x in additions):
        claims = (each.claim for each in needed.trace.steps if isinstance(each, Fact))
        tests = (each for each in claims if isinstance(each, v.Application))
        names = {x.name for x in tests if x.name in _RANGES and x.arguments[0] in seen - {head}}
        yield from (_RANGES[each] for each in sorted(names))


def _within(
    loop: Loop, total: int, counter: int, low: int, high: int, now: Sequence[Measure]
) -> v.Expression:
    added, rounds = (terms.subtract(now[at].term, loop.entry[at].term) for at in (total, counter))
    least, most = (terms.multiply(v.Integer(each), rounds) for each in (low, high))
    return terms.between(least, added, most)

"""Divides a proof with many joins into stretches, so that its cost grows with its length alone.

    if x > 7 { s += 3 }          var s_9: Int := x > 7 ? s_8 + 3 : s_8
                                 assert 0 <= s_9 && s_9 <= 33

Without that bound, a solver would try each way through the `if`s above. With it, the next stretch
need not know how `s_9` came about. A check that needs more is left to a last proof of the whole.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op
from viper_encoder.silver.trees import subexpressions
from viper_encoder.values.infer.forecast import doubtful_goals
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.checks import of_inferred
from viper_encoder.values.trace.printer import in_order
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import Claim, Fact, Obligation, Step, Symbol, Trace

_JOINS = 24
"""In one stretch."""
_Bounds = tuple[int, int]
_ON_BOUNDS = {Op.ADD: int.__add__, Op.SUBTRACT: int.__sub__, Op.MULTIPLY: int.__mul__}


def divided(trace: Trace) -> tuple[list[Trace], Trace]:
    """The stretches, and the whole, in which what they show is assumed."""
    is_long = sum(map(_is_join, trace.symbols.values())) > _JOINS
    lemmas = dict(_lemmas(trace)) if is_long else {}
    ends = {x for x in subexpressions(each.claim for each in lemmas) if isinstance(x, v.Integer)}
    if len(ends) <= _JOINS:  # No long sum runs through the joins.
        return [], trace
    stretches, symbols, known, shown = [], dict(trace.symbols), list[Step](), set[Step]()
    for own in _in_stretches(trace, lemmas):
        stretch = evolve(trace, symbols=dict(symbols), steps=(*known, *own))
        doubtful = set(doubtful_goals(stretch))
        if doubtful & lemmas.keys():
            return [], trace
        shown.update(each for each in own if each not in doubtful)
        stretches.append(evolve(stretch, steps=(*known, *(_assumed(s, doubtful) for s in own))))
        for step in own:
            if symbol := lemmas.get(step):
                symbols[symbol.name] = evolve(symbol, definition=None)
                known.append(
                    Fact(v.TRUE, step.order, step.position, step.claim, "lemma", (symbol.name,))
                )
            elif isinstance(step, Fact):
                known.append(step)
    if 2 * len(shown.intersection(trace.goals)) < len(trace.goals):
        return [], trace
    steps = {*known, *(_assumed(each, shown) for each in trace.steps)}
    return stretches, evolve(trace, steps=tuple(sorted(steps, key=lambda each: each.order)))


def _assumed(step: Step, chosen: set[Obligation] | set[Step]) -> Step:
    return evolve(step, check=None) if isinstance(step, Obligation) and step in chosen else step


def _in_stretches(trace: Trace, lemmas: Mapping[Claim, Symbol]) -> Iterator[list[Claim]]:
    claims = [*(each for each in trace.steps if isinstance(each, Claim)), *lemmas]
    own, count = list[Claim](), 0
    for step in sorted(claims, key=lambda each: each.order):
        own.append(step)
        if step in lemmas and (count := count + 1) % _JOINS == 0:
            yield own
            own = []
    yield own


def _is_join(symbol: Symbol) -> bool:
    own = symbol.definition
    return symbol.sort == v.INT and isinstance(own, v.Operation) and own.operator is Op.CONDITIONAL


def _lemmas(trace: Trace) -> Iterator[tuple[Claim, Symbol]]:
    """Bounds on the joins that checks depend on, by interval arithmetic."""
    needed, known = NeededSteps(trace, trace.goals).symbols, dict[v.Expression, _Bounds]()
    for item in in_order(trace):
        match item:
            case Fact(v.TRUE, claim=v.Application(name, (term,))) if isinstance(
                test := trace.functions.get(name), v.Macro
            ):
                numbers = [x.value for x in subexpressions([test.body]) if isinstance(x, v.Integer)]
                known[term] = min(numbers), max(numbers)
            case Symbol(name, definition=own) if (
                own and name in needed and (found := _bounds(own, known))
            ):
                known[variable := v.Variable(name)] = found
                claim = terms.between(v.Integer(found[0]), variable, v.Integer(found[1]))
                check = of_inferred(item.position.span, item.position.location)
                if _is_join(item):
                    yield Obligation(v.TRUE, item.order, item.position, claim, check), item


def _bounds(term: v.Expression, known: Mapping[v.Expression, _Bounds]) -> _Bounds | None:
    ends: list[int] = []
    match term:
        case v.Integer(number):
            ends = [number]
        case v.Operation(Op.MODULO, (_, v.Integer(divisor))) if divisor > 0:
            ends = [0, divisor - 1]
        case v.Operation(op, (*_, left, right)) if op is Op.CONDITIONAL or op in _ON_BOUNDS:
            if (one := _bounds(left, known)) and (other := _bounds(right, known)):
                is_join = op is Op.CONDITIONAL
                ends = (
                    [*one, *other] if is_join else [_ON_BOUNDS[op](*p) for p in product(one, other)]
                )
    return (min(ends), max(ends)) if ends else known.get(term)

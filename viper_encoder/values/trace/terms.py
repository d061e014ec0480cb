"""Constructors of Silver expressions that work out what is constant.

A comparison of two literals is left as it is, so that a check still shows Silicon its operands.
`decide` works it out where a branch depends on it.
"""

from __future__ import annotations

import operator
from collections.abc import Callable

from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op
from viper_encoder.silver.trees import children

ZERO = v.Integer(0)
ONE = v.Integer(1)

_COMPARISONS: dict[Op, Callable[[int, int], bool]] = {
    Op.EQUAL: operator.eq,
    Op.UNEQUAL: operator.ne,
    Op.LESS: operator.lt,
    Op.AT_MOST: operator.le,
    Op.GREATER: operator.gt,
    Op.AT_LEAST: operator.ge,
}
_OPPOSITES = {Op.LESS: Op.AT_LEAST, Op.AT_MOST: Op.GREATER}
_OPPOSITES |= {opposite: each for each, opposite in _OPPOSITES.items()}


def number(term: v.Expression) -> int | None:
    return term.value if isinstance(term, v.Integer) else None


def is_comparison(term: v.Expression) -> bool:
    return isinstance(term, v.Operation) and term.operator in _COMPARISONS


def size(term: v.Expression) -> int:
    return 1 + sum(map(size, children(term)))


def split_offset(term: v.Expression) -> tuple[v.Expression, int]:
    """`x - 3` is `x` and -3."""
    match term:
        case v.Integer(value):
            return ZERO, value
        case v.Operation(Op.ADD, (base, v.Integer(value))):
            return base, value
        case v.Operation(Op.SUBTRACT, (base, v.Integer(value))):
            return base, -value
    return term, 0


def _with_offset(base: v.Expression, offset: int) -> v.Expression:
    if isinstance(base, v.Integer):
        return v.Integer(base.value + offset)
    if offset == 0:
        return base
    return v.add(base, v.Integer(offset)) if offset > 0 else v.subtract(base, v.Integer(-offset))


def add(left: v.Expression, right: v.Expression) -> v.Expression:
    (one, first), (other, second) = split_offset(left), split_offset(right)
    base = other if one == ZERO else one if other == ZERO else v.add(one, other)
    return _with_offset(base, first + second)


def subtract(left: v.Expression, right: v.Expression) -> v.Expression:
    (one, first), (other, second) = split_offset(left), split_offset(right)
    if one == other:
        return v.Integer(first - second)
    if one == ZERO:
        return v.subtract(left, right) if first else v.negate(right)
    return _with_offset(one if other == ZERO else v.subtract(one, other), first - second)


def multiply(left: v.Expression, right: v.Expression) -> v.Expression:
    if isinstance(left, v.Integer) and isinstance(right, v.Integer):
        return v.Integer(left.value * right.value)
    if ZERO in (left, right):
        return ZERO
    return right if left == ONE else left if right == ONE else v.multiply(left, right)


def divide(left: v.Expression, divisor: int) -> v.Expression:
    """Rounds down. The divisor is positive."""
    if isinstance(left, v.Integer):
        return v.Integer(left.value // divisor)
    return left if divisor == 1 else v.divide(left, v.Integer(divisor))


def modulo(left: v.Expression, divisor: int) -> v.Expression:
    """Never negative. The divisor is positive."""
    if isinstance(left, v.Integer):
        return v.Integer(left.value % divisor)
    return ZERO if divisor == 1 else v.modulo(left, v.Integer(divisor))


def not_(term: v.Expression) -> v.Expression:
    if isinstance(term, v.Operation) and term.operator in _OPPOSITES:
        return v.Operation(_OPPOSITES[term.operator], term.operands)
    return v.not_(term)


def conjoin(*terms: v.Expression) -> v.Expression:
    return v.FALSE if v.FALSE in terms else v.conjoin(terms)


def all_of(*terms: v.Expression) -> v.Expression:
    """Each conjunct once."""
    return conjoin(*dict.fromkeys(each for term in terms for each in v.conjuncts(term)))


def between(low: v.Expression, term: v.Expression, high: v.Expression) -> v.Expression:
    return v.conjoin([v.at_most(low, term), v.at_most(term, high)])


def falls(before: v.Expression, after: v.Expression) -> v.Expression:
    """Of a measure, which cannot do so for ever."""
    return v.conjoin([v.at_most(ZERO, before), v.less(after, before)])


def disjoin(*terms: v.Expression) -> v.Expression:
    return v.TRUE if v.TRUE in terms else v.disjoin(terms)


def implies(condition: v.Expression, consequence: v.Expression) -> v.Expression:
    if condition == v.FALSE or consequence == v.TRUE:
        return v.TRUE
    return not_(condition) if consequence == v.FALSE else v.implies(condition, consequence)


def choose(condition: v.Expression, then: v.Expression, otherwise: v.Expression) -> v.Expression:
    condition = decide(condition)
    if condition == v.TRUE or then == otherwise:
        return then
    if condition == v.FALSE:
        return otherwise
    if then in (v.TRUE, v.FALSE):
        return (
            disjoin(condition, otherwise) if then == v.TRUE else conjoin(not_(condition), otherwise)
        )
    if otherwise in (v.TRUE, v.FALSE):
        return disjoin(not_(condition), then) if otherwise == v.TRUE else conjoin(condition, then)
    return v.conditional(condition, then, otherwise)


def decide(term: v.Expression) -> v.Expression:
    """Works out the comparisons whose sides differ by a constant."""
    if not isinstance(term, v.Operation):
        return term
    if compare := _COMPARISONS.get(term.operator):
        (one, first), (other, second) = map(split_offset, term.operands)
        return v.boolean(compare(first, second)) if one == other else term
    if term.operator is Op.NOT:
        return not_(decide(term.operands[0]))
    if term.operator in (Op.AND, Op.OR):
        return (conjoin if term.operator is Op.AND else disjoin)(*map(decide, term.operands))
    return term

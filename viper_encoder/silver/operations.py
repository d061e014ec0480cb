"""A constructor for each operator. Only those of logic simplify, and only a little."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction

from viper_encoder.silver.expressions import (
    Application,
    Binding,
    Expression,
    Integer,
    Operation,
    Operator,
    Quantifier,
)

TRUE = Operation(Operator.TRUE)
FALSE = Operation(Operator.FALSE)
NULL = Operation(Operator.NULL)
RESULT = Operation(Operator.RESULT)
WRITE = Operation(Operator.WRITE)
NO_PERMISSION = Operation(Operator.NO_PERMISSION)
WILDCARD = Operation(Operator.WILDCARD)


def _unary(operator: Operator) -> Callable[[Expression], Expression]:
    return lambda operand: Operation(operator, (operand,))


def _binary(operator: Operator) -> Callable[[Expression, Expression], Expression]:
    return lambda left, right: Operation(operator, (left, right))


def _ternary(operator: Operator) -> Callable[[Expression, Expression, Expression], Expression]:
    return lambda first, second, third: Operation(operator, (first, second, third))


conditional = _ternary(Operator.CONDITIONAL)
iff = _binary(Operator.IFF)
equal = _binary(Operator.EQUAL)
unequal = _binary(Operator.UNEQUAL)
less = _binary(Operator.LESS)
at_most = _binary(Operator.AT_MOST)
greater = _binary(Operator.GREATER)
at_least = _binary(Operator.AT_LEAST)
add = _binary(Operator.ADD)
subtract = _binary(Operator.SUBTRACT)
multiply = _binary(Operator.MULTIPLY)
divide = _binary(Operator.DIVIDE)
modulo = _binary(Operator.MODULO)
negate = _unary(Operator.NEGATE)
length = _unary(Operator.LENGTH)
index = _binary(Operator.INDEX)
update = _ternary(Operator.UPDATE)
take = _binary(Operator.TAKE)
drop = _binary(Operator.DROP)
slice_of = _ternary(Operator.SLICE)
range_of = _binary(Operator.RANGE)
concatenate = _binary(Operator.CONCATENATE)
is_in = _binary(Operator.IN)
union = _binary(Operator.UNION)
intersection = _binary(Operator.INTERSECTION)
difference = _binary(Operator.DIFFERENCE)
subset = _binary(Operator.SUBSET)
keys = _unary(Operator.KEYS)
wand = _binary(Operator.WAND)
unfolding = _binary(Operator.UNFOLDING)


def boolean(value: bool) -> Expression:
    return TRUE if value else FALSE


def permission(amount: Fraction | int) -> Expression:
    if amount in (0, 1):
        return WRITE if amount else NO_PERMISSION
    return Operation(Operator.FRACTION, (Integer(amount.numerator), Integer(amount.denominator)))


def apply(name: str, *arguments: Expression) -> Application:
    return Application(name, arguments)


def access(location: Expression, amount: Expression | None = None) -> Expression:
    """Permission to a field or a predicate: all of it, unless an amount is given."""
    if amount is not None:
        return Operation(Operator.PARTIAL_ACCESS, (location, amount))
    is_predicate = isinstance(location, Application)
    return location if is_predicate else Operation(Operator.ACCESS, (location,))


def conjoin(operands: Iterable[Expression]) -> Expression:
    return _chain(Operator.AND, TRUE, operands)


def disjoin(operands: Iterable[Expression]) -> Expression:
    return _chain(Operator.OR, FALSE, operands)


def conjuncts(assertion: Expression) -> tuple[Expression, ...]:
    """The inverse of `conjoin`."""
    if isinstance(assertion, Operation) and assertion.operator is Operator.AND:
        return assertion.operands
    return () if assertion == TRUE else (assertion,)


def _chain(operator: Operator, neutral: Operation, operands: Iterable[Expression]) -> Expression:
    flat: list[Expression] = []
    for operand in operands:
        if isinstance(operand, Operation) and operand.operator in (operator, neutral.operator):
            flat += operand.operands
        else:
            flat.append(operand)
    if len(flat) > 1:
        return Operation(operator, tuple(flat))
    return flat[0] if flat else neutral


def not_(operand: Expression) -> Expression:
    match operand:
        case Operation(Operator.NOT, (inner,)):
            return inner
        case Operation(Operator.TRUE | Operator.FALSE):
            return boolean(operand == FALSE)
        case Operation(Operator.EQUAL, (left, right)):
            return unequal(left, right)
        case Operation(Operator.UNEQUAL, (left, right)):
            return equal(left, right)
    return Operation(Operator.NOT, (operand,))


def implies(condition: Expression, consequence: Expression) -> Expression:
    if TRUE in (condition, consequence):
        return consequence
    return Operation(Operator.IMPLIES, (condition, consequence))


def forall(
    bindings: Iterable[Binding], body: Expression, *triggers: Iterable[Expression]
) -> Expression:
    return Quantifier(True, tuple(bindings), tuple(map(tuple, triggers)), body)


def exists(
    bindings: Iterable[Binding], body: Expression, *triggers: Iterable[Expression]
) -> Expression:
    return Quantifier(False, tuple(bindings), tuple(map(tuple, triggers)), body)

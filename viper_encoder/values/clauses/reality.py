"""Says which of a sort's values are *real*: those that a Rust value of the type can be.

Silver's `Account(-1)` is none, and a type such as `Infallible` has none. What has been proved of a
pure function holds of real arguments only, so its axioms ask for `real_Account(x)`. The predicate
has no axioms. It is inhaled of a value that is passed to a pure function, and known to be real.
"""

from __future__ import annotations

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.encode.names import type_name
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.equality import shapes_within
from viper_encoder.values.model.shapes import Form, ValueShape
from viper_encoder.values.model.symbolic import Built, JoinedValue, Packed, Scalar, Sequence, Value
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.chains import chain_of


def of_term(algebra: Algebra, term: v.Expression, shape: ValueShape) -> v.Expression:
    log = algebra.log
    if shape.form is Form.INTEGER:
        return log.within(shape.integer, term)
    if not (name := log.names.get(("real", shape))):
        if all(each.form is Form.BOOL or each.cases for each in shapes_within(shape)):
            return v.TRUE
        name = log.names.claim(("real", shape), f"real_{type_name(shape.type)}")
        parameter = v.Binding(log.names.claim(("parameter", 0), "p0"), shape.sort)
        log.functions[name] = v.Function(name, (parameter,), v.BOOL, rule="range")
    return v.apply(name, term)


def value(algebra: Algebra, term: v.Expression, shape: ValueShape) -> Value:
    """One that need not be real. Its parts have their ranges only if it is."""
    if shape.is_scalar:
        return Scalar(term, shape.sort)
    return Packed(term, shape, of_term(algebra, term, shape))


def condition(
    algebra: Algebra, value: Value, shape: ValueShape, otherwise: v.Expression = v.TRUE
) -> v.Expression:
    """When the value is real. `otherwise` is for a list of the run's, which does not know."""

    def of(part: Value, own: ValueShape) -> v.Expression:
        return condition(algebra, part, own, otherwise)

    match value := algebra.open(value):
        case Scalar(term) if shape.form is Form.INTEGER:
            number = terms.number(term)
            is_known = number is not None and shape.integer.wrap(number) == number
            return v.TRUE if is_known else of_term(algebra, term, shape)
        case Packed(_, _, guard):
            return guard
        case Built(own, case, fields):
            return terms.all_of(*map(of, fields, own.cases[case].fields))
        case Sequence(own, _, tuple(items)):
            return terms.all_of(*(of(each, own.item) for each in items))
        case Sequence(guard=guard):
            return terms.all_of(guard, otherwise)
        case JoinedValue(own, test, then, other):
            return terms.choose(test, of(then, own), of(other, own))
    return otherwise


def only_if(is_real: v.Expression, value: Value) -> Value:
    """For a value that is made from integers which may lie outside their types."""
    match value:
        case Sequence(guard=guard) | Packed(guard=guard) if is_real != v.TRUE:
            return evolve(value, guard=terms.all_of(guard, is_real))
        case Built(shape, case, fields, code):
            return Built(shape, case, tuple(only_if(is_real, each) for each in fields), code)
        case JoinedValue(then=then, otherwise=other):
            return evolve(value, then=only_if(is_real, then), otherwise=only_if(is_real, other))
    return value


def note(
    algebra: Algebra, value: Value, term: v.Expression, shape: ValueShape, given: v.Expression
) -> None:
    """`term` is the value, packed."""
    if shape.form is not Form.INTEGER and (claim := of_term(algebra, term, shape)) != v.TRUE:
        guard = terms.all_of(given, condition(algebra, value, shape, given))
        if claim not in v.conjuncts(guard):
            algebra.log.fact(guard, claim, "range", chain_of(term))

"""Evaluates operators, casts and aggregates, whose operands are places or constants."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from pcg.mir import statements as mir
from pcg.mir.callees import CallTarget
from pcg.mir.types import BOOL, Kind, Type
from pcg.mir.uses import type_of
from viper_encoder import silver as v
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.model import arithmetic
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.shapes import Form, ValueShape
from viper_encoder.values.model.symbolic import Built, FunctionValue, Scalar, Value, boolean
from viper_encoder.values.trace import terms

Computed = mir.Operation | mir.Cast | mir.Aggregate
Operands = Callable[[mir.Operand, Type | None], Value]
"""Evaluates one, given the type that its context expects."""

_FLOATS = "it depends on a floating-point number, and those are not followed"
_ADDRESSES = "it depends on the address in a pointer, and those are not followed"
_SHIFTS = (mir.Operator.SHL, mir.Operator.SHR)
_LISTS = (mir.AggregateKind.ARRAY, mir.AggregateKind.REPEAT)


def evaluate(run: Run, rvalue: Computed, type_: Type, operand: Operands) -> Value:
    """`type_` is in the frame's own types."""
    shape = run.frame.shape(type_)
    match rvalue:
        case mir.Operation(operator, (given,)):
            return _unary(run, operator, operand(given, type_), shape)
        case mir.Operation():
            return _binary(run, rvalue, type_, operand)
        case mir.Cast():
            return _cast(run, rvalue, operand(rvalue.operand, None), shape)
    return _aggregate(run, rvalue, type_, operand)


def _unary(run: Run, op: mir.Operator, value: Value, shape: ValueShape) -> Value:
    algebra = run.algebra
    if shape.form is Form.BOOL and op is mir.Operator.NOT:
        return boolean(terms.not_(algebra.term(value)))
    if shape.form is not Form.INTEGER or op is mir.Operator.PTR_METADATA:
        return algebra.unknown(shape, cause=_FLOATS)
    if op is mir.Operator.NOT:
        return run.arithmetic(shape).not_(algebra.scalar(value))
    # rustc has checked that it is not the minimum.
    return Scalar(terms.subtract(terms.ZERO, algebra.term(value)))


def _binary(run: Run, operation: mir.Operation, result: Type, operand: Operands) -> Value:
    op, (first, second) = operation.operator, operation.operands
    algebra, shape = run.algebra, run.frame.shape(result)
    if op in arithmetic.COMPARISONS or op is mir.Operator.CMP:
        type_ = type_of(first) or type_of(second)
    else:
        type_ = result.parts[0] if op.is_checked else result
    left, right = operand(first, type_), operand(second, None if op in _SHIFTS else type_)
    own = run.frame.shape(type_) if type_ else None
    is_pointer = type_ is not None and type_.is_reference
    if op is mir.Operator.CMP or is_pointer or (own and not own.is_scalar):
        is_float = type_ and type_.kind is Kind.FLOAT
        return algebra.unknown(shape, cause=_FLOATS if is_float else _ADDRESSES)
    one, other = algebra.scalar(left), algebra.scalar(right)
    if own and own.form is Form.BOOL:
        return arithmetic.logical(op, one, other)
    if op in arithmetic.COMPARISONS or own is None:
        return boolean(arithmetic.COMPARISONS[op](one.term, other.term))
    if not op.is_checked:
        return run.arithmetic(own).apply(op, one, other)
    # The result is read only after the flag has been checked, so it need not wrap.
    exact = run.log.shorten("value", v.INT, arithmetic.EXACT[op](one.term, other.term))
    overflows = terms.not_(run.log.within(own.integer, exact))
    return Built(shape, 0, (Scalar(exact), boolean(overflows)))


def _cast(run: Run, cast: mir.Cast, value: Value, shape: ValueShape) -> Value:
    algebra, source = run.algebra, type_of(cast.operand)
    if cast.kind is mir.CastKind.INT_TO_INT and shape.form is Form.INTEGER:
        own = run.frame.shape(source) if source else None
        if own is None or own.is_scalar:
            return run.arithmetic(shape).cast(
                algebra.scalar(value), own.type.integer if own else None
            )
    if cast.kind in (mir.CastKind.UNSIZE, mir.CastKind.SUBTYPE):
        return algebra.conform(value, shape)
    if cast.kind is mir.CastKind.REIFY_FN_POINTER and isinstance(value, FunctionValue):
        return FunctionValue(shape, value.callee)
    is_float = cast.kind is mir.CastKind.FLOAT_TO_INT
    return algebra.unknown(shape, cause=_FLOATS if is_float else _ADDRESSES)


def _aggregate(run: Run, aggregate: mir.Aggregate, type_: Type, operand: Operands) -> Value:
    frame, given = run.frame, aggregate.operands
    shape, case = frame.shape(type_), run.shapes.case_of(frame.type(type_), aggregate.variant)
    parts = shape.cases[case].fields if case is not None else ()
    # Only a scalar lacks its type in the dump, and its shape has the very type.
    expected: list[Type | None] = [BOOL] * len(given)
    if aggregate.kind in _LISTS:
        expected = [type_.target if type_.kind in (Kind.ARRAY, Kind.SLICE) else None] * len(given)
    elif len(parts) == len(given):
        expected = [each.type if each.is_scalar else None for each in parts]
    items = tuple(map(operand, given, expected))
    # A closure shares the generic parameters of the function that makes it.
    code = aggregate.function and CallTarget(aggregate.function, (*frame.substitution.items(),))
    if built := build(run.algebra, aggregate.kind, shape, case, items, code or None):
        return built
    value = run.algebra.unknown(shape)
    if aggregate.discriminant is None or shape.form is not Form.OPAQUE:
        return value
    tag = Scalar(v.Integer(aggregate.discriminant))
    return run.algebra.with_hidden(value, shape, "discriminant", tag)


def build(
    algebra: Algebra,
    kind: mir.AggregateKind,
    shape: ValueShape,
    case: int | None,
    items: Sequence[Value],
    code: CallTarget | None = None,
) -> Value | None:
    """None if the shape has no place for the items."""
    if kind in _LISTS and shape.form is Form.LIST:
        if kind is mir.AggregateKind.ARRAY:
            return algebra.literal(shape, tuple(items))
        length = algebra.fixed_length(shape)
        return algebra.repeat(shape, items[0], length) if length else None
    if case is None or len(parts := shape.cases[case].fields) != len(items):
        return None
    return Built(shape, case, tuple(map(algebra.conform, items, parts)), code)

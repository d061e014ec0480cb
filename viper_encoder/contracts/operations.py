"""Operators and casts in specifications. Sums, differences and products never wrap."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pcg.errors import UnsupportedError
from pcg.mir.statements import CastKind, Operator
from pcg.specs import terms as t
from viper_encoder import silver as v
from viper_encoder.values import arithmetic, terms
from viper_encoder.values.shapes import Form, ValueShape
from viper_encoder.values.symbolic import Scalar, Value, boolean

if TYPE_CHECKING:
    from viper_encoder.contracts.reader import Reader, TermBindings

_SCALARS = (Form.INTEGER, Form.BOOL)


def evaluate(reader: Reader, term: t.Operation | t.Cast, scope: TermBindings) -> Value:
    if isinstance(term, t.Cast):
        return _cast(reader, term, scope)
    algebra, op, first = reader.run.algebra, term.operator, term.operands[0]
    if (test := _variant_test(reader, term, scope)) is not None:
        return boolean(test)
    values = [reader.value(each, scope) for each in term.operands]
    own = reader.shape(first)
    if op is Operator.PTR_METADATA:
        value = algebra.now(values[0]) if own.form is Form.BORROW else values[0]
        return Scalar(algebra.sequence(value).length)
    if own.form not in _SCALARS or op is Operator.CMP:
        raise UnsupportedError(f"an operation on `{own.type}` in a specification")
    left, *rest = map(algebra.scalar, values)
    if own.form is Form.BOOL:
        return arithmetic.logical(op, left, rest[0]) if rest else boolean(terms.not_(left.term))
    if not rest:
        negated = Scalar(terms.subtract(terms.ZERO, left.term))
        return negated if op is Operator.NEG else _arithmetic(reader, own, left).not_(left)
    if op in arithmetic.COMPARISONS:
        return boolean(arithmetic.COMPARISONS[op](left.term, rest[0].term))
    if op in arithmetic.EXACT:
        return Scalar(arithmetic.EXACT[op](left.term, rest[0].term))
    if op in (Operator.DIV, Operator.REM):
        reader.demand(v.unequal(rest[0].term, terms.ZERO))
    if op in (Operator.SHL, Operator.SHR):
        width = v.Integer(own.integer.bits)
        reader.demand(v.conjoin([v.at_most(terms.ZERO, rest[0].term), v.less(rest[0].term, width)]))
    return _arithmetic(reader, own, left, rest[0]).apply(op, left, rest[0])


def _arithmetic(reader: Reader, shape: ValueShape, *operands: Scalar) -> arithmetic.Arithmetic:
    """What is known of an operation holds only of operands within their type."""
    reality = reader.applications.reality
    ranges = (reality.condition(each, shape, v.TRUE) for each in operands)
    guard = terms.conjoin(reader.given, *reader.path, *ranges)
    if len(operands) == 2:
        guard = terms.conjoin(guard, terms.decide(v.unequal(operands[1].term, terms.ZERO)))
    return arithmetic.Arithmetic(reader.run.trace, guard, shape.integer)


def _variant_test(reader: Reader, term: t.Operation, scope: TermBindings) -> v.Expression | None:
    match term.operator, term.operands:
        case Operator.EQ, (t.Discriminant(_, subject), t.Literal(_, constant)):
            numbers = [case.definition.discriminant for case in reader.shape(subject).cases]
            if constant.number in numbers:
                value = reader.value(subject, scope)
                return reader.run.algebra.test(value, numbers.index(constant.number))
    return None


def _cast(reader: Reader, term: t.Cast, scope: TermBindings) -> Value:
    algebra, shape, own = reader.run.algebra, reader.shape(term), reader.shape(term.operand)
    value = reader.value(term.operand, scope)
    if term.kind is CastKind.INT_TO_INT and own.form in _SCALARS:
        scalar = Scalar(algebra.term(value), own.sort)
        return Scalar(_arithmetic(reader, shape).cast(scalar, own.type.integer).term)
    if term.kind is CastKind.SUBTYPE or (term.kind is CastKind.UNSIZE and own.sort == shape.sort):
        return algebra.sequence(value) if own.form is Form.LIST else value
    raise UnsupportedError(f"a cast from `{term.operand.type}` to `{term.type}` in a specification")

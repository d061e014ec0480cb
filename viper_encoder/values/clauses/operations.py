"""What a clause does to values. Sums, differences and products never wrap."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.errors import UnsupportedError
from pcg.mir.places import ConstantIndex, Field
from pcg.mir.statements import CastKind, Operator
from pcg.specs import terms as t
from viper_encoder import silver as v
from viper_encoder.values.clauses import reality
from viper_encoder.values.clauses.context import Context
from viper_encoder.values.evaluate.operations import build as build_value
from viper_encoder.values.model import arithmetic, moves
from viper_encoder.values.model.shapes import Form, ValueShape
from viper_encoder.values.model.symbolic import Scalar, Value, boolean
from viper_encoder.values.trace import terms


def operate(context: Context, term: t.Operation, values: Sequence[Value]) -> Value:
    algebra, op, own = context.run.algebra, term.operator, context.shape(term.operands[0])
    if op is Operator.PTR_METADATA:
        value = algebra.now(values[0]) if own.form is Form.BORROW else values[0]
        return Scalar(algebra.sequence(value).length)
    if not own.is_scalar or op is Operator.CMP:
        raise UnsupportedError(f"an operation on `{own.type}` in a specification")
    left, *rest = map(algebra.scalar, values)
    if own.form is Form.BOOL:
        return arithmetic.logical(op, left, rest[0]) if rest else boolean(terms.not_(left.term))
    if not rest:
        negated = Scalar(terms.subtract(terms.ZERO, left.term))
        return negated if op is Operator.NEG else _arithmetic(context, own, left).not_(left)
    if op in arithmetic.COMPARISONS:
        return boolean(arithmetic.COMPARISONS[op](left.term, rest[0].term))
    if op in arithmetic.EXACT:
        return Scalar(arithmetic.EXACT[op](left.term, rest[0].term))
    if op in (Operator.DIV, Operator.REM):
        context.demand(v.unequal(rest[0].term, terms.ZERO))
    if op in (Operator.SHL, Operator.SHR):
        context.demand(terms.between(terms.ZERO, rest[0].term, v.Integer(own.integer.bits - 1)))
    return _arithmetic(context, own, left, rest[0]).apply(op, left, rest[0])


def _arithmetic(context: Context, shape: ValueShape, *operands: Scalar) -> arithmetic.Arithmetic:
    """What is known of an operation holds only of operands within their type."""
    ranges = (reality.condition(context.run.algebra, each, shape) for each in operands)
    divisors = (terms.decide(v.unequal(each.term, terms.ZERO)) for each in operands[1:])
    guard = terms.conjoin(context.given, *context.path, *ranges, *divisors)
    return arithmetic.Arithmetic(context.run.log, guard, shape.integer)


def cast(context: Context, term: t.Cast, value: Value) -> Value:
    algebra, shape, own = context.run.algebra, context.shape(term), context.shape(term.operand)
    if term.kind is CastKind.INT_TO_INT and own.is_scalar:
        scalar = Scalar(algebra.term(value), own.sort)
        return Scalar(_arithmetic(context, shape).cast(scalar, own.type.integer).term)
    if term.kind is CastKind.SUBTYPE or (term.kind is CastKind.UNSIZE and own.sort == shape.sort):
        return algebra.sequence(value) if own.form is Form.LIST else value
    raise UnsupportedError(f"a cast from `{term.operand.type}` to `{term.type}` in a specification")


def move(context: Context, part: t.Term, whole: Value, index: Value | None) -> moves.Move:
    """To the part, which is a `Projected` or an `Element`."""
    algebra = context.run.algebra
    if isinstance(part, t.Element) and index:
        at = algebra.term(index)
        may_be_negative = not isinstance(part.index, t.Bound | t.Argument | t.Variable | t.Literal)
        context.demand(v.at_most(terms.ZERO, at) if may_be_negative else v.TRUE)
        context.demand(v.less(at, algebra.sequence(whole).length))
        return moves.IntoElement(at)
    assert isinstance(part, t.Projected)
    if not isinstance(part.step, Field):
        return moves.within_list(algebra.sequence(whole).length, part.step)
    owner = t.plain(part.whole.type)
    if isinstance(
        found := moves.to_field(algebra.shapes, owner.identity, part.step), moves.Overlaid
    ):
        raise UnsupportedError(f"the fields of `{owner}` in a specification")
    return found


def is_element(part: t.Term) -> bool:
    return not isinstance(part, t.Projected) or isinstance(part.step, ConstantIndex)


def build(context: Context, term: t.Build, items: Sequence[Value]) -> Value:
    algebra, shape, type_ = context.run.algebra, context.shape(term), t.plain(term.type).identity
    case = algebra.shapes.case_of(type_, term.variant)
    if (built := build_value(algebra, term.kind, shape, case, items)) is None:
        raise UnsupportedError(f"the fields of `{type_}` in a specification")
    return holding(context, built, shape, items)


def holding(context: Context, whole: Value, shape: ValueShape, new: Sequence[Value]) -> Value:
    """A list's new element may lie outside its type, and then no range is assumed of any."""
    if shape.form is not Form.LIST:
        return whole
    are_real = (reality.condition(context.run.algebra, each, shape.item) for each in new)
    return reality.only_if(terms.all_of(*are_real), whole)

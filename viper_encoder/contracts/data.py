"""Fields, elements and constructors in specifications."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from pcg.errors import UnsupportedError
from pcg.mir.places import ConstantIndex, Field
from pcg.mir.statements import AggregateKind
from pcg.mir.types import Kind, Type
from pcg.specs import terms as t
from viper_encoder import silver as v
from viper_encoder.values import terms
from viper_encoder.values.run import Run
from viper_encoder.values.shapes import END, NOW, Form, ValueShape
from viper_encoder.values.symbolic import Built, Sequence, Value

if TYPE_CHECKING:
    from viper_encoder.contracts.reader import Reader, TermBindings


def evaluate(reader: Reader, term: t.Term, scope: TermBindings) -> Value:
    algebra, shape = reader.run.algebra, reader.shape(term)
    match term:
        case t.Projected(_, whole, Field() as step):
            value = reader.value(whole, scope)
            if reader.shape(whole).form is Form.OPAQUE:
                return algebra.hidden(value, (step.variant, step.index, step.name), shape)
            return algebra.conform(
                algebra.field(value, _case(reader, whole, step.variant), step.index), shape
            )
        case t.Element(_, whole) | t.Projected(_, whole, ConstantIndex()):
            value = reader.operand(whole, scope)
            is_real = reader.applications.reality.condition(
                value, reader.shape(whole), reader.given
            )
            return algebra.element(value, _index(reader, term, value, scope), is_real)
        case t.Projected(_, whole, step) if not isinstance(step, Field | ConstantIndex):
            items = algebra.sequence(reader.value(whole, scope))
            stop = terms.subtract(items.length, v.Integer(step.stop))
            return algebra.window(
                items, v.Integer(step.start), stop if step.from_end else v.Integer(step.stop)
            )
        case t.Replaced(_, t.Projected(_, whole, Field() as step), replacement):
            pair = reader.value(whole, scope), reader.value(replacement, scope)
            return algebra.with_field(
                pair[0], _case(reader, whole, step.variant), step.index, pair[1]
            )
        case t.Replaced(_, t.Element(_, whole) as part, replacement):
            value, item = reader.value(whole, scope), reader.value(replacement, scope)
            changed = algebra.with_element(value, _index(reader, part, value, scope), item)
            return _holding(reader, changed, [item])
        case t.Build():
            return _build(reader, term, scope)
        case t.Snapshot(_, inner, is_final, declared):
            return snapshot(
                reader.run, reader.value(inner, scope), declared, shape, END if is_final else NOW
            )
    raise UnsupportedError("this kind of assignment in a specification or a pure function")


def _case(reader: Reader, owner: t.Term, variant: str | None) -> int:
    type_ = t.plain(owner.type)
    case = (
        reader.shape(owner).case_named(variant)
        if reader.run.shapes.is_defined(type_.identity)
        else None
    )
    if case is None:
        raise UnsupportedError(f"the fields of `{type_}` in a specification")
    return case


def _index(reader: Reader, term: t.Term, items: Value, scope: TermBindings) -> v.Expression:
    length = reader.run.algebra.sequence(items).length
    if isinstance(term, t.Element):
        index = reader.term(term.index, scope)
        may_be_negative = not isinstance(term.index, t.Bound | t.Argument | t.Variable | t.Literal)
        reader.demand(v.at_most(terms.ZERO, index) if may_be_negative else v.TRUE)
        reader.demand(v.less(index, length))
        return index
    assert isinstance(term, t.Projected) and isinstance(term.step, ConstantIndex)
    offset = v.Integer(term.step.offset)
    return terms.subtract(length, offset) if term.step.from_end else offset


def _holding(reader: Reader, items: Sequence, new: Iterable[Value]) -> Value:
    """A new element may lie outside its type, and then no range is assumed of any."""
    reality, shape = reader.applications.reality, items.shape.item
    return reality.only_if(
        terms.conjoin(*(reality.condition(x, shape, v.TRUE) for x in new)), items
    )


def _build(reader: Reader, term: t.Build, scope: TermBindings) -> Value:
    algebra, shape = reader.run.algebra, reader.shape(term)
    values = tuple(reader.value(each, scope) for each in term.operands)
    if term.kind is AggregateKind.ARRAY:
        return _holding(reader, algebra.literal(shape, values), values)
    if term.kind is AggregateKind.REPEAT and (length := algebra.fixed_length(shape)):
        return _holding(reader, algebra.repeat(shape, values[0], length), values)
    case = _case(reader, term, term.variant)
    return Built(shape, case, tuple(map(algebra.conform, values, shape.cases[case].fields)))


def snapshot(
    run: Run,
    value: Value,
    declared: Type,
    shape: ValueShape,
    side: int,
    around: tuple[ValueShape, ...] = (),
) -> Value:
    """The value with both targets of each `&mut` set to the one on that side. The final side is
    that of the borrows which the value owns, so it stops at a reference."""
    algebra = run.algebra
    while declared.kind is Kind.BOX or (side == NOW and declared.kind is Kind.SHARED_REF):
        declared = declared.target
    if not _shows_borrow(run, declared, side):
        return value
    if shape in around or not shape.cases:
        raise UnsupportedError(f"a whole `{declared}`, with its `&mut`, in a specification")
    if declared.kind is Kind.MUT_REF:
        target = algebra.field(value, 0, side)
        if side == NOW:
            target = snapshot(
                run, target, declared.target, shape.cases[0].fields[NOW], side, around
            )
        return Built(shape, 0, (target, target))
    whole: Value | None = None
    for case, variant in enumerate(run.shapes.variants(declared.identity)):
        if (test := algebra.test(value, case)) != v.FALSE:
            parts = (
                snapshot(
                    run, algebra.field(value, case, at), each.type, own, side, (*around, shape)
                )
                for at, (each, own) in enumerate(
                    zip(variant.fields, shape.cases[case].fields, strict=True)
                )
            )
            built = Built(shape, case, tuple(parts))
            whole = built if whole is None else algebra.merge(test, built, whole, shape, "snapshot")
    return whole or value


def _shows_borrow(run: Run, type_: Type, side: int) -> bool:
    parts = tuple(type_.walk()) if side == NOW else (type_,)
    if side == END and run.shapes.of(type_).form is Form.LIST:
        parts = type_.parts if type_.kind is not Kind.SHARED_REF else ()
    return any(run.shapes.owns_borrow(each.identity) for each in parts)

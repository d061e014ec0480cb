"""Evaluates MIR's places, operands and rvalues."""

from __future__ import annotations

from pcg.mir import places as p
from pcg.mir import statements as mir
from pcg.mir.callees import CallTarget
from pcg.mir.types import BOOL, Kind, Type
from pcg.mir.uses import type_of
from viper_encoder import silver as v
from viper_encoder.values import arithmetic, constants, terms
from viper_encoder.values.memory import (
    Address,
    Hidden,
    IntoElement,
    IntoField,
    Overlaid,
    Unmodelled,
    Window,
)
from viper_encoder.values.run import CallFrame, Run
from viper_encoder.values.shapes import NOW, Form, ValueShape
from viper_encoder.values.symbolic import MOVED, Built, FunctionValue, Scalar, Tag, Value, boolean

_FLOATS = "it depends on a floating-point number, and those are not followed"
_ADDRESSES = "it depends on the address in a pointer, and those are not followed"
_SHIFTS = (mir.Operator.SHL, mir.Operator.SHR)


def address(run: Run, frame: CallFrame, place: p.Place) -> Address:
    found, owner = Address(frame.slot(place.local)), place.local_type
    for step in place.projections:
        found, owner = _project(run, frame, found, frame.type(owner), step), step.type
    return found


def _project(run: Run, frame: CallFrame, base: Address, owner: Type, step: p.Projection) -> Address:
    shape = frame.shape(step.type)
    if isinstance(step, p.Deref):
        if owner.kind is Kind.MUT_REF:
            return base.part(0, NOW)
        is_plain = owner.kind in (Kind.SHARED_REF, Kind.BOX) and base.shape.sort == shape.sort
        return base if is_plain else base.then(Unmodelled(), shape)
    if isinstance(step, p.Field):
        return _field(run, frame, base, owner, step)
    if isinstance(step, p.Index):
        index = run.memory.read(Address(frame.slot(step.local)))
        return base.then(IntoElement(run.algebra.term(index)), shape)
    length = run.algebra.sequence(run.memory.read(base)).length
    if isinstance(step, p.ConstantIndex):
        offset = v.Integer(step.offset)
        return base.then(
            IntoElement(terms.subtract(length, offset) if step.from_end else offset), shape
        )
    stop = terms.subtract(length, v.Integer(step.stop)) if step.from_end else v.Integer(step.stop)
    return base.then(Window(v.Integer(step.start), stop), shape)


def _field(run: Run, frame: CallFrame, base: Address, owner: Type, step: p.Field) -> Address:
    shape, whole = frame.shape(step.type), base.shape
    if whole.form is Form.OPAQUE:
        is_union = run.shapes.is_union(owner)
        # Only unsafe code can read a union.
        if is_union or (is_union is None and frame.body.assumptions and step.variant is None):
            return base.then(Overlaid(), shape)
        return base.then(Hidden((step.variant, step.index, step.name)), shape)
    case = whole.case_named(step.variant) if run.shapes.is_defined(owner) else None
    if case is None or step.index >= len(whole.cases[case].fields):
        return base.then(Overlaid(), shape)
    return base.then(IntoField(case, step.index), shape)


def operand(run: Run, frame: CallFrame, given: mir.Operand, expected: Type | None = None) -> Value:
    """`expected` is in the frame's own types."""
    keeping = run.hooks.keeping
    if isinstance(given, mir.Constant):
        return constants.constant(run, frame, given, expected)
    source, type_ = address(run, frame, given.place), frame.type(given.place.type)
    value = run.memory.read(source)
    # No `&mut` can be copied, so its one owner is whoever has it last.
    if run.shapes.owns_borrow(type_) or (isinstance(given, mir.Move) and keeping.concerns(type_)):
        run.memory.write(source, keeping.vacancy(value, type_) if source.route else MOVED)
    return value


def hidden_operand(run: Run, frame: CallFrame, given: mir.Operand) -> Value:
    value = operand(run, frame, given)
    if type_ := type_of(given):
        run.hooks.keeping.hides(value, frame.type(type_))
    return value


def evaluate(run: Run, frame: CallFrame, rvalue: mir.Rvalue, type_: Type) -> Value:
    shape = frame.shape(type_)
    match rvalue:
        case mir.Use(given):
            return operand(run, frame, given, type_)
        case mir.Borrow():
            return _borrow(run, frame, rvalue, shape)
        case mir.Discriminant(place):
            subject = run.algebra.settle(run.memory.read(address(run, frame, place)))
            return Tag(subject, frame.shape(place.type), shape)
        case mir.Operation(operator, (given,)):
            return _unary(run, frame, operator, given, type_)
        case mir.Operation():
            return _binary(run, frame, rvalue, type_)
        case mir.Cast():
            return _cast(run, frame, rvalue, shape)
        case mir.Aggregate():
            return _aggregate(run, frame, rvalue, type_)


def _borrow(run: Run, frame: CallFrame, borrow: mir.Borrow, shape: ValueShape) -> Value:
    source = address(run, frame, borrow.place)
    if borrow.kind is mir.BorrowKind.SHARED:
        return run.memory.read(source)
    if borrow.kind is mir.BorrowKind.MUTABLE:
        if source.is_raw:
            run.forget_exposed()
        lent = run.memory.lend(source, shape)
        run.hooks.keeping.lends(frame, borrow.place, lent)
        return lent
    if borrow.kind is mir.BorrowKind.RAW_MUT:
        run.hooks.keeping.lends(frame, borrow.place, None)
    if borrow.kind is mir.BorrowKind.RAW_FAKE and source.shape.form is Form.LIST:
        # This pointer is only ever asked for its length.
        length = run.algebra.sequence(run.memory.read(source)).length
        pointer = run.algebra.unknown(shape)
        return run.algebra.with_hidden(pointer, shape, "length", Scalar(length))
    return run.algebra.unknown(shape, "pointer")


def _unary(run: Run, frame: CallFrame, op: mir.Operator, given: mir.Operand, type_: Type) -> Value:
    algebra, shape = run.algebra, frame.shape(type_)
    if op is mir.Operator.PTR_METADATA and not isinstance(given, mir.Constant):
        source = address(run, frame, given.place)
        source = source.part(0, NOW) if given.place.type.kind is Kind.MUT_REF else source
        value = run.memory.read(source)
        if source.shape.form is Form.LIST:
            return Scalar(algebra.sequence(value).length)
        return algebra.hidden(value, "length", shape)
    value = operand(run, frame, given, type_)
    if shape.form is Form.BOOL and op is mir.Operator.NOT:
        return boolean(terms.not_(algebra.term(value)))
    if shape.form is not Form.INTEGER or op is mir.Operator.PTR_METADATA:
        return algebra.unknown(shape, cause=_FLOATS)
    if op is mir.Operator.NOT:
        return run.arithmetic(shape).not_(algebra.scalar(value))
    # rustc has checked that it is not the minimum.
    return Scalar(terms.subtract(terms.ZERO, algebra.term(value)))


def _binary(run: Run, frame: CallFrame, operation: mir.Operation, result: Type) -> Value:
    op, (first, second) = operation.operator, operation.operands
    algebra, shape = run.algebra, frame.shape(result)
    if op in arithmetic.COMPARISONS or op is mir.Operator.CMP:
        type_ = type_of(first) or type_of(second)
    else:
        type_ = result.parts[0] if op.is_checked else result
    left = operand(run, frame, first, type_)
    right = operand(run, frame, second, None if op in _SHIFTS else type_)
    own = frame.shape(type_) if type_ else None
    is_pointer = type_ is not None and type_.is_reference
    if op is mir.Operator.CMP or is_pointer or (own and own.form not in (Form.INTEGER, Form.BOOL)):
        return algebra.unknown(
            shape, cause=_FLOATS if type_ and type_.kind is Kind.FLOAT else _ADDRESSES
        )
    one, other = algebra.scalar(left), algebra.scalar(right)
    if own and own.form is Form.BOOL:
        return arithmetic.logical(op, one, other)
    if op in arithmetic.COMPARISONS or own is None:
        return boolean(arithmetic.COMPARISONS[op](one.term, other.term))
    if not op.is_checked:
        return run.arithmetic(own).apply(op, one, other)
    # The result is read only after the flag has been checked, so it need not wrap.
    exact = run.trace.shorten("value", v.INT, arithmetic.EXACT[op](one.term, other.term))
    overflows = terms.not_(run.trace.within(own.integer, exact))
    return Built(shape, 0, (Scalar(exact), boolean(overflows)))


def _cast(run: Run, frame: CallFrame, cast: mir.Cast, shape: ValueShape) -> Value:
    algebra, source = run.algebra, type_of(cast.operand)
    value = hidden_operand(run, frame, cast.operand)
    if cast.kind is mir.CastKind.INT_TO_INT and shape.form is Form.INTEGER:
        own = frame.shape(source) if source else None
        if own is None or own.form in (Form.INTEGER, Form.BOOL):
            integer = own.type.integer if own else None
            return run.arithmetic(shape).cast(algebra.scalar(value), integer)
    if cast.kind in (mir.CastKind.UNSIZE, mir.CastKind.SUBTYPE):
        return algebra.conform(value, shape)
    if cast.kind is mir.CastKind.REIFY_FN_POINTER and isinstance(value, FunctionValue):
        return FunctionValue(shape, value.callee)
    return algebra.unknown(
        shape, cause=_FLOATS if cast.kind is mir.CastKind.FLOAT_TO_INT else _ADDRESSES
    )


def _aggregate(run: Run, frame: CallFrame, aggregate: mir.Aggregate, type_: Type) -> Value:
    algebra, shape, given = run.algebra, frame.shape(type_), aggregate.operands
    is_list = aggregate.kind in (mir.AggregateKind.ARRAY, mir.AggregateKind.REPEAT)
    case = shape.case_named(aggregate.variant) if run.shapes.is_defined(frame.type(type_)) else None
    parts = shape.cases[case].fields if case is not None else ()
    # Only a scalar lacks its type in the dump, and its shape has the very type.
    expected: list[Type | None] = [BOOL] * len(given)
    if is_list:
        expected = [type_.target if type_.kind in (Kind.ARRAY, Kind.SLICE) else None] * len(given)
    elif len(parts) == len(given):
        expected = [p.type if p.form in (Form.INTEGER, Form.BOOL) else None for p in parts]
    items = tuple(operand(run, frame, *each) for each in zip(given, expected, strict=True))
    types = (own and frame.type(own) for own in map(type_of, given))
    run.hooks.keeping.builds(frame.type(type_), aggregate, list(zip(items, types, strict=True)))
    if is_list and shape.form is Form.LIST:
        if aggregate.kind is mir.AggregateKind.ARRAY:
            return algebra.literal(shape, items)
        if length := algebra.fixed_length(shape):
            return algebra.repeat(shape, items[0], length)
    elif case is not None and len(parts) == len(given):
        fields = tuple(map(algebra.conform, items, parts))
        return Built(shape, case, fields, _code(frame, aggregate))
    value = algebra.unknown(shape)
    if aggregate.discriminant is None or shape.form is not Form.OPAQUE:
        return value
    tag = Scalar(v.Integer(aggregate.discriminant))
    return algebra.with_hidden(value, shape, "discriminant", tag)


def _code(frame: CallFrame, aggregate: mir.Aggregate) -> CallTarget | None:
    """A closure shares the generic parameters of the function that makes it."""
    if aggregate.function is None:
        return None
    return CallTarget(aggregate.function, tuple(frame.substitution.items()))

"""The values of constant operands."""

from __future__ import annotations

from pcg.mir import statements as mir
from pcg.mir.callees import Callee, ItemUse
from pcg.mir.types import ConstParameter, Kind, Type
from viper_encoder import silver as v
from viper_encoder.encode.names import identifier
from viper_encoder.values import calls, rvalues
from viper_encoder.values.run import CallFrame, Run, Site
from viper_encoder.values.shapes import Form, ValueShape
from viper_encoder.values.symbolic import FunctionValue, Scalar, Value, boolean

# Of a longer constant only the length is known.
_MOST_NUMBERS, _MOST_ITEMS = 4096, 256


def constant(run: Run, frame: CallFrame, operand: mir.Constant, expected: Type | None) -> Value:
    value, type_ = _value(run, frame, operand, expected), operand.type or expected
    if type_ and not run.trace.is_enclosed:
        run.hooks.keeping.names(operand, frame.type(type_), value)
    return value


def _value(run: Run, frame: CallFrame, operand: mir.Constant, expected: Type | None) -> Value:
    """Where neither the dump nor the context gives a type, it is an integer."""
    type_ = operand.type or expected
    shape = frame.shape(type_) if type_ else None
    value, algebra = operand.value, run.algebra
    if isinstance(value, ConstParameter):
        given = frame.substitution.get(value.name, value if frame.shares_parameters else None)
        if isinstance(given, ConstParameter):
            return algebra.parameter(given, shape)
        value = given if isinstance(given, int) else None
    if isinstance(value, int):
        is_bool = shape is not None and shape.form is Form.BOOL
        return boolean(v.boolean(bool(value))) if is_bool else Scalar(v.Integer(value))
    if shape is None or type_ is None:
        return Scalar(run.trace.unknown("constant", v.INT, _unknown_value(operand)))
    match value:
        case bytes() if shape.form is Form.LIST:
            return algebra.literal(shape, tuple(Scalar(v.Integer(byte)) for byte in value))
        case Callee():
            return FunctionValue(shape, frame.callee(value))
        case mir.Pointer(target) if type_.kind is Kind.SHARED_REF:
            return algebra.conform(constant(run, frame, target, type_.target), shape)
        case mir.Aggregate(_, items) if shape.form is Form.LIST and _is_too_long(items, shape):
            table = run.trace.constant("table", shape.sort, "it depends on a large constant table")
            return algebra.sized(table, shape, v.Integer(len(items)), v.TRUE)
        case mir.Aggregate() | mir.Operation() | mir.Cast():
            return rvalues.evaluate(run, frame, value, type_)
        case mir.ConstCall(callee, arguments):
            values = tuple(constant(run, frame, each, None) for each in arguments)
            types = tuple(each.type and frame.type(each.type) for each in arguments)
            site = Site(frame.callee(callee), values, types, frame.type(type_))
            return calls.call_in_constant(run, site)
        case ItemUse():
            return _named(run, frame, value, shape)
    return algebra.unknown(shape, "constant", _unknown_value(operand))


def _is_too_long(items: tuple[mir.Operand, ...], shape: ValueShape) -> bool:
    return len(items) > (_MOST_NUMBERS if shape.item.form is Form.INTEGER else _MOST_ITEMS)


def _named(run: Run, frame: CallFrame, use: ItemUse, shape: ValueShape) -> Value:
    """Two uses have one value only if they are certain to be of one constant."""
    item, name = frame.item(use), identifier(use.path.name)
    cause = f"the value of the constant `{use.path.name}` is not known"
    if item.is_certain:
        return run.algebra.fixed(item, shape, name, cause)
    return run.algebra.unknown(shape, name, cause)


def _unknown_value(operand: mir.Constant) -> str:
    if isinstance(operand.value, mir.Static):
        return f"the value of the static `{operand.value.path.name}` is not followed"
    return "it depends on a constant whose value is not known"

"""The values of constant operands."""

from __future__ import annotations

from functools import partial

from attrs import evolve

from pcg.mir import statements as mir
from pcg.mir.callees import Callee, ItemUse
from pcg.mir.paths import STD, ItemPath, std
from pcg.mir.types import ConstParameter, Kind, Type
from viper_encoder import silver as v
from viper_encoder.encode.names import identifier
from viper_encoder.values.evaluate import operations
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.model.shapes import Form, ValueShape
from viper_encoder.values.model.symbolic import FunctionValue, Scalar, Value, boolean

# Of a longer constant only the length is known.
_MOST_NUMBERS, _MOST_ITEMS = 4096, 256
# As the numbers that stand for them in `durations.contracts`.
_STD_CONSTANTS: dict[tuple[ItemPath | None, str], int] = {
    (std("time::Duration"), "ZERO"): 0,
    (std("time::Duration"), "MAX"): (10**9 << 64) - 1,
    (std("time::SystemTime"), "UNIX_EPOCH"): 0,
    (std("time::UNIX_EPOCH"), "UNIX_EPOCH"): 0,
}


def constant(run: Run, operand: mir.Operand, expected: Type | None) -> Value:
    """Where neither the dump nor the context gives a type, it is an integer."""
    assert isinstance(operand, mir.Constant)
    frame, algebra, type_, value = run.frame, run.algebra, operand.type or expected, operand.value
    shape = frame.shape(type_) if type_ else None
    if isinstance(value, ConstParameter):
        given = frame.substitution.get(value.name, value if frame.shares_parameters else None)
        if isinstance(given, ConstParameter):
            return algebra.parameter(given, shape)
        value = given if isinstance(given, int) else None
    if isinstance(value, ItemUse) and (number := _std_constant(value)) is not None:
        return Scalar(v.Integer(number))
    if isinstance(value, int):
        is_bool = shape is not None and shape.form is Form.BOOL
        return boolean(v.boolean(bool(value))) if is_bool else Scalar(v.Integer(value))
    if shape is None or type_ is None:
        return Scalar(run.log.unknown("constant", v.INT, _unknown_value(operand)))
    match value:
        case bytes() if shape.form is Form.LIST:
            return algebra.literal(shape, tuple(Scalar(v.Integer(byte)) for byte in value))
        case Callee():
            return FunctionValue(shape, frame.callee(value))
        case mir.Pointer(target) if type_.kind is Kind.SHARED_REF:
            return algebra.conform(constant(run, target, type_.target), shape)
        case mir.Aggregate(_, items) if shape.form is Form.LIST and _is_too_long(items, shape):
            table = run.log.symbol(
                "table", shape.sort, None, "it depends on a large constant table"
            )
            return algebra.sized(table, shape, v.Integer(len(items)), v.TRUE)
        case mir.Aggregate() | mir.Operation() | mir.Cast():
            return operations.evaluate(run, value, type_, partial(constant, run))
        case mir.ConstCall(callee, arguments):
            values = tuple(constant(run, each, None) for each in arguments)
            types = tuple(each.type and frame.type(each.type) for each in arguments)
            # The compiler has run it to its end. The constant's own proof shows the rest.
            is_own = run.subject.body.is_constant and not run.is_assumed
            site = Site(frame.callee(callee), values, types, frame.type(type_), is_written=is_own)
            result = run.calls.call(evolve(run, is_assumed=not is_own, must_end=False), site)
            return result or algebra.unknown(shape)
        case ItemUse():
            item, name = frame.item(value), identifier(value.path.name)
            cause = f"the value of the constant `{value.path.name}` is not known"
            if item.is_certain:  # Only then do two uses have one value.
                return algebra.fixed(item, shape, name, cause)
            return algebra.unknown(shape, name, cause)
    return algebra.unknown(shape, "constant", _unknown_value(operand))


def _std_constant(item: ItemUse) -> int | None:
    owner = item.self_type.path if item.self_type else item.path
    is_std = item.path.crate == STD and not item.trait
    return _STD_CONSTANTS.get((owner, item.path.name)) if is_std else None


def _is_too_long(items: tuple[mir.Operand, ...], shape: ValueShape) -> bool:
    return len(items) > (_MOST_NUMBERS if shape.item.form is Form.INTEGER else _MOST_ITEMS)


def _unknown_value(operand: mir.Constant) -> str:
    if isinstance(operand.value, mir.Static):
        return f"the value of the static `{operand.value.path.name}` is not followed"
    return "it depends on a constant whose value is not known"

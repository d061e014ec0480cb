"""The operations on scalars whose results the proof follows. All others give an unknown value."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.mir.statements import Constant
from pcg.mir.types import Kind
from viper_encoder.encode.rules import Value

_COMPARISONS = {"Eq": "==", "Ne": "!=", "Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">="}
_LOGIC = {"Eq": "==", "Ne": "!=", "BitAnd": "&&", "BitOr": "||", "BitXor": "!="}
_CHECKED = {"AddWithOverflow": "+", "SubWithOverflow": "-", "MulWithOverflow": "*"}


def literal(constant: Constant) -> Value | None:
    if constant.type is None or constant.number is None:
        return None
    if constant.type.kind is Kind.BOOL:
        return Value(constant.type, "true" if constant.number else "false")
    return (
        Value(constant.type, str(constant.number)) if constant.type.kind is Kind.INTEGER else None
    )


def equals(value: Value, number: int) -> str:
    if value.type.kind is Kind.BOOL:
        return value.text if number else f"!{value.text}"
    return f"{value.text} == {number}"


def operation(operator: str, operands: Sequence[Value | None]) -> str | None:
    match operands:
        case [Value(type_, text)] if operator == "Not" and type_.kind is Kind.BOOL:
            return f"!{text}"
        case [Value(type_, left), Value(_, right)]:
            symbols = {Kind.INTEGER: _COMPARISONS, Kind.BOOL: _LOGIC}.get(type_.kind, {})
            return f"{left} {symbols[operator]} {right}" if operator in symbols else None
    return None


def exact_result(operator: str, operands: Sequence[Value | None]) -> str | None:
    """What a checked operation gives unless it overflows."""
    match operands:
        case [Value(_, left), Value(_, right)] if operator in _CHECKED:
            # A product of two unknowns would take the solver out of linear arithmetic.
            if _CHECKED[operator] != "*" or left.isdigit() or right.isdigit():
                return f"{left} {_CHECKED[operator]} {right}"
    return None

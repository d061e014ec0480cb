"""Builds a value that owns memory, and says what the proof knows of the scalars in it."""

from __future__ import annotations

from collections.abc import Mapping

from pcg.borrowck.registers import is_compound
from pcg.graph.layout import TAG
from pcg.graph.nodes import StepKind
from pcg.mir.statements import Aggregate, Rvalue
from pcg.mir.types import Type
from viper_encoder.encode.names import identifier
from viper_encoder.encode.rules import Value
from viper_encoder.encode.scope import Scope


def build(scope: Scope, type_: Type, rvalue: Rvalue, operands: Mapping[int, Value | None]) -> str:
    declarations = scope.declarations
    fields: dict[int, tuple[Type, str]] = {}
    facts, title = [], ""
    if isinstance(rvalue, Aggregate) and declarations.value(type_, "value"):
        variant = rvalue.variant if scope.context.layout.has_tag(type_) else None
        title = f"{declarations.title(type_)}_{identifier(variant)}" if variant else ""
        for step, address in declarations.parts(type_, "value"):
            if step is TAG and rvalue.discriminant is not None:
                facts.append(f"{address}.int == {rvalue.discriminant}")
            elif step.kind is StepKind.FIELD and step.variant == variant:
                fields[step.index] = (step.type, address)

    given: list[Value] = []
    for position, operand in operands.items():
        field_type, address = fields.get(position, (None, ""))
        if operand is None or not (field_type or is_compound(operand.type)):
            continue
        if field_type and field_type.text == operand.type.text:
            facts.append(_holds(scope, field_type, address, f"a{len(given)}"))
        given.append(operand)
    return scope.rules.build(type_, given, [fact for fact in facts if fact], title)


def _holds(scope: Scope, type_: Type, address: str, operand: str) -> str:
    if is_compound(type_):
        return scope.declarations.same_value(type_, address, operand)
    value = scope.declarations.value(type_, address)
    return f"{value} == {operand}" if value else ""

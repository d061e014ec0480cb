"""Prints generated functions as Rust, one statement a line, so that a line names a statement."""

from __future__ import annotations

from collections.abc import Iterator

from tests.judges.differential.library import LIBRARY, SPELLINGS
from tests.judges.differential.rust_types import DEFINITIONS, ENUMS, STRUCTS, UNIT
from tests.judges.differential.syntax import (
    Apply,
    Assign,
    Block,
    Control,
    Evaluate,
    Expression,
    Function,
    Jump,
    Let,
    Match,
    Place,
    Return,
    Statement,
    Use,
)

Line = tuple[str, Statement | None]


def prelude() -> str:
    functions = [show(each) for name, each in LIBRARY.items() if name not in (*SPELLINGS, "swap")]
    return "\n".join(["use std::mem::swap;", DEFINITIONS, *functions])


def show(function: Function) -> str:
    return "\n".join(text for text, _ in lines_of(function))


def lines_of(function: Function) -> Iterator[Line]:
    parameters = ", ".join(f"mut {name}: {declared}" for name, declared in function.parameters)
    result = "" if function.result == UNIT else f" -> {function.result}"
    yield f"fn {function.name}<{function.generics}>({parameters}){result} {{", None
    yield from _block(function.body)
    yield "}", None


def _block(block: Block) -> Iterator[Line]:
    for statement in block:
        for text, owner in _statement(statement):
            yield f"    {text}", owner or statement


def _statement(statement: Statement) -> Iterator[Line]:
    match statement:
        case Let(variable, declared, None):
            yield f"let mut {variable}: {declared};", None
        case Let(variable, _, value) if value:
            yield f"let mut {variable} = {_expression(value)};", None
        case Assign(place, value):
            yield f"{_place(place)} = {_expression(value)};", None
        case Evaluate(value):
            yield f"{_expression(value)};", None
        case Return(value):
            yield f"return {_expression(value)};", None
        case Jump(kind, label):
            yield f"{kind} {label};", None
        case Control(kind, (body, *others), label):
            heads = {"if": "if flip() ", "while": "while flip() ", "loop": "loop ", "block": ""}
            yield f"{label}{': ' if label else ''}{heads[kind]}{{", None
            yield from _block(body)
            if any(others):
                yield "} else {", None
                yield from _block(others[0])
            yield "}", None
        case Match():
            yield from _match(statement)


def _match(statement: Match) -> Iterator[Line]:
    scrutinee, name = statement.scrutinee, statement.variable
    binding = {"&": "ref ", "&mut": "ref mut "}.get(scrutinee.mode, "")
    yield f"match {_place(scrutinee.place)} {{", None
    variants = ENUMS[scrutinee.type.name].items()
    for index, ((variant, payload), block) in enumerate(
        zip(variants, statement.blocks, strict=True)
    ):
        if index and statement.guard:
            yield f"    _ if {{ {_expression(statement.guard)}; false }} => loop {{}},", None
        # A `ref` binding cannot itself be `mut`.
        arm = f"({binding}{name}) => {{ let mut {name} = {name};" if payload else " => {"
        yield f"    {variant}{arm}", None
        yield from ((f"    {text}", owner) for text, owner in _block(block))
        yield "    }", None
    yield "}", None


def _place(place: Place, *, as_receiver: bool = False) -> str:
    text = place.variable
    for step in place.path:
        dot = "" if step.startswith("[") else "."
        text = f"*{text}" if step == "*" else f"{_receiver(text)}{dot}{step}"
    return _receiver(text) if as_receiver else text


def _receiver(text: str) -> str:
    return f"({text})" if text.startswith("*") else text


def _expression(value: Expression) -> str:
    if isinstance(value, Use):
        return {"&": "&", "&mut": "&mut "}.get(value.mode, "") + _place(value.place)
    operands = [_expression(operand) for operand in value.operands]
    match value.kind, value.operands:
        case "any", _:
            return f"any::<{value.type}>()"
        case "build", _:
            return _built(value, operands)
        case "set", (Use(place=place), _):
            return f"{_place(place, as_receiver=True)}.set({operands[1]})"
        case "invoke", (Use(place=place),):
            return f"{_place(place)}()"
        case "closure", captures:
            verbs = ({"&": "read", "&mut": "touch"}.get(c.type.name, "eat") for c in captures)
            calls = (f"{verb}({operand});" for verb, operand in zip(verbs, operands, strict=True))
            return f"|| {{ {' '.join(calls)} }}"
        case "move closure", _:
            return f"move || {{ {' '.join(f'touch(&mut {operand});' for operand in operands)} }}"
    if value.name in SPELLINGS:
        return f"({SPELLINGS[value.name].format(*operands)})"
    return f"{value.name}({', '.join(operands)})"


def _built(value: Apply, operands: list[str]) -> str:
    name, listed = value.type.name, ", ".join(operands)
    if value.name:
        # The other variant's type cannot be inferred.
        arguments = ", ".join(map(str, value.type.arguments))
        inferred = not arguments or value.name == "Some"
        variant = value.name if inferred else f"{value.name}::<{arguments}>"
        return f"{variant}({listed})" if operands else variant
    if name == "Dyn":
        return f"(Box::new({listed}) as Dyn)"
    if name == "array":
        return f"[{listed}]"
    if name in STRUCTS:
        fields = (f"{field}: {part}" for field, part in zip(STRUCTS[name], operands, strict=True))
        return f"{name} {{ {', '.join(fields)} }}"
    return f"Box::new({listed})" if name == "Box" else f"({listed})"

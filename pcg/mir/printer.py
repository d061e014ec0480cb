"""MIR as text, in the source's terms: `(*self).items[i]` rather than `((*_1).0: T)[_2]`."""

from __future__ import annotations

from collections.abc import Iterable

from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.places import ConstantIndex, Deref, Field, Index, Local, Place, Projection, Subslice


def show_local(body: Body, local: Local) -> str:
    return body.variables[local].name or f"_{local}"


def show_place(body: Body, place: Place) -> str:
    text, steps = _root(body, place)
    for step in steps:
        if isinstance(step, Deref):
            text = f"*{text}"
            continue
        if isinstance(step, Field) and step.variant is not None:
            text = f"({text} as {step.variant})"
        elif text.startswith("*"):
            text = f"({text})"
        text += _suffix(body, step)
    return text


def _root(body: Body, place: Place) -> tuple[str, tuple[Projection, ...]]:
    """The name that a place starts with, and the steps from there."""
    for name, capture in body.captures:
        if capture.local != place.local:
            continue
        length = len(capture.projections)
        route, wanted = _route(place.projections[:length]), _route(capture.projections)
        if route == wanted:
            return name, place.projections[length:]
        if route == wanted[:-1] and isinstance(capture.projections[-1], Deref):
            return f"&{name}", ()  # The reference by which the closure holds its capture.
    return show_local(body, place.local), place.projections


def _route(steps: Iterable[Projection]) -> list[int | type]:
    """The steps without their types, whose regions differ from one mention to the next."""
    return [step.index if isinstance(step, Field) else type(step) for step in steps]


def _suffix(body: Body, step: Field | Index | ConstantIndex | Subslice) -> str:
    match step:
        case Field():
            return f".{step.name}"
        case Index():
            return f"[{show_local(body, step.local)}]"
        case ConstantIndex():
            return f"[{'-' if step.from_end else ''}{step.offset}]"
        case Subslice(_, start, stop, from_end):
            return f"[{start}..{(-stop or '') if from_end else stop}]"


def show_operand(body: Body, operand: mir.Operand) -> str:
    match operand:
        case mir.Copy(place):
            return f"copy {show_place(body, place)}"
        case mir.Move(place):
            return f"move {show_place(body, place)}"
        case mir.Constant():
            return operand.text


def _show_operands(body: Body, operands: Iterable[mir.Operand]) -> str:
    return ", ".join(show_operand(body, operand) for operand in operands)


def show_rvalue(body: Body, rvalue: mir.Rvalue) -> str:
    match rvalue:
        case mir.Use(operand):
            return show_operand(body, operand)
        case mir.Borrow(kind, place):
            return kind.value + show_place(body, place)
        case mir.Discriminant(place):
            return f"discriminant({show_place(body, place)})"
        case mir.Operation(operator, operands):
            return f"{operator.value}({_show_operands(body, operands)})"
        case mir.Cast(operand, type_):
            return f"{show_operand(body, operand)} as {type_}"
        case mir.Aggregate(kind, operands, name):
            items = _show_operands(body, operands)
            if kind is mir.AggregateKind.ARRAY:
                return f"[{items}]"
            if kind is mir.AggregateKind.REPEAT:
                return f"[{items}; _]"
            if kind is mir.AggregateKind.TUPLE:
                return f"({items},)" if len(operands) == 1 else f"({items})"
            return f"{name}({items})" if operands else name


def show_statement(body: Body, statement: mir.Statement) -> str:
    match statement:
        case mir.Assign(place, rvalue):
            return f"{show_place(body, place)} = {show_rvalue(body, rvalue)}"
        case mir.StorageLive(local) | mir.StorageDead(local):
            return f"{type(statement).__name__}({show_local(body, local)})"
        case mir.FakeRead(_, place) | mir.Mention(place):
            return f"{type(statement).__name__}({show_place(body, place)})"
        case mir.Nop(text):
            return text
        case _:
            return _show_terminator(body, statement)


def _show_terminator(body: Body, terminator: mir.Terminator) -> str:
    match terminator:
        case mir.Goto(target):
            return f"goto bb{target}"
        case mir.Switch(operand, cases, otherwise):
            arms = "".join(f"{value}: bb{block}, " for value, block in cases)
            return f"switch {show_operand(body, operand)} -> [{arms}otherwise: bb{otherwise}]"
        case mir.Call(destination, function, arguments, after):
            callee = show_operand(body, function)
            if not isinstance(function, mir.Constant):
                callee = f"({callee})"
            call = f"{show_place(body, destination)} = {callee}({_show_operands(body, arguments)})"
            return f"{call} -> {'!' if after is None else f'bb{after}'}"
        case mir.Drop(place, target):
            return f"drop({show_place(body, place)}) -> bb{target}"
        case mir.Assert(condition, expected, _, target):
            return f"assert({'' if expected else '!'}{show_operand(body, condition)}) -> bb{target}"
        case mir.Yield(destination, value, target):
            resumed = show_place(body, destination)
            return f"{resumed} = yield({show_operand(body, value)}) -> bb{target}"
        case mir.InlineAsm(inputs, outputs, targets):
            operands = [f"in {show_operand(body, operand)}" for operand in inputs]
            operands += [f"out {show_place(body, place)}" for place in outputs]
            blocks = ", ".join(f"bb{target}" for target in targets)
            return f"asm!({', '.join(operands)}) -> [{blocks}]"
        case mir.Return():
            return "return"
        case mir.Unreachable():
            return "unreachable"
        case mir.EndCleanup(exit_):
            return exit_.value


def show_body(body: Body) -> str:
    def declare(local: Local) -> str:
        return f"{show_local(body, local)}: {body.variables[local].type}"

    arguments = ", ".join(map(declare, body.arguments))
    lines = [f"fn {body.name}({arguments}) -> {body.variables[0].type} {{"]
    lines += [
        f"    let {declare(local)}" for local in body.variables if local > body.argument_count
    ]
    for number, block in body.blocks.items():
        lines.append(f"  bb{number}:")
        lines += [f"    {show_statement(body, statement)}" for statement in block.statements]
    return "\n".join([*lines, "}"])

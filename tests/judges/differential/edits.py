"""Makes a function smaller and keeps it well typed, for repairing and for shrinking."""

from __future__ import annotations

from collections.abc import Iterator, Set

from attrs import evolve

from tests.judges.differential.rust_types import CLOSURE, ENUMS, UNIT, parts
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
    Return,
    Statement,
    Use,
    places_in,
    unknown,
)


def without(function: Function, statement: Statement) -> Function:
    """A `return` stays, and gives an unknown value."""

    def visit(block: Block) -> Iterator[Statement]:
        for each in block:
            if each is statement:
                if isinstance(each, Return):
                    yield Return(unknown(each.value.type))
            elif isinstance(each, Control | Match):
                yield evolve(each, blocks=tuple(tuple(visit(inner)) for inner in each.blocks))
            else:
                yield each

    return _closed(evolve(function, body=tuple(visit(function.body))))


def smaller(function: Function) -> Iterator[Function]:
    """Each function that is one step simpler."""
    bodies = _smaller_blocks(function.body)
    yield from (_closed(evolve(function, body=body)) for body in bodies)
    for parameter in function.parameters:
        others = tuple(each for each in function.parameters if each != parameter)
        yield _closed(evolve(function, parameters=others))
    if function.result != UNIT:
        yield _closed(evolve(function, result=UNIT))


def _smaller_blocks(block: Block) -> Iterator[Block]:
    for index, statement in enumerate(block):
        for replacement in _replacements(statement):
            yield (*block[:index], *replacement, *block[index + 1 :])


def _replacements(statement: Statement) -> Iterator[Block]:
    yield ()
    if isinstance(statement, Control | Match):
        blocks = statement.blocks
        yield from blocks
        for index, block in enumerate(blocks):
            for less in _smaller_blocks(block):
                yield (evolve(statement, blocks=(*blocks[:index], less, *blocks[index + 1 :])),)
    elif not isinstance(statement, Jump) and statement.value is not None:
        yield from ((evolve(statement, value=less),) for less in _simpler(statement.value))


def _simpler(value: Expression) -> Iterator[Expression]:
    if value != unknown(value.type) and value.type.name != CLOSURE.name:
        yield unknown(value.type)
    if isinstance(value, Use):
        return
    for index, operand in enumerate(value.operands):
        before, after = value.operands[:index], value.operands[index + 1 :]
        if value.kind in ("closure", "move closure"):
            yield evolve(value, operands=before + after)
        elif value.kind in ("build", "call") or index:
            if operand.type == value.type:
                yield operand
            for less in _simpler(operand):
                yield evolve(value, operands=(*before, less, *after))


def _closed(function: Function) -> Function:
    """Leaves out whatever mentions a variable or a label that is gone."""

    def close(value: Expression, names: Set[str]) -> Expression | None:
        if all(place.variable in names for place in places_in(value)):
            return value
        if isinstance(value, Apply) and value.kind not in ("build", "call"):
            return None if value.type != UNIT else unknown(UNIT)
        if isinstance(value, Use):
            return unknown(value.type)
        operands = (close(each, names) or unknown(each.type) for each in value.operands)
        return evolve(value, operands=tuple(operands))

    def visit(block: Block, names: Set[str]) -> Iterator[Statement]:
        for each in block:
            match each:
                case Control(_, blocks, label):
                    yield evolve(each, blocks=tuple((*visit(b, names | {label}),) for b in blocks))
                case Match(scrutinee, variable, blocks) if scrutinee.place.variable in names:
                    payloads = parts(scrutinee.type)
                    bound = (
                        {variable} if v in payloads else set() for v in ENUMS[scrutinee.type.name]
                    )
                    arms = zip(blocks, bound, strict=True)
                    blocks = tuple((*visit(block, names | more),) for block, more in arms)
                    yield evolve(each, blocks=blocks, guard=each.guard and close(each.guard, names))
                case Jump(_, label) if label in names:
                    yield each
                case Let(variable, _, value):
                    kept = value and close(value, names)
                    if kept or not value:
                        names = names | {variable}
                        yield evolve(each, value=kept)
                case Assign(place, value) if place.variable in names:
                    yield Assign(place, close(value, names) or unknown(value.type))
                case Evaluate(value) if (kept := close(value, names)) and any(places_in(kept)):
                    yield Evaluate(kept)
                case Return(value):
                    kept = close(value, names) if function.result != UNIT else None
                    yield Return(kept or unknown(function.result.erased()))

    body = tuple(visit(function.body, {name for name, _ in function.parameters}))
    if function.result != UNIT and not (body and isinstance(body[-1], Return)):
        body = (*body, Return(unknown(function.result.erased())))
    return evolve(function, body=body)

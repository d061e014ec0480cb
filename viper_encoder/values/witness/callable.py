"""What may keep a call from reaching its failure, though the proof does not model it.

fn pick<const N: usize>(..) { const { assert!(N > 0) }; .. }   // `pick::<0>` does not compile.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import takewhile

from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.callees import Callee, ItemUse
from pcg.mir.paths import STD
from pcg.mir.types import Argument, ConstParameter, Kind, Type
from pcg.mir.uses import operands_of, rvalue_of, statements_of
from viper_encoder.values.model.shapes import Shapes
from viper_encoder.values.subject import ProofSubject

_MOST_BODIES = 30
_MOST_STACK = 1 << 20


def can_be_called(subject: ProofSubject, shapes: Shapes, constants: Mapping[str, int]) -> bool:
    """Whether safe code may call the function with these const arguments, and gets into it."""
    body = subject.body
    if body.is_destructor or _needs_cpu_features(subject):
        return False
    function = body.definitions.invocation(body.name, constants) or ""
    is_generic = "<" in function and any(map(_has_parameter, _arguments_in(body)))
    stack, longest = 0, max(map(abs, constants.values()), default=0)
    for each, inherits in _reached(subject, is_generic):
        if inherits and (each is None or _may_refuse_arguments(each)):
            return False
        variables = each.variables.values() if each else ()
        stack += sum(_array_bytes(shapes, variable.type, longest) for variable in variables)
    return stack <= _MOST_STACK


def _needs_cpu_features(subject: ProofSubject) -> bool:
    """Only unsafe code may call a function with `#[target_feature]`. MIR does not show that."""
    span = subject.body.span
    lines = subject.source(span.file)[: span.line]
    above = takewhile(lambda line: not line.rstrip().endswith(("}", ";")), reversed(lines[:-1]))
    return any("target_feature" in line for line in (*above, *lines[-1:]))


def _reached(subject: ProofSubject, is_generic: bool) -> Iterator[tuple[Body | None, bool]]:
    """The function and its callees, or None for one that is not read. Each comes with whether
    the call's generic arguments get there."""
    found = [(subject.body.name, is_generic)]
    for at, (name, inherits) in enumerate(found):  # The list grows as it is walked.
        body = subject.body if at == 0 else subject.body_of(name) if at < _MOST_BODIES else None
        yield body, inherits
        for callee, passes in _callees(body) if body else ():
            if (each := (callee, inherits and passes)) not in found:
                found.append(each)


def _callees(body: Body) -> Iterator[tuple[str, bool]]:
    for each in _expressions(body):
        if isinstance(each, Callee) and each.target:
            yield each.target.function, any(map(_has_parameter, _arguments_of(each.item)))
        elif isinstance(each, mir.Aggregate) and each.function:
            yield each.function, True


def _may_refuse_arguments(body: Body) -> bool:
    """rustc evaluates each constant in generic code once it has the arguments, on any path. So
    none may depend on them, and no unseen code may get them but std's for types of std."""
    for use in _uses(body):
        item = use.item if isinstance(use, Callee) else use
        given = [each for each in _arguments_of(item) if _has_parameter(each)]
        if not given or (isinstance(use, Callee) and use.target):
            continue
        if isinstance(use, ItemUse) or item.path.crate != STD:
            return True
        # `as_chunks::<0>` is refused too.
        if any(not isinstance(each, Type) or _has_own_impls(each) for each in given):
            return True
    statements = (statement for _, statement in statements_of(body))
    dropped = (each.place.type for each in statements if isinstance(each, mir.Drop))
    return any(
        part.path and part.path.crate != STD and body.definitions.has_destructor(part) is not False
        for type_ in dropped
        for part in type_.walk()
        if part.kind is Kind.ADT and _has_parameter(part)
    )


def _has_own_impls(type_: Type) -> bool:
    parts = (each for each in type_.walk() if each.kind is Kind.ADT and _has_parameter(each))
    return any(each.path is None or each.path.crate != STD for each in parts)


def _uses(body: Body) -> Iterator[Callee | ItemUse]:
    """Each function and named constant that the body mentions."""
    return (each for each in _expressions(body) if isinstance(each, Callee | ItemUse))


def _expressions(body: Body) -> Iterator[object]:
    """Also those within constants, which is where a closure without captures may be."""
    for _, statement in statements_of(body):
        pending: list[object] = [*operands_of(statement), rvalue_of(statement)]
        pending += [statement.callee] if isinstance(statement, mir.Call) else []
        for each in pending:  # The list grows as it is walked.
            yield each
            match each:
                case mir.Constant(value=inner) | mir.Pointer(inner) | mir.Cast(inner):
                    pending.append(inner)
                case mir.Aggregate(operands=inner) | mir.Operation(operands=inner):
                    pending += inner
                case mir.ConstCall(callee, inner):
                    pending += [callee, *inner]


def _arguments_in(body: Body) -> Iterator[Argument]:
    yield from (variable.type for variable in body.variables.values())
    for use in _uses(body):
        yield from _arguments_of(use.item if isinstance(use, Callee) else use)


def _arguments_of(use: ItemUse) -> list[Argument]:
    owner = [use.self_type] if use.self_type else []
    return [*owner, *(use.trait.arguments if use.trait else ()), *use.arguments, *use.outer]


def _has_parameter(argument: Argument) -> bool:
    if not isinstance(argument, Type):
        return not isinstance(argument, int)
    return any(
        part.kind in (Kind.PARAMETER, Kind.ASSOCIATED, Kind.CLOSURE)
        or any(isinstance(each, ConstParameter) for each in part.constants)
        for part in argument.walk()
    )


def _array_bytes(shapes: Shapes, type_: Type, longest: int, depth: int = 4) -> int:
    """About how much of the stack its arrays take, if no const argument exceeds `longest`."""
    if type_.kind is Kind.ARRAY:
        item = max(shapes.least_size(type_.target), _array_bytes(shapes, type_.target, longest))
        return item * (type_.length if isinstance(type_.length, int) else longest)
    fields = (each for variant in shapes.variants(type_) for each in variant.fields)
    return (
        sum(_array_bytes(shapes, each.type, longest, depth - 1) for each in fields) if depth else 0
    )

"""Values that come from a new function, method or closure, whose body is written first."""

from __future__ import annotations

from attrs import evolve

from tests.judges.specifications.forms.wrapping import call_as_value
from tests.judges.specifications.functions import Function, Parameter
from tests.judges.specifications.scope import Scope
from tests.judges.specifications.text import attribute, fill
from tests.judges.specifications.types import (
    Borrowed,
    Number,
    Type,
    can_be_stated,
    is_evident,
    spell,
)

# A type that hides a `@T`, how `@x` becomes one, and how the `@T` is had back from `@x`.
_DISGUISES = (
    ("impl Into<@T>", "@x", "@x.into()"),
    ("impl Iterator<Item = @T>", "Some(@x).into_iter()", "@x.next().unwrap_or(@d)"),
    ("impl FnOnce() -> @T", "move || @x", "@x()"),
    ("impl std::ops::Deref<Target = @T> + Into<Box<@T>>", "Box::new(@x)", "*@x.into()"),
    ("Box<dyn FnOnce() -> @T>", "Box::new(move || @x)", "@x()"),
)
# An impl for the unit struct `@S`, its method, and how std or the language comes to call that.
_STD_TRAITS = (
    ("From<@S> for @T {", "from", "_: @S", ("Into::<@T>::into(@S)", "<@T>::from(@S)")),
    ("std::ops::Neg for @S { type Output = @T;", "neg", "self", ("-@S",)),
    (
        "Iterator for @S { type Item = @T;",
        "next",
        "&mut self",
        ("@S.next().unwrap_or(@d)", "@S.take(1).last().unwrap_or(@d)", "@S.nth(1).unwrap_or(@d)"),
    ),
)


def _giving(scope: Scope, kind: Type) -> Function | None:
    if isinstance(kind, Borrowed) or not (can_be_stated(kind) or scope.is_rash()):
        return None
    body = scope.body()
    return body.function(kind, body.part(kind)).with_contract(scope.rng)


def call(scope: Scope, kind: Type) -> str | None:
    if not (function := _giving(scope, kind)):
        return None
    is_seen_through = all(each.kind == Number() for each in function.parameters)
    if is_seen_through and isinstance(kind, Number) and scope.chance(0.4):
        function = evolve(function, ensures=())
    return scope.bind(call_of(scope, function, scope.arguments(function.parameters)), kind)


def call_of(scope: Scope, function: Function, arguments: list[str]) -> str:
    """Gives the function a home, and calls it there."""
    name, given = function.name, ", ".join(arguments)
    owner, trait = scope.fresh("S"), scope.fresh("Tr")
    method = evolve(function, receiver="&self")
    match scope.rng.choice(["free", "free", "nested", "nested", "inherent", "default", "trait"]):
        case "free":
            scope.declare(*function.lines())
            return f"{name}({given})"
        case "nested":
            scope.add(*function.lines())
            return f"{name}({given})"
        case "inherent":
            scope.declare(f"pub struct {owner}<T>(T);", f"impl<T> {owner}<T> {{")
            scope.declare(*method.lines(), "}")
            return f"{owner}(()).{name}({given})"
        case "default":
            scope.declare(f"pub trait {trait} {{", *method.lines(), "}")
            scope.declare(f"pub struct {owner};", f"impl {trait} for {owner} {{}}")
        case _:
            scope.declare(f"pub trait {trait} {{", *method.declaration(), "}")
            scope.declare(f"pub struct {owner};")
            _implement(scope, method, f"impl {trait} for {owner} {{")
    if scope.chance(0.4):
        return f"{owner}.{name}({given})"
    generics, receiver = scope.rng.choice(
        [(f"<T: {trait}>", "by: &T"), ("", f"by: &impl {trait}"), ("", f"by: &dyn {trait}")]
    )
    passed = ", ".join(each.name for each in function.parameters)
    relay = evolve(function, name=scope.function_name(), body=(f"by.{name}({passed})",))
    scope.declare(*evolve(relay, generics=generics, receiver=receiver).lines())
    return f"{relay.name}({', '.join([f'&{owner}', *arguments])})"


def _implement(scope: Scope, method: Function, header: str) -> None:
    """An impl may say the contract again in other words. A slip then asks more of its callers."""
    if not (method.requires or method.ensures) or scope.chance(0.6):
        scope.declare(header, *method.lines(inherits=True), "}")
        return
    parameters = tuple(_perhaps_narrower(scope, each) for each in method.parameters)
    own = evolve(method, parameters=parameters, requires=(), ensures=()).with_contract(scope.rng)
    scope.declare(attribute("refine_trait_spec"), header, *own.lines(), "}")


def _perhaps_narrower(scope: Scope, parameter: Parameter) -> Parameter:
    kind = parameter.kind
    if isinstance(kind, Number) and kind.low < kind.high and scope.slips():
        return evolve(parameter, kind=Number(kind.low + 1, kind.high - (kind.low + 1 < kind.high)))
    return parameter


def passed(scope: Scope, kind: Type) -> str | None:
    """A function of one parameter that is used as a value."""
    if isinstance(kind, Borrowed) or not (is_evident(kind) or scope.chance(0.15)):
        return None
    body = scope.body(has_contract=scope.chance(0.4))
    tail = body.leaf(kind) if scope.chance(0.5) else body.value(kind)
    if not body.parameters:
        body.parameter(Number())
    function = body.function(kind, tail).with_contract(scope.rng)
    scope.declare(*function.lines())
    arguments = [scope.variable(each.kind) for each in function.parameters]
    if len(arguments) == 1:
        return call_as_value(scope, function.name, arguments[0], kind)
    return scope.bind(f"(&{function.name})({', '.join(arguments)})", kind)


def disguised(scope: Scope, kind: Type) -> str | None:
    if isinstance(kind, Borrowed) or not (is_evident(kind) or scope.is_rash()):
        return None
    (hidden, hide, show), body = scope.rng.choice(_DISGUISES), scope.body()
    tail = fill(hide, x=body.bind(body.part(kind), kind))
    function = body.function(fill(hidden, T=spell(kind)), tail).with_contract(scope.rng)
    scope.declare(*function.lines())
    name, arguments = scope.fresh("v"), ", ".join(scope.arguments(function.parameters))
    scope.add(f"let mut {name} = {function.name}({arguments});")
    return scope.bind(fill(show, x=name, d=scope.default(kind)), kind)


def implemented(scope: Scope, kind: Type) -> str | None:
    """A value that an impl of one of std's traits gives."""
    if isinstance(kind, Borrowed) or not (is_evident(kind) or scope.is_rash()):
        return None
    (header, name, receiver, uses), body = scope.rng.choice(_STD_TRAITS), scope.closed_block()
    parts = {"S": scope.fresh("S"), "T": spell(kind), "d": scope.default(kind)}
    tail = body.part(kind)
    if name == "next":
        method = body.function(f"Option<{spell(kind)}>", f"Some({tail})")
    else:
        method = body.function(kind, tail)
    scope.declare(fill("pub struct @S;", **parts), fill(f"impl {header}", **parts))
    scope.declare(*evolve(method, name=name, receiver=fill(receiver, **parts)).lines(), "}")
    return scope.bind(fill(scope.rng.choice(uses), **parts), kind)


def closure(scope: Scope, kind: Type) -> str | None:
    if isinstance(kind, Borrowed):
        return None
    body = scope.body(has_contract=False)
    body.add(body.part(kind))
    return scope.bind(call_closure(scope, body, f" -> {spell(kind)}", is_evident(kind)), kind)


def call_closure(scope: Scope, body: Scope, result: str, may_hide: bool) -> str:
    """Each value that the body needs is either captured or passed."""
    passed: list[Parameter] = []
    for each in body.parameters or ():
        if scope.chance(0.5):
            passed.append(each)
        else:
            scope.add(f"let {each} = {scope.value(each.kind)};")
    name, arguments = scope.fresh("c"), [scope.variable(each.kind) for each in passed]
    scope.add(f"let mut {name} = |{', '.join(map(str, passed))}|{result} {{", *body.lines, "};")
    if may_hide and len(arguments) == 1 and scope.chance(0.5):
        return f"apply({name}, {arguments[0]})"
    return f"{name}({', '.join(arguments)})"

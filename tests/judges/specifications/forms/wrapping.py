"""Values that are put into structs and wrappers, passed along, and taken out again."""

from __future__ import annotations

from tests.judges.specifications.library import ROUTES, WRAPPERS
from tests.judges.specifications.scope import Scope
from tests.judges.specifications.text import fill
from tests.judges.specifications.types import (
    Borrowed,
    Guarded,
    Number,
    Type,
    Wrapped,
    spell,
    wrappers,
)

_DEEPEST = 2


def wrapped(scope: Scope, kind: Type) -> Wrapped | None:
    """A type from which one of this type can be had."""
    wrapper = scope.rng.choice(WRAPPERS)
    if isinstance(kind, Borrowed) or len(wrappers(kind)) >= _DEEPEST:
        return None
    if not (plain := scope.choose(wrapper.makes[:1], kind)):
        return None
    if plain.copies:
        scope.copy(kind)
    return Wrapped(wrapper, kind)


def make(scope: Scope, kind: Type) -> str | None:
    if isinstance(kind, Guarded):
        return kind.around(scope.value(kind.bounds))
    if isinstance(kind, Wrapped) and (way := scope.choose(kind.wrapper.makes, kind.inner)):
        scope.draft.fuel += 1  # Taking it out was paid for.
        inner = scope.part(kind.inner)
        return scope.bind(scope.apply(way, kind.inner, inner), kind)
    return None


def take(scope: Scope, kind: Type) -> str | None:
    outer = wrapped(scope, kind)
    if not (outer and (way := scope.choose(outer.wrapper.takes, kind))):
        return None
    return scope.bind(scope.apply(way, kind, scope.variable(outer)), kind)


def field(scope: Scope, kind: Type) -> str | None:
    """A number whose bounds are known from an invariant."""
    if not isinstance(kind, Number) or kind.is_any:
        return None
    guarded = scope.guarded(kind)
    source = Borrowed(guarded) if scope.chance(0.5) else guarded
    scope.draft.fuel += 1
    if scope.chance(0.3):
        return f"{scope.variable(source)}.{guarded.field}"
    body = scope.body()
    reader = body.function(kind, f"{body.parameter(source)}.{guarded.field}")
    scope.declare(*reader.with_contract(scope.rng).lines())
    return scope.bind(f"{reader.name}({scope.value(source)})", kind)


def route(scope: Scope, kind: Type) -> str | None:
    if isinstance(kind, Borrowed) or not (way := scope.choose(ROUTES, kind)):
        return None
    inner = scope.value(kind)
    is_inline = "||" not in way.text and "@x." not in way.text and scope.chance(0.5)
    return scope.bind(scope.apply(way, kind, inner if is_inline else scope.bind(inner, kind)), kind)


def borrow(scope: Scope, kind: Type) -> str | None:
    if not isinstance(kind, Borrowed):
        return None
    scope.draft.fuel += 1
    name = scope.bind(scope.value(kind.inner), kind.inner, is_mutable=kind.is_mutable)
    return f"&mut {name}" if kind.is_mutable else f"&{name}"


def view(scope: Scope, kind: Type) -> str | None:
    if not isinstance(kind, Borrowed) or kind.is_mutable:
        return None
    outer = wrapped(scope, kind.inner)
    if not (outer and (way := scope.choose(outer.wrapper.views, kind.inner))):
        return None
    return scope.bind(scope.apply(way, kind.inner, scope.variable(outer), by_ref=True), kind)


def constructor(scope: Scope, kind: Type) -> str | None:
    """A constructor that is used as a function."""
    if isinstance(kind, Guarded) and kind.field == "0":
        return call_as_value(scope, kind.name, scope.variable(kind.bounds), kind)
    if isinstance(kind, Wrapped) and kind.wrapper.name == "Option":
        return call_as_value(scope, "Some", scope.variable(kind.inner), kind)
    return None


def call_as_value(scope: Scope, function: str, argument: str, result: Type) -> str:
    way = scope.rng.choice(
        [
            "match Some(@x).map(@f) { Some(it) => it, None => @d }",
            "match Some(@x).map(&@f) { Some(it) => it, None => @d }",
            "[@x].into_iter().map(@f).next().unwrap_or(@d)",
            "{ let [it] = [@x].map(@f); it }",
            "{ let work = @f; work(@x) }",
            "{ let work: fn(_) -> @T = @f; work(@x) }",
            "(&@f)(@x)",
            "apply(@f, @x)",
            "apply(&@f, @x)",
        ]
    )
    called = fill(way, f=function, x=argument, d=scope.default(result), T=spell(result))
    return scope.bind(called, result)


def branch(scope: Scope, kind: Type) -> str | None:
    if isinstance(kind, Borrowed):
        return None
    subject = scope.bind(scope.parameter(Number()) or scope.literal(Number()), Number())
    name, first, second = scope.fresh("v"), scope.block(), scope.block()
    ends = first.part(kind), second.part(kind)
    opening, middle, closing = scope.rng.choice(
        [
            (f"if {subject} % 2 == 0 {{", "} else {", "};"),
            (f"match {subject} {{ 0..=99 => {{", "} _ => {", "} };"),
        ]
    )
    scope.add(f"let {name}: {spell(kind)} = {opening}", *first.lines, ends[0], middle)
    scope.add(*second.lines, ends[1], closing)
    return name

"""Values that are constants, and constants that look alike but are not the same."""

from __future__ import annotations

from attrs import evolve, frozen

from tests.judges.specifications.clauses import plainly_in
from tests.judges.specifications.scope import Scope
from tests.judges.specifications.text import Line, attribute, fill, fill_both
from tests.judges.specifications.types import Number, Type, is_evident, is_plain, spell

# The items, and the expression, by which the value `@x` of type `@T` is a constant. `@n` is new.
_CONSTANTS: tuple[tuple[str, str], ...] = (
    ("const C@n: @T = @x;", "C@n"),
    ("const fn c@n() -> @T { @x } const C@n: @T = c@n();", "C@n"),
    ("pub struct S@n; impl S@n { const C: @T = @x; }", "S@n::C"),
    ("pub trait Tr@n { const C: @T = @x; } impl Tr@n for u8 {}", "<u8 as Tr@n>::C"),
)
_OPAQUE_CONSTANTS: tuple[tuple[str, str], ...] = (
    ("", "const { @x }"),
    ("static C@n: @T = @x;", "*&C@n"),
    ("const C@n: &[@T] = &[@x];", "match C@n { [it, ..] => *it, _ => @d }"),
    (
        "pub trait Tr@n { const C: Self; } impl Tr@n for @T { const C: Self = @x; } "
        "fn c@n<T: Tr@n>() -> T { T::C }",
        "c@n::<@T>()",
    ),
)


@frozen
class _Twins:
    """Two expressions that look alike. The first is `@a`, and the second is `@b`."""

    items: tuple[Line, ...]
    first: str
    second: str
    generics: tuple[str, str] = ("", "")
    """Those of the function that has both, and what it is called with."""
    parameter: tuple[str, str] = ("", "")


def _two_impls(header: str, item: str) -> tuple[str, ...]:
    pairs = (("u8", "@a"), ("u32", "@b"))
    return tuple(f"impl {fill(header, T=t)} {{ {fill(item, v=v)} }}" for t, v in pairs)


_BODIES = ("@v as u8", "const { @v as u8 }", "const K: u8 = @v; K", "static K: u8 = @v; K")
_GENERIC_BODIES = ("N as u8", "const { N as u8 }", "[(); N].len() as u8", "const { [N][0] as u8 }")
_TWINS = (
    *(
        _Twins((f"fn c@n<const N: usize>() -> u8 {{ {body} }}",), "c@n::<@a>()", "c@n::<@b>()")
        for body in _GENERIC_BODIES
    ),
    *(
        _Twins(
            ("pub struct S@n<T>(T);", *_two_impls("S@n<@T>", f"fn get() -> u8 {{ {body} }}")),
            "S@n::<u8>::get()",
            "S@n::<u32>::get()",
        )
        for body in _BODIES
    ),
    *(
        _Twins(
            (
                "pub trait Tr@n { const K: u8; }",
                *_two_impls("Tr@n for @T", "const K: u8 = @v;"),
                f"fn c@n<T: Tr@n>() -> u8 {{ {body} }}",
            ),
            "c@n::<u8>()",
            "c@n::<u32>()",
        )
        for body in ("T::K", "const { T::K }")
    ),
    *(
        _Twins(
            (
                f"pub trait Tr@n<const N: usize = @b> {{ fn get(&self) -> {result} {{ {body} }} }}",
                "pub struct S@n; impl Tr@n for S@n {}",
            ),
            "N as u8",
            second,
            generics=("<const N: usize>", "::<@a>"),
        )
        for result, body, second in (
            ("u8", "N as u8", "S@n.get()"),
            ("[u8; N]", "[0; N]", "(&S@n.get() as &[u8]).len() as u8"),
        )
    ),
    _Twins(
        (
            "pub struct S@n<const N: usize = @b>;",
            "impl<const N: usize> S@n<N> { const K: u8 = N as u8; }",
        ),
        "S@n::<N>::K",
        "<S@n>::K",
        generics=("<const N: usize>", "::<@a>"),
    ),
    _Twins(
        ("fn c@n<T>() -> u8 { std::mem::size_of::<T>() as u8 }",),
        "c@n::<[u8; @a]>()",
        "c@n::<[u8; @b]>()",
    ),
    _Twins((), "{ const K: u8 = @a; K }", "{ const K: u8 = @b; K }"),
    _Twins(
        (),
        "cell.get()",
        "{ cell.set(@b); cell.get() }",
        parameter=("cell: &std::cell::Cell<u8>", "&std::cell::Cell::new(@a)"),
    ),
    _Twins(
        (
            "pub struct S@n(std::cell::Cell<bool>);",
            "impl PartialEq for S@n { fn eq(&self, _: &Self) -> bool { self.0.replace(false) } }",
            attribute("pure"),
            "fn c@n<T: PartialEq>(it: &T) -> u8 { if it == it { @a } else { @b } }",
        ),
        "c@n(it)",
        "c@n(it)",
        generics=("<T: PartialEq>", ""),
        parameter=("it: &T", "&S@n(std::cell::Cell::new(true))"),
    ),
)


def constant(scope: Scope, kind: Type) -> str | None:
    if not is_plain(kind):
        return None
    ways = _CONSTANTS + _OPAQUE_CONSTANTS * (is_evident(kind) or scope.is_rash())
    items, expression = scope.rng.choice(ways)
    if "*" in expression:
        scope.copy(kind)
    parts = {"n": scope.fresh(""), "T": spell(kind), "d": scope.default(kind)}
    parts["x"] = scope.literal(kind)
    scope.declare(*filter(None, [fill(items, **parts)]))
    return scope.bind(fill(expression, **parts), kind)


def twins(scope: Scope, kind: Type) -> str | None:
    """Tests a number and uses it. A slip uses its twin, which was not tested."""
    if not isinstance(kind, Number) or kind.is_any:
        return None
    pair, second = scope.rng.choice(_TWINS), scope.number(kind)
    parts = {"n": scope.fresh(""), "a": str(scope.inside(kind)), "b": str(second)}
    used = "first" if kind.low <= second <= kind.high else "second"
    body = scope.body()
    body.add(*(fill(f"let {n}: u8 = {getattr(pair, n)};", **parts) for n in ("first", "second")))
    test = plainly_in(kind, "first").specified
    function = evolve(
        body.function(kind, f"if {test} {{ {used} }} else {{ {scope.default(kind)} }}"),
        generics=pair.generics[0],
        receiver=pair.parameter[0],
    )
    scope.declare(*(fill_both(each, **parts) for each in pair.items))
    scope.declare(*function.with_contract(scope.rng).lines())
    return fill(f"{function.name}{pair.generics[1]}({pair.parameter[1]})", **parts)

"""The types of the generated language, and the definitions that every generated file shares."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from attrs import evolve, frozen


@frozen
class Type:
    name: str
    arguments: tuple[Type, ...] = ()
    lifetimes: tuple[str, ...] = ()
    """Named in signatures and definitions only."""

    def __str__(self) -> str:
        arguments = [str(argument) for argument in self.arguments]
        if self.is_reference:
            mutable = "mut " if self.name == "&mut" else ""
            return f"&{''.join(f'{name} ' for name in self.lifetimes)}{mutable}{arguments[0]}"
        if self.name == "tuple":
            return f"({', '.join(arguments)})"
        if self.name == "array":
            return f"[{arguments[0]}; 2]"
        generics = ", ".join((*self.lifetimes, *arguments))
        return f"{self.name}<{generics}>" if generics else self.name

    @property
    def is_reference(self) -> bool:
        return self.name in ("&", "&mut")

    @property
    def is_copy(self) -> bool:
        if self.name in ("tuple", "array", "Option"):
            return all(argument.is_copy for argument in self.arguments)
        return self.name in ("i32", "&")

    def walk(self) -> Iterator[Type]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    def erased(self) -> Type:
        return Type(self.name, tuple(argument.erased() for argument in self.arguments))


def of(name: str, *arguments: Type) -> Type:
    return Type(name, arguments)


def shared(target: Type, *lifetime: str) -> Type:
    return Type("&", (target,), lifetime)


def mutable(target: Type, *lifetime: str) -> Type:
    return Type("&mut", (target,), lifetime)


INT, DATA, NODE, UNIT = of("i32"), of("Data"), of("Node"), of("tuple")
CLOSURE = of("closure")
T, U = VARIABLES = of("T"), of("U")

STRUCTS: Mapping[str, Mapping[str, Type]] = {
    "Data": {"x": INT, "y": INT},
    "Node": {"data": DATA, "next": of("Option", of("Box", NODE))},
    "View": {"item": mutable(DATA, "'a"), "peek": shared(DATA, "'a")},
    "Two": {"left": mutable(DATA, "'a"), "right": mutable(DATA, "'b")},
    "Guard": {"held": T},
    "Dyn": {"hidden": mutable(DATA, "'a")},
}
ENUMS: Mapping[str, Mapping[str, Type | None]] = {
    "Option": {"Some": T, "None": None},
    "Either": {"Left": T, "Right": U},
}
LIFETIME_COUNTS = {"&": 1, "&mut": 1, "View": 1, "Two": 2, "Dyn": 1}
WITH_DESTRUCTOR = ("Guard", "Dyn")

DEFINITIONS = """\
use Either::{Left, Right};
struct Data { x: i32, y: i32 }
struct Node { data: Data, next: Option<Box<Node>> }
struct View<'a> { item: &'a mut Data, peek: &'a Data }
struct Two<'a, 'b> { left: &'a mut Data, right: &'b mut Data }
struct Guard<T> { held: T }
enum Either<T, U> { Left(T), Right(U) }
impl<T> Drop for Guard<T> { fn drop(&mut self) {} }
impl Data { fn set(&mut self, x: i32) { self.x = x } }
trait Thing {}
impl<T> Thing for T {}
type Dyn<'a> = Box<dyn Thing + 'a>;
struct Flush<'a, T>(&'a mut T, Option<T>);
impl<T> Drop for Flush<'_, T> { fn drop(&mut self) { *self.0 = self.1.take().unwrap() } }
static KEPT: std::sync::Mutex<Vec<&'static Data>> = std::sync::Mutex::new(Vec::new());
fn hide<T>(x: T) -> impl Iterator<Item = T> { std::iter::once(x) }
fn defer<'a>(x: &'a mut Data) -> impl FnOnce() -> &'a mut i32 { move || &mut x.x }
fn through<T>(x: T, f: Box<dyn FnOnce(T) -> T>) -> T { f(x) }
fn any<T>() -> T { loop {} }
fn flip() -> bool { any() }"""


def parts(whole: Type) -> dict[str, Type]:
    """By field, by index, by variant with a payload, or under `*` for what a pointer points to."""
    if whole.is_reference or whole.name == "Box":
        return {"*": whole.arguments[0]}
    if whole.name == "tuple":
        return {str(index): part for index, part in enumerate(whole.arguments)}
    if whole.name == "array":
        return {"[0]": whole.arguments[0], "[1]": whole.arguments[0]}
    declared = STRUCTS.get(whole.name) or ENUMS.get(whole.name) or {}
    types = dict(zip(VARIABLES, whole.arguments, strict=False))
    lifetimes = dict(zip(("'a", "'b"), whole.lifetimes, strict=False))
    return {name: substitute(part, types, lifetimes) for name, part in declared.items() if part}


def substitute(pattern: Type, types: Mapping[Type, Type], lifetimes: Mapping[str, str]) -> Type:
    """Lifetimes that are not given are erased."""
    return types.get(pattern) or evolve(
        pattern,
        arguments=tuple(substitute(argument, types, lifetimes) for argument in pattern.arguments),
        lifetimes=tuple(lifetimes[name] for name in pattern.lifetimes if name in lifetimes),
    )


def matches(pattern: Type, actual: Type, types: dict[Type, Type]) -> bool:
    """Binds the pattern's variables in `types`."""
    if pattern in VARIABLES:
        return types.setdefault(pattern, actual) == actual
    if (pattern.name, len(pattern.arguments)) != (actual.name, len(actual.arguments)):
        return False
    return all(
        matches(*pair, types) for pair in zip(pattern.arguments, actual.arguments, strict=True)
    )

"""The generator's types. They say more than Rust's: each number has bounds that it should keep."""

from __future__ import annotations

from attrs import frozen

from tests.judges.specifications.text import Line, fill

MOST = 255


@frozen
class Number:
    """A `u8`. Only a contract can tell the verifier its bounds."""

    low: int = 0
    high: int = MOST

    @property
    def is_any(self) -> bool:
        return self == Number()


@frozen
class Guarded:
    """A struct of one number, whose bounds are its `#[invariant]`."""

    name: str
    field: str
    bounds: Number

    def around(self, number: str) -> str:
        if self.field == "0":
            return f"{self.name}({number})"
        return f"{self.name} {{ {self.field}: {number} }}"


@frozen
class Template:
    """Code about `@x`, of the type `@T` or a wrapper of it. `@d` is a value to fall back on."""

    text: str
    is_opaque: bool = False
    """Whether no verifier can be expected to follow a number through it."""
    copies: bool = False
    """Whether `@T` must be `Copy`."""


@frozen
class Wrapper:
    """A type with a parameter `@T`, and the ways into and out of it."""

    name: str
    spelling: str
    makes: tuple[Template, ...]
    """The first is the plain one."""
    takes: tuple[Template, ...]
    views: tuple[Template, ...]
    """Each gives a `&@T`."""
    lends: tuple[Template, ...] = ()
    """Each runs the statements `@B` with a `&mut @T` named `@r`."""
    each: tuple[Line, str] | None = None
    """A clause that says `@p` of all that `@x` holds, and the place by which `@p` names it."""
    empty: str | None = None
    is_plain: bool = False
    """Whether it is `Copy` and fit for a constant, if `@T` is."""


@frozen
class Wrapped:
    wrapper: Wrapper
    inner: Type


@frozen
class Borrowed:
    """Only ever the whole type of a parameter or a variable."""

    inner: Type
    is_mutable: bool = False


Type = Number | Guarded | Wrapped | Borrowed


def spell(kind: Type) -> str:
    match kind:
        case Number():
            return "u8"
        case Guarded():
            return kind.name
        case Wrapped():
            return fill(kind.wrapper.spelling, T=spell(kind.inner))
        case Borrowed():
            return ("&mut " if kind.is_mutable else "&") + spell(kind.inner)


def core(kind: Type) -> Number | Guarded:
    return kind if isinstance(kind, Number | Guarded) else core(kind.inner)


def bounds(kind: Type) -> Number:
    inmost = core(kind)
    return inmost if isinstance(inmost, Number) else inmost.bounds


def wrappers(kind: Type) -> list[Wrapper]:
    own = [kind.wrapper] if isinstance(kind, Wrapped) else []
    return [] if isinstance(kind, Number | Guarded) else own + wrappers(kind.inner)


def is_plain(kind: Type) -> bool:
    return not isinstance(kind, Borrowed) and all(each.is_plain for each in wrappers(kind))


def is_evident(kind: Type) -> bool:
    """Whether Rust's type, with its invariant, says all that this one does."""
    inmost = core(kind)
    return isinstance(inmost, Guarded) or inmost.is_any


def can_be_stated(kind: Type) -> bool:
    return is_evident(kind) or all(each.each for each in wrappers(kind))


def holding(kind: Type, number: str) -> str:
    """The plainest expression of the type that has this number in it."""
    match kind:
        case Number():
            return number
        case Guarded():
            return kind.around(number)
        case Wrapped():
            inner = holding(kind.inner, number)
            return fill(kind.wrapper.makes[0].text, x=inner, T=spell(kind.inner))
        case Borrowed():
            return ("&mut " if kind.is_mutable else "&") + holding(kind.inner, number)

"""Rust types as MIR states them, each free region with its own number.

`&'?3 mut Vec<&'?4 str>` has the regions (3, 4) and the text `&mut std::vec::Vec<&str>`.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from functools import cached_property, lru_cache

from attrs import frozen

from pcg.mir.paths import ItemPath

Region = int
STATIC: Region = 0


class Kind(Enum):
    BOOL = "bool"
    INTEGER = "integer"
    """Also `char`."""
    FLOAT = "float"
    NEVER = "never"
    STR = "str"
    TUPLE = "tuple"
    SHARED_REF = "&"
    MUT_REF = "&mut"
    RAW_POINTER = "*"
    BOX = "box"
    ARRAY = "array"
    SLICE = "slice"
    ADT = "adt"
    """A struct, enum or union."""
    PARAMETER = "parameter"
    """A type parameter, or the `impl Trait` of an argument."""
    CLOSURE = "closure"
    """Also a coroutine."""
    FUNCTION = "function"
    """A function item or pointer."""
    OPAQUE = "opaque"
    """The `impl Trait` of a result, or the future of an `async fn`."""
    TRAIT_OBJECT = "dyn"
    ASSOCIATED = "associated"
    """`<T as Iterator>::Item`, where it depends on a parameter."""

    __hash__ = object.__hash__  # That of `Enum` is written in Python, and slow.


_REFERENCES = (Kind.SHARED_REF, Kind.MUT_REF)
_TEXTS = (Kind.CLOSURE, Kind.FUNCTION, Kind.OPAQUE, Kind.TRAIT_OBJECT, Kind.ASSOCIATED)


@frozen(cache_hash=True)
class Integer:
    """`usize` has the width of the target's pointers. A `char` counts as an unsigned integer."""

    name: str
    bits: int
    signed: bool

    @property
    def minimum(self) -> int:
        return -(1 << self.bits - 1) if self.signed else 0

    @property
    def maximum(self) -> int:
        return 0x10FFFF if self.name == "char" else (1 << self.bits - self.signed) - 1

    def wrap(self, number: int) -> int:
        """The value of this type that has the same low bits."""
        return (number - self.minimum) % (1 << self.bits) + self.minimum


@frozen(cache_hash=True)
class ConstParameter:
    """The `N` of `[T; N]`."""

    name: str


ConstArgument = int | ConstParameter | None
"""None is a value that is not known, such as one that is no integer."""


# With slots, attrs serves a cached property by `__getattr__`, which slows down every attribute.
@frozen(cache_hash=True, slots=False)
class Type:
    kind: Kind
    text: str
    """For people to read: without regions, spans or compiler ids. Never take it apart."""
    regions: tuple[Region, ...] = ()
    """Every occurrence of a free region, left to right. A reference's own comes first."""
    parts: tuple[Type, ...] = ()
    """A pointer's or box's target, an array's element, a tuple's items, a closure's captures,
    or an ADT's type arguments. rustc leaves out the last arguments if they are the defaults."""
    path: ItemPath | None = None
    """Of an ADT or a box. A parameter's holds just its name."""
    constants: tuple[ConstArgument, ...] = ()
    """An array's length, or an ADT's constant arguments."""
    integer: Integer | None = None
    is_uncertain: bool = False
    """Whether a name in its text, outside its parts, may stand for several types. Both parameters
    of `fn f(a: impl Ord, b: impl Ord)` are printed `impl Ord`."""

    @property
    def is_anonymous(self) -> bool:
        """Whether it is the `impl Trait` of an argument."""
        return self.kind is Kind.PARAMETER and self.text.startswith("impl ")

    @property
    def is_text(self) -> bool:
        """Whether its generic arguments, if it has any, are only in its text."""
        return self.kind in _TEXTS

    @property
    def is_reference(self) -> bool:
        return self.kind in _REFERENCES

    @property
    def is_sized(self) -> bool:
        """False where the type itself shows it. A parameter or a struct may still be unsized."""
        return self.kind not in (Kind.STR, Kind.SLICE, Kind.TRAIT_OBJECT)

    @property
    def is_ambiguous(self) -> bool:
        """Whether two values of this identity may yet have different types."""
        return self.kind is Kind.ADT and any(
            each.kind is Kind.ADT and (each.path is None or each.path.crate is None)
            for each in self.walk()
        )

    @property
    def target(self) -> Type:
        """What a reference, pointer or box points to, or the element of an array or slice."""
        return self.parts[0]

    @property
    def length(self) -> ConstArgument:
        """Of an array."""
        return self.constants[0]

    @cached_property
    def identity(self) -> Type:
        """The type without its regions. Compare types by this, and key tables on it."""
        parts = tuple([part.identity for part in self.parts])
        return _identity(
            self.kind, self.text, parts, self.path, self.constants, self.integer, self.is_uncertain
        )

    def walk(self) -> Iterator[Type]:
        """The type and its parts, at any depth."""
        yield self
        for part in self.parts:
            yield from part.walk()

    def __str__(self) -> str:
        return self.text


@lru_cache(maxsize=1 << 15)
def _identity(
    kind: Kind,
    text: str,
    parts: tuple[Type, ...],
    path: ItemPath | None,
    constants: tuple[ConstArgument, ...],
    integer: Integer | None,
    is_uncertain: bool,
) -> Type:
    """One object for equal identities, which makes comparing them quick."""
    return Type(kind, text, (), parts, path, constants, integer, is_uncertain)


def integer_type(name: str, pointer_bits: int = 64) -> Type:
    width = {"size": pointer_bits, "har": 32}.get(name[1:]) or int(name[1:])
    return Type(Kind.INTEGER, name, integer=Integer(name, width, name.startswith("i")))


def reference_to(target: Type, region: Region, *, mutable: bool) -> Type:
    kind, sign = (Kind.MUT_REF, "&mut ") if mutable else (Kind.SHARED_REF, "&")
    return Type(kind, sign + target.text, (region, *target.regions), (target,))


UNIT = Type(Kind.TUPLE, "()")
BOOL = Type(Kind.BOOL, "bool")

Argument = Type | ConstArgument
"""A generic argument, other than a lifetime."""


def is_certain(argument: Argument) -> bool:
    """Whether every argument that is equal to it here is the same to rustc, but for lifetimes."""
    if not isinstance(argument, Type):
        return argument is not None
    return not any(
        each.is_uncertain or each.is_ambiguous or None in each.constants for each in argument.walk()
    )

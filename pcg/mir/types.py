"""Rust types as MIR states them, each free region with its own number.

`&'?3 mut Vec<&'?4 str>` has the regions (3, 4) and the text `&mut std::vec::Vec<&str>`.
"""

from __future__ import annotations

from enum import Enum

from attrs import frozen

Region = int
STATIC: Region = 0


class Kind(Enum):
    BOOL = "bool"
    INTEGER = "integer"
    """Also `char`."""
    FLOAT = "float"
    NEVER = "never"
    TUPLE = "tuple"
    SHARED_REF = "&"
    MUT_REF = "&mut"
    RAW_POINTER = "*"
    BOX = "box"
    ARRAY = "array"
    SLICE = "slice"
    NAMED = "named"
    """A struct, enum, union or type parameter, or `str`: the dump prints them alike."""
    CLOSURE = "closure"
    """Also a coroutine."""
    FUNCTION = "function"
    """A function item or pointer."""
    OPAQUE = "opaque"
    """The `impl Trait` of a result, or the future of an `async fn`."""
    ABSTRACT = "abstract"
    """A trait object or an associated type."""


@frozen(cache_hash=True)
class Type:
    kind: Kind
    text: str
    """The type without regions, spans or compiler ids. Equal text means equal layout."""
    regions: tuple[Region, ...] = ()
    """Every occurrence of a free region, left to right. A reference's own comes first."""
    parts: tuple[Type, ...] = ()
    """A pointer's or box's target, an array's element, a tuple's items, a closure's captures,
    or a named type's type arguments."""

    @property
    def is_reference(self) -> bool:
        return self.kind in (Kind.SHARED_REF, Kind.MUT_REF)

    @property
    def target(self) -> Type:
        """What a reference, pointer or box points to, or the element of an array or slice."""
        return self.parts[0]

    def __str__(self) -> str:
        return self.text


UNIT = Type(Kind.TUPLE, "()")
BOOL = Type(Kind.BOOL, "bool")
USIZE = Type(Kind.INTEGER, "usize")

"""The identity of an item: its crate, and its path there."""

from __future__ import annotations

from attrs import frozen

LOCAL = "crate"
"""Stands for the crate that was compiled, as in Rust. No other crate can have this name."""
STD = "std"
"""Also stands for `core` and `alloc`, since rustc prints whichever the crate can see."""


@frozen(cache_hash=True)
class ItemPath:
    """`std::vec::Vec<u8>` has the crate `std` and the segments `("vec", "Vec")`.

    An item that a method declares lies below a segment such as `<Stack as Display>`.
    """

    crate: str | None
    """None if several items print alike, so that it is not certain which one is meant: two
    versions of one dependency, say. Nothing is known of such an item."""
    segments: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.segments[-1]

    def sibling(self, name: str) -> ItemPath:
        return ItemPath(self.crate, (*self.segments[:-1], name))

    def child(self, name: str) -> ItemPath:
        return ItemPath(self.crate, (*self.segments, name))

    def __str__(self) -> str:
        return "::".join(self.segments if self.crate is None else (self.crate, *self.segments))


def std(path: str) -> ItemPath:
    """`std("option::Option")`, for tables of what is known about the standard library."""
    return ItemPath(STD, tuple(path.split("::")))

"""Silver's types. They are called sorts here, so that "type" always means a Rust type."""

from __future__ import annotations

from attrs import frozen


@frozen(cache_hash=True)
class Sort:
    """A built-in sort, a domain or an `adt`, or inside one of those, one of its parameters."""

    name: str
    arguments: tuple[Sort, ...] = ()


INT = Sort("Int")
BOOL = Sort("Bool")
REF = Sort("Ref")
PERM = Sort("Perm")


def seq_of(element: Sort) -> Sort:
    return Sort("Seq", (element,))


def set_of(element: Sort) -> Sort:
    return Sort("Set", (element,))


def map_of(key: Sort, value: Sort) -> Sort:
    return Sort("Map", (key, value))

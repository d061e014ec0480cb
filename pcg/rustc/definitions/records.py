"""What the outline and the probes say of each item, as plain data that workers can load.

A probe's answer stays as rustc printed it. Most are never asked for, and parsing is the dear part.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum

from attrs import field, frozen

from pcg.mir.definitions import AdtKind


@frozen
class ItemAddress:
    """Where an item is declared. rustc prints a path that starts with the impl, if there is one."""

    impl: int | None
    """The innermost impl around the item, as an index of `Records.impls`."""
    names: tuple[str, ...]
    """From that impl, or from the crate's root, down to the item, as in its def path."""


@frozen
class ParameterRecord:
    name: str
    is_const: bool
    has_default_type: bool


@frozen
class VariantRecord:
    name: str | None
    fields: tuple[str, ...]
    is_public: tuple[bool, ...]
    discriminant: int | None
    is_unit: bool = True


@frozen
class AdtRecord:
    address: ItemAddress
    kind: AdtKind
    parameters: tuple[ParameterRecord, ...]
    variants: tuple[VariantRecord, ...]
    signature: str | None
    """The probe's `fn` line, with the types. None if it did not compile."""


class Holding(Enum):
    """How a probe holds a constant. It can hold no reference, only what that points to."""

    VALUE = "value"
    TARGET = "target"
    SLICE = "slice"
    """As an array."""
    STR = "str"
    """As an array of bytes."""


@frozen
class MemberRecord:
    """A function or a constant."""

    address: ItemAddress
    function: str | None = None
    """Its name among the crate's functions, if it is one with a body."""
    parameters: tuple[str, ...] = ()
    trait_parameters: tuple[str, ...] = ()
    signature: str | None = None
    """The `fn` line of a constant's probe, with the value."""
    holding: Holding = Holding.VALUE
    is_callable: bool = False
    """Whether safe code at the crate's root may call it, whatever its generic arguments."""
    constants: tuple[tuple[str, str], ...] = ()
    """Its const parameters and its impl's, each with its type as that is written."""


@frozen
class ImplRecord:
    header: str | None
    """As in `<Stack<T> as Clone>`. None if the probe did not compile."""
    parameters: tuple[str, ...]
    members: Mapping[str, MemberRecord]
    is_of_trait: bool
    is_derived: bool


@frozen
class PathRoots:
    """All that a printed path may start with."""

    local: frozenset[tuple[str, ...]] = frozenset()
    """The path of each item that lies in no impl."""
    owners: frozenset[tuple[str, ...]] = frozenset()
    """Those of them that are types or traits."""
    modules: frozenset[tuple[str, ...]] = frozenset()
    root_types: frozenset[str] = frozenset()
    crates: Mapping[str, int] = field(factory=dict)
    """How many of the crates that rustc loaded have each name."""
    aliases: Mapping[tuple[str, ...], str] = field(factory=dict)
    """The crate behind each `extern crate`, through which rustc then prints its items."""
    pointer_bits: int = 64
    visible: frozenset[tuple[str, ...]] = frozenset()
    """Those of `local` that code at the crate's root can name by that path."""


@frozen(eq=False)
class Records:
    names: PathRoots = PathRoots()
    adts: tuple[AdtRecord, ...] = ()
    impls: tuple[ImplRecord, ...] = ()
    members: tuple[MemberRecord, ...] = ()
    """Those outside an impl: free functions and constants, and those that a trait provides."""
    is_complete: bool = True
    """False if the outline missed an item. That there is no other impl is then not known."""

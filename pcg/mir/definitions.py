"""What the compiler says of a crate's types and impls. What it has not said is unknown."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from typing import Protocol

from attrs import field, frozen

from pcg.mir.callees import CallTarget, Impl, ItemUse, TraitRef
from pcg.mir.paths import ItemPath
from pcg.mir.types import Argument, Type

Substitution = Mapping[str, Argument]
"""What each type parameter and const parameter stands for."""


@frozen
class FieldDefinition:
    name: str
    """In a tuple struct or variant, its index."""
    type: Type
    """Without regions."""
    is_public: bool = True


@frozen
class Variant:
    name: str | None
    """None for the one variant of a struct or union."""
    fields: tuple[FieldDefinition, ...] = ()
    discriminant: int | None = None
    """What `discriminant` yields for it. None in a struct or union, and where it is not known."""
    is_unit: bool = field(default=True, eq=False)
    """False if it is written with brackets, even around no field."""


class AdtKind(Enum):
    STRUCT = "struct"
    ENUM = "enum"
    UNION = "union"


@frozen
class Adt:
    """A struct, enum or union, with every variant and field."""

    kind: AdtKind
    variants: tuple[Variant, ...]

    def variant(self, name: str | None) -> Variant | None:
        return next((each for each in self.variants if each.name == name), None)


class Definitions(Protocol):
    def adt(self, type_: Type) -> Adt | None:
        """The definition, with the type's arguments filled into its fields. It is known for the
        crate's own types, and for those of std whose fields are all public and in common use."""

    def impl(self, type_: Type, trait: TraitRef) -> Impl | None:
        """The crate's impl that applies, given that the type implements the trait."""

    def has_destructor(self, type_: Type) -> bool | None:
        """Whether the type itself implements `Drop`, whatever its fields do. None if unknown."""

    def target(self, use: ItemUse) -> CallTarget | None:
        """The function of the crate that such a call is certain to run."""

    def spelling(self, path: ItemPath) -> str | None:
        """How code at the crate's root names a type or trait. None if it cannot."""

    def invocation(self, function: str, constants: Substitution) -> str | None:
        """How safe code at the crate's root names a function, with `()` for each type parameter."""

    def constant_types(self, function: str) -> Mapping[str, Type]:
        """The types of a function's const parameters, which its dump leaves out."""

    @property
    def pointer_bits(self) -> int: ...

    @property
    def has_std(self) -> bool: ...


class NoDefinitions:
    """For a body that no compiler made."""

    pointer_bits = 64
    has_std = True

    def constant_types(self, function: str) -> Mapping[str, Type]:
        return {}

    def target(self, use: ItemUse) -> CallTarget | None:
        return None

    def spelling(self, path: ItemPath) -> str | None:
        return None

    def invocation(self, function: str, constants: Substitution) -> str | None:
        return None

    def adt(self, type_: Type) -> Adt | None:
        return None

    def impl(self, type_: Type, trait: TraitRef) -> Impl | None:
        return None

    def has_destructor(self, type_: Type) -> bool | None:
        return None

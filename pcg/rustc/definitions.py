"""The structs, enums and unions whose definitions are known: the crate's and a few of std's."""

from __future__ import annotations

import re
from collections.abc import Mapping

from attrs import field, frozen

from pcg.mir.types import Type
from pcg.rustc.text import bare_path


@frozen
class Variant:
    fields: tuple[str, ...] = ()
    """The names of the fields, if they have any."""
    discriminant: int | None = None
    field_types: tuple[str, ...] = ()
    """As the source spells them."""


@frozen
class Definition:
    keyword: str
    variants: Mapping[str | None, Variant]
    """A struct or union has the single variant None."""


def _enum(*names: str, first: int = 0) -> Definition:
    return Definition("enum", {name: Variant((), at) for at, name in enumerate(names, first)})


def _struct(*fields: str) -> Definition:
    return Definition("struct", {None: Variant(fields)})


_STANDARD = {
    "option::Option": _enum("None", "Some"),
    "result::Result": _enum("Ok", "Err"),
    "ops::ControlFlow": _enum("Continue", "Break"),
    "ops::Bound": _enum("Included", "Excluded", "Unbounded"),
    "task::Poll": _enum("Ready", "Pending"),
    "borrow::Cow": _enum("Borrowed", "Owned"),
    "cmp::Ordering": _enum("Less", "Equal", "Greater", first=-1),
    "collections::hash_map::Entry": _enum("Occupied", "Vacant"),
    "collections::btree_map::Entry": _enum("Vacant", "Occupied"),
    "ops::Range": _struct("start", "end"),
    "ops::RangeFrom": _struct("start"),
    "ops::RangeTo": _struct("end"),
    "ops::RangeToInclusive": _struct("end"),
}
_STANDARD_CRATE = re.compile(r"(?:std|core|alloc)::")


def is_standard(path: str) -> bool:
    return _STANDARD_CRATE.match(path) is not None


@frozen(eq=False)
class Definitions:
    """Keyed by `definition_key`. A key that two different definitions share maps to None."""

    local: Mapping[str, Definition | None] = field(factory=dict)
    destructors: frozenset[str] = frozenset()
    copyable: frozenset[str] = frozenset()

    def of(self, type_: Type) -> Definition | None:
        key = definition_key(type_.text)
        if key in self.local:
            return self.local[key]
        return _STANDARD.get(key.partition("::")[2]) if is_standard(key) else None

    def variant(self, type_: Type, name: str | None) -> Variant:
        definition = self.of(type_)
        return definition.variants.get(name, _UNKNOWN) if definition else _UNKNOWN


_UNKNOWN = Variant()


def definition_key(text: str) -> str:
    """A type's path without arguments. Of `<A as B>::f::Local`, only `f::Local` is dependable."""
    return bare_path(text).rpartition(">::")[2]

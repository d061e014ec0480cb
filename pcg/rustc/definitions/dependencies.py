"""Carries types and items between a crate and a dependency whose specifications it uses.

Each calls its own items `crate`'s. And rustc prints a dependency's item by a path that the user
could write, such as `bank::Purse`, where the dependency itself says `accounts::Purse`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import Any, TypeVar, cast

from attrs import evolve, fields, frozen, has

from pcg.mir.body import RegionFacts, Span
from pcg.mir.callees import CallTarget, Impl, ItemUse, TraitRef
from pcg.mir.definitions import Adt, Substitution
from pcg.mir.paths import LOCAL, ItemPath
from pcg.mir.types import Kind, Type
from pcg.rustc.definitions.records import PathRoots
from pcg.rustc.definitions.table import BodyDefinitions, Table

_USER = "{user}"
"""What the depending crate is called within the dependency."""
_PATH = re.compile(r"(?<![\w:#])[\w#{}]+(?:::[\w#]+)*")

_Value = TypeVar("_Value")


class Dependency:
    def __init__(
        self, name: str, table: Table, names: PathRoots, printed: Collection[str], has_renames: bool
    ) -> None:
        """`printed` has each path into it that rustc printed for the depending crate."""
        self.name = name
        self.table = table
        self._names = names
        self._has_renames = has_renames
        spelled = (ItemPath(name, tuple(path.split("::")[1:])) for path in sorted(printed))
        prefixes = (ItemPath(name, p.segments[:n]) for p in spelled for n in _lengths(p))
        self._spellings = {self._path_within(path): path for path in prefixes}
        self._within = _Renaming(self._path_within, lambda function: function)
        self._outside = _Renaming(self._path_outside, self.qualified)

    def qualified(self, function: str) -> str:
        """The name of one of its functions, which no function of the depending crate has."""
        return f"::{self.name}::{function}"

    def within(self, value: _Value) -> _Value:
        return self._within.apply(value)

    def outside(self, value: _Value) -> _Value:
        return self._outside.apply(value)

    def _path_within(self, path: ItemPath) -> ItemPath:
        if path.crate != self.name:
            return ItemPath(_USER, path.segments) if path.crate == LOCAL else path
        if len(path.segments) > 1:
            parent = self._path_within(ItemPath(self.name, path.segments[:-1]))
            if parent.crate == LOCAL and parent.segments in self._names.owners:
                return parent.child(path.name)
        owners = self._names.owners
        namesakes = [p for p in self._names.local if p[-1] == path.name and p[:-1] not in owners]
        if len(namesakes) == 1:
            return ItemPath(LOCAL, namesakes[0])
        # After `pub use a::f as g`, rustc prints `a::f` as `f`, which may be another item's path.
        is_certain = path.segments in namesakes and not self._has_renames
        return ItemPath(LOCAL if is_certain else None, path.segments)

    def _path_outside(self, path: ItemPath) -> ItemPath:
        if path.crate != LOCAL:
            return ItemPath(LOCAL, path.segments) if path.crate == _USER else path
        if path in self._spellings:
            return self._spellings[path]
        if path.segments[:-1] in self._names.owners:
            return self._path_outside(ItemPath(LOCAL, path.segments[:-1])).child(path.name)
        return ItemPath(self.name, path.segments)


def _lengths(path: ItemPath) -> range:
    return range(1, len(path.segments) + 1)


class _Renaming:
    """Of every path in a value, at any depth."""

    def __init__(
        self, path: Callable[[ItemPath], ItemPath], function: Callable[[str], str]
    ) -> None:
        self._path = cache(path)
        self._function = function
        self._type = cache(self._renamed_type)

    def apply(self, value: _Value) -> _Value:
        return cast(_Value, self._apply(value))

    def _apply(self, value: Any) -> Any:
        if isinstance(value, Type):
            return self._type(value)
        if isinstance(value, ItemPath):
            return self._path(value)
        if type(value) is tuple:
            return tuple(map(self._apply, value))
        if isinstance(value, Mapping):
            return {key: self._apply(each) for key, each in value.items()}
        if not has(type(value)) or isinstance(value, _WITHOUT_PATHS):
            return value
        changes = {f.name: self._apply(getattr(value, f.name)) for f in fields(type(value))}
        if isinstance(value, CallTarget):
            changes["function"] = self._function(value.function)
        return evolve(value, **changes)

    def _renamed_type(self, type_: Type) -> Type:
        paths = (each.path for each in type_.walk() if each.path and each.kind is Kind.ADT)
        spelled = {_printed(path): _printed(self._path(path)) for path in paths}
        text = _PATH.sub(lambda found: spelled.get(found[0], found[0]), type_.text)
        path = self._path(type_.path) if type_.path else None
        return evolve(type_, text=text, path=path, parts=tuple(map(self._type, type_.parts)))


def _printed(path: ItemPath) -> str:
    return "::".join(path.segments) if path.crate == LOCAL else str(path)


@frozen
class SharedDefinitions:
    """The `Definitions` of a body that also knows the types of some dependencies."""

    own: BodyDefinitions
    dependencies: tuple[Dependency, ...]

    def _home(self, type_: Type) -> Dependency | None:
        crate = type_.path.crate if type_.path else None
        return next((each for each in self.dependencies if each.name == crate), None)

    def adt(self, type_: Type) -> Adt | None:
        if home := self._home(type_):
            return home.outside(BodyDefinitions(home.table).adt(home.within(type_.identity)))
        return self.own.adt(type_)

    def impl(self, type_: Type, trait: TraitRef) -> Impl | None:
        if (own := self.own.impl(type_, trait)) or not (home := self._home(type_)):
            return own
        return home.outside(BodyDefinitions(home.table).impl(*home.within((type_, trait))))

    def has_destructor(self, type_: Type) -> bool | None:
        if home := self._home(type_):
            return home.table.has_destructor(home.within(type_.identity))
        return self.own.has_destructor(type_)

    def target(self, use: ItemUse) -> CallTarget | None:
        return self.own.target(use)

    def spelling(self, path: ItemPath) -> str | None:
        return self.own.spelling(path)

    def invocation(self, function: str, constants: Substitution) -> str | None:
        return self.own.invocation(function, constants)

    def constant_types(self, function: str) -> Mapping[str, Type]:
        return self.own.constant_types(function)

    @property
    def pointer_bits(self) -> int:
        return self.own.pointer_bits

    @property
    def has_std(self) -> bool:
        return self.own.has_std


_WITHOUT_PATHS = (Span, RegionFacts, BodyDefinitions, SharedDefinitions)

"""What a type lets its holder change. Where a definition is unknown, it is taken to allow all."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache

from pcg.mir.definitions import Definitions
from pcg.mir.paths import STD
from pcg.mir.types import Kind, Region, Type

_HIDDEN = (Kind.PARAMETER, Kind.OPAQUE, Kind.ASSOCIATED, Kind.TRAIT_OBJECT)
# The modules of std whose types change through a shared reference, in memory or outside it.
_CHANGING = ("cell", "sync", "rc", "io", "fs", "net", "os", "process", "thread", "task")
_SHARING = ("rc::Rc", "rc::Weak", "sync::Arc", "sync::Weak", "ptr::NonNull", "sync::mpsc")
_DEEPEST = 200


class Mutability:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self.changes_when_shared = self._search(self._is_cell)
        """Whether a `&` to the type lets one write: to a `Cell` or a lock within it, say."""
        self.shares_untracked = self._search(self._is_untracked_pointer)
        """Whether it may point to changing memory, with no lifetime that says whose that is."""
        self.may_contain_itself = cache(self._may_contain_itself)

    def writable_regions(self, type_: Type) -> set[Region]:
        """The regions behind which the holder of a value may write: all of `&mut Vec<&mut u8>`,
        and none of `&Vec<&mut u8>`."""
        if type_.kind is Kind.SHARED_REF and not self.changes_when_shared(type_.target.identity):
            return set()
        in_parts = {region for part in type_.parts for region in part.regions}
        return (set(type_.regions) - in_parts).union(*map(self.writable_regions, type_.parts))

    def _search(self, test: Callable[[Type], bool]) -> Callable[[Type], bool]:
        return cache(lambda type_: any(each is None or test(each) for each in self._within(type_)))

    def _within(self, type_: Type) -> Iterator[Type | None]:
        """All that a value may hold or point to, itself first. None if that has no end."""
        found = [type_.identity]
        for each in found:
            if len(found) > _DEEPEST:
                yield None
                return
            yield each
            found += [inner for inner in dict.fromkeys(self._inner(each)) if inner not in found]

    def _inner(self, type_: Type) -> list[Type]:
        if adt := self._definitions.adt(type_):
            return [field.type for variant in adt.variants for field in variant.fields]
        return list(type_.parts)

    def _is_unknown(self, type_: Type) -> bool:
        if type_.kind is not Kind.ADT:
            return type_.kind in _HIDDEN
        return not (type_.path and type_.path.crate == STD) and not self._definitions.adt(type_)

    def _is_cell(self, type_: Type) -> bool:
        path = type_.path
        if path and path.crate == STD:
            return path.segments[0] in _CHANGING and path.name not in ("Rc", "Arc", "Weak", "Poll")
        return type_.kind is Kind.RAW_POINTER or self._is_unknown(type_)

    def _is_untracked_pointer(self, type_: Type) -> bool:
        path = type_.path
        if path and path.crate == STD and "::".join(path.segments[:2]) in _SHARING:
            is_counted = path.name in ("Rc", "Arc", "Weak")
            return not is_counted or any(map(self.changes_when_shared, type_.parts))
        return type_.kind is Kind.RAW_POINTER

    def _may_contain_itself(self, type_: Type) -> bool:
        inner = (each for part in self._inner(type_) for each in self._within(part))
        return self._is_unknown(type_) or any(
            each is None or each == type_ or self._is_unknown(each) for each in inner
        )

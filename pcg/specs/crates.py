"""Opens the specifications of a compiled crate."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import TYPE_CHECKING, Protocol

from pcg.rustc.crate import Function, specified_bodies

if TYPE_CHECKING:
    from pcg.mir.body import Body
    from pcg.mir.callees import CallTarget, ItemUse
    from pcg.mir.holders import Refinement
    from pcg.mir.paths import ItemPath
    from pcg.specs.catalogue import Bodies, Catalogue


class Watcher(Protocol):
    """Learns what a catalogue asks of the crate."""

    def reading(self, function: str) -> AbstractContextManager[None]:
        """Is entered while the body is read."""

    def looks_up(self, name: str) -> None: ...


def specifications_of(function: Function, watcher: Watcher | None = None) -> Catalogue | None:
    """Those of its whole crate, if that has any that are kept. Each call gives a new catalogue,
    since one that remembers an earlier proof's answers would hide their sources from `watcher`."""
    if (bodies := specified_bodies(function)) is None:
        return None
    from pcg.specs.catalogue import Catalogue  # Most crates never need it.

    return Catalogue(_Watched(bodies, watcher) if watcher else bodies)


class _Watched:
    """It passes over the answers on which every fingerprint in the crate depends."""

    def __init__(self, bodies: Bodies, watcher: Watcher) -> None:
        self._bodies = bodies
        self._watcher = watcher

    @property
    def closures(self) -> Mapping[str, Sequence[str]]:
        return self._bodies.closures

    def body(self, function: str) -> Body:
        with self._watcher.reading(function):
            return _parsed(self._bodies.body, function)

    def target(self, use: ItemUse) -> CallTarget | None:
        self._watcher.looks_up(use.path.name)
        return self._bodies.target(use)

    def provided(self, use: ItemUse) -> CallTarget | None:
        self._watcher.looks_up(use.path.name)
        return self._bodies.provided(use)

    def may_name(self, path: ItemPath, function: str) -> bool:
        return self._bodies.may_name(path, function)

    def implemented(self, function: str) -> ItemUse | None:
        return self._bodies.implemented(function)

    def meets_bounds(self, refinement: Refinement, asker: str) -> bool:
        with self._watcher.reading(asker):
            return self._bodies.meets_bounds(refinement, asker)


@lru_cache(maxsize=2048)
def _parsed(read: Callable[[str], Body], function: str) -> Body:
    return read(function)

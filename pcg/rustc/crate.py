"""A compiled crate, and the functions in it."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Self

from attrs import field, frozen

from pcg.errors import UnsupportedError
from pcg.mir.body import Body, Span
from pcg.mir.markers import without_clauses
from pcg.rustc.dumps.facts import CrateFacts
from pcg.rustc.dumps.fingerprints import Fingerprints
from pcg.rustc.selection import select_names
from pcg.rustc.target import Target
from pcg.rustc.tools.cache import Scratch

if TYPE_CHECKING:
    from pcg.rustc.dumps.reading import CrateReader
    from pcg.rustc.dumps.specifications import SpecifiedBodies


@frozen
class Function:
    """A function, method, closure or coroutine. It is cheap to send to another process."""

    name: str
    span: Span
    _facts: Path = field(repr=False, eq=False)

    def body(self) -> Body:
        """Parse the body, which needs the crate to be open still. Raises `UnsupportedError`."""
        from pcg.rustc.dumps.bodies import read_body  # lark is slow to import.

        crate = self._crate()
        body = read_body(crate, crate.facts.entries[self.name])
        return without_clauses(body) if crate.facts.specifications else body

    def sibling(self, name: str) -> Function:
        """Another function of the same crate, by the name that a callee or closure gives."""
        return Function(name, self._crate().facts.entries[name].span, self._facts)

    def _crate(self) -> CrateReader:
        if not self._facts.exists():
            raise ValueError(f"the crate of `{self.name}` has been closed")
        return _open_crate(self._facts)


def dump_of(function: Function) -> Path | None:
    """The file that rustc wrote, for a check that must not rely on how it is read here."""
    return function._crate().facts.entries[function.name].dump


def fingerprints_of(function: Function) -> Fingerprints:
    """Those of its whole crate, which are far cheaper than bodies. Raises `OSError`."""
    return _fingerprints(function._facts)


def size_of(function: Function) -> int:
    """Of its dump, in bytes: a guess at how much work the function is."""
    dump = _read_facts(function._facts).entries[function.name].dump
    return dump.stat().st_size if dump and dump.exists() else 0


@lru_cache(maxsize=4)
def _read_facts(file: Path) -> CrateFacts:
    facts: CrateFacts = pickle.loads(file.read_bytes())
    return facts


@lru_cache(maxsize=4)
def _fingerprints(facts: Path) -> Fingerprints:
    return Fingerprints(_read_facts(facts), _fingerprints)


@lru_cache(maxsize=4)
def _open_crate(facts: Path) -> CrateReader:
    from pcg.rustc.dumps.reading import CrateReader

    return CrateReader(_read_facts(facts))


def shared_body(function: Function, name: str) -> Body:
    """A sibling's body, which is parsed once for many callers. It is no part of the library."""
    if name not in function._crate().facts.entries:  # A constant may have closures, but no body.
        raise UnsupportedError(f"`{name}`, which is no function")
    return _shared_body(function._crate(), function.sibling(name))


@lru_cache(maxsize=512)
def _shared_body(_: CrateReader, function: Function) -> Body:
    """The reader tells one compilation's function from the next one's."""
    return function.body()


def specified_bodies(function: Function) -> SpecifiedBodies | None:
    """Those of its whole crate, if that keeps its specifications. It is no part of the library."""
    return _specified_bodies(function._crate())


@lru_cache(maxsize=4)
def _specified_bodies(crate: CrateReader) -> SpecifiedBodies | None:
    if crate.facts.specifications is None:
        return None
    from pcg.rustc.dumps.specifications import SpecifiedBodies

    return SpecifiedBodies(crate)


@frozen(eq=False)
class Crate:
    """What `load` found. Closing it, or leaving Python, removes the compiler's dumps."""

    functions: tuple[Function, ...]
    """Every body, in source order."""
    files: tuple[Path, ...]
    """The files that were read to compile it."""
    compiler: str
    notes: tuple[str, ...]
    """What a reader of the results should be told."""
    _scratch: Scratch = field(repr=False)
    _targets: Mapping[str, Target] = field(repr=False)

    def select(self, patterns: Iterable[str] = ()) -> tuple[Function, ...]:
        """The functions that match a path, its suffix or a glob, with their closures."""
        chosen = select_names([function.name for function in self.functions], list(patterns))
        return tuple(function for function in self.functions if function.name in chosen)

    def close(self) -> None:
        self._scratch.remove()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def function_targets(crate: Crate) -> Mapping[str, Target]:
    """The cargo target of each function, by its name. It is no part of the library."""
    return crate._targets

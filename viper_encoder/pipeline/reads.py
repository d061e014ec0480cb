"""Records what a translation reads beside its function, by wrapping all that it is handed.

Only the questions are recorded. `basis.py` digests their answers, both when a row is stored and
when it is recalled.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import overload

from attrs import evolve, frozen

from pcg.errors import UnsupportedError
from pcg.mir.body import Body
from pcg.mir.callees import CallTarget, Impl, ItemUse, TraitRef
from pcg.mir.definitions import Adt, Definitions, Substitution
from pcg.mir.paths import ItemPath
from pcg.mir.types import Type
from pcg.rustc.crate import Function, shared_body
from viper_encoder.report.snippet import Source

Excerpt = tuple[str, int, int | None]
"""A file, and a slice of its lines."""


@frozen
class Reads:
    bodies: frozenset[str] = frozenset()
    """Those that were read, or that could not be."""
    names: frozenset[str] = frozenset()
    """Of the functions that were looked up."""
    excerpts: frozenset[Excerpt] = frozenset()


class Recorder:
    def __init__(self) -> None:
        self._bodies: set[str] = set()
        self._names: set[str] = set()
        self._excerpts: set[Excerpt] = set()
        self._is_repeatable = True

    @property
    def reads(self) -> Reads | None:
        """None if another run may fare otherwise with the same input."""
        found = Reads(frozenset(self._bodies), frozenset(self._names), frozenset(self._excerpts))
        return found if self._is_repeatable else None

    @contextmanager
    def reading(self, function: str) -> Iterator[None]:
        self._bodies.add(function)
        try:
            yield
        except UnsupportedError as error:
            self._is_repeatable &= not isinstance(error.__cause__, OSError | RecursionError)
            raise

    def looks_up(self, name: str) -> None:
        self._names.add(name)

    def sibling(self, function: Function, name: str) -> Body:
        with self.reading(name):
            return shared_body(function, name)

    def body(self, body: Body) -> Body:
        """The same, with the questions to its definitions recorded."""
        return evolve(body, definitions=_Definitions(body.definitions, self))

    def source(self, source: Source) -> Source:
        return lambda file: _Lines(file, source(file), self._excerpts)


class _Lines(Sequence[str]):
    def __init__(self, file: str, lines: Sequence[str], excerpts: set[Excerpt]) -> None:
        self._file = file
        self._lines = lines
        self._excerpts = excerpts

    @overload
    def __getitem__(self, at: int) -> str: ...

    @overload
    def __getitem__(self, at: slice) -> Sequence[str]: ...

    def __getitem__(self, at: int | slice) -> str | Sequence[str]:
        start, stop = (at, at + 1) if isinstance(at, int) else (at.start or 0, at.stop)
        is_bounded = stop is not None and 0 <= start <= stop
        self._excerpts.add((self._file, start, stop) if is_bounded else (self._file, 0, None))
        return self._lines[at]

    def __iter__(self) -> Iterator[str]:
        return iter(self[:])

    def __reversed__(self) -> Iterator[str]:
        return reversed(self[:])

    def __len__(self) -> int:
        """It serves to keep an index in bounds, and the line at that index is recorded."""
        return len(self._lines)


@frozen(eq=False)
class _Definitions:
    """Types and the impls of traits are in every fingerprint, so only functions are recorded."""

    _inner: Definitions
    _recorder: Recorder

    def adt(self, type_: Type) -> Adt | None:
        return self._inner.adt(type_)

    def impl(self, type_: Type, trait: TraitRef) -> Impl | None:
        return self._inner.impl(type_, trait)

    def has_destructor(self, type_: Type) -> bool | None:
        return self._inner.has_destructor(type_)

    def target(self, use: ItemUse) -> CallTarget | None:
        self._recorder.looks_up(use.path.name)
        return self._inner.target(use)

    def spelling(self, path: ItemPath) -> str | None:
        self._recorder.looks_up(path.name)  # `fn Some()` would hide the variant.
        return self._inner.spelling(path)

    def invocation(self, function: str, constants: Substitution) -> str | None:
        with self._recorder.reading(function):
            return self._inner.invocation(function, constants)

    def constant_types(self, function: str) -> Mapping[str, Type]:
        with self._recorder.reading(function):
            return self._inner.constant_types(function)

    @property
    def pointer_bits(self) -> int:
        return self._inner.pointer_bits

    @property
    def has_std(self) -> bool:
        return self._inner.has_std

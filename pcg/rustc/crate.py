"""A compiled crate, and the functions in it."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Self

from attrs import field, frozen

from pcg.mir.body import Body, Span
from pcg.rustc.dumps.context import Context, Origin
from pcg.rustc.selection import select_names
from pcg.rustc.target import Target
from pcg.rustc.tools.cache import Scratch


@frozen
class Function:
    """A function, method, closure or coroutine. It is cheap to send to another process."""

    name: str
    span: Span
    _origin: Origin = field(repr=False, eq=False)
    _context: Path = field(repr=False, eq=False)

    def body(self) -> Body:
        """Parse the body, which needs the crate to be open still. Raises `UnsupportedError`."""
        from pcg.rustc.dumps.bodies import read_body  # lark is slow to import.

        if not self._context.exists():
            raise ValueError(f"the crate of `{self.name}` has been closed")
        return read_body(self._origin, self.name, self.span, _load_context(self._context))


@lru_cache(maxsize=4)
def _load_context(path: Path) -> Context:
    context: Context = pickle.loads(path.read_bytes())
    return context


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

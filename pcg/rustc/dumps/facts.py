"""What is known about a whole compilation, and needed to read any one of its bodies."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from attrs import frozen

from pcg.mir.body import Span
from pcg.rustc.definitions.prober import Prober
from pcg.rustc.definitions.records import Records


@frozen
class Entry:
    """Where one body comes from."""

    name: str
    span: Span
    dump: Path | None
    """None if rustc wrote no dump."""
    def_path: tuple[str, ...] = ()
    mentions_unsafe: bool = True
    """Whether `unsafe` may occur in its function, once macros are expanded."""
    is_marked_derived: bool = False
    parameters: tuple[str, ...] = ()
    """The type and const parameters that it can see."""
    scope: int | None = None
    """Where its function's body starts in the skeleton."""
    heading: str = ""
    """What comes before that body, with the bounds that hold in it."""


@frozen
class SourceFiles:
    paths: Mapping[str, str]
    """The crate's own files: from the path that rustc prints to one that opens from here."""

    def span(self, text: str) -> Span | None:
        """The span `src/a.rs:1:2: 3:4`, unless it lies outside the crate's own files."""
        file, *numbers = text.rsplit(":", 4)
        path = self.paths.get(file)
        return None if path is None else Span(path, *map(int, numbers))


@frozen
class Specified:
    """A dependency that has specifications."""

    facts: Path
    printed: frozenset[str]
    """Each path into it that rustc printed for this crate."""


@frozen
class SpecificationIndex:
    closures: Mapping[str, list[str]]
    """For each function with Prusti's attributes, the closures that these became."""
    hidden: frozenset[str]
    """The bodies that are specifications, and none of the user's code."""
    has_renames: bool
    """Whether the crate exports anything under another name."""
    dependencies: Mapping[str, Specified]
    """By the name of the crate."""


@frozen(eq=False)
class CrateFacts:
    compiler: str
    files: SourceFiles
    records: Records
    prober: Prober
    entries: Mapping[str, Entry]
    """By name."""
    impl_names: Mapping[str, str]
    """From `m::{impl#0}` to `m::Stack`."""
    inline_constants: Mapping[tuple[str, ...], list[str]]
    """For a def path, the constants that are written within its code: `{constant#0}`."""
    splits_a_destructor: bool
    has_values: bool
    """Whether constants are to be evaluated."""
    specifications: SpecificationIndex | None = None
    """None unless the crate was compiled with macros that keep them."""
    unwinds: bool = False

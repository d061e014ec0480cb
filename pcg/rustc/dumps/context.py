"""What is known about a whole compilation, and needed to read any one of its bodies."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from attrs import field, frozen

from pcg.mir.body import Span
from pcg.rustc.definitions.table import Definitions

TESTED_COMPILERS = "1.95, 1.96 and the 1.97 nightly"


@frozen
class Origin:
    """Where one body comes from."""

    dump: Path | None
    """None if rustc wrote no dump."""
    mentions_unsafe: bool = True
    """Whether `unsafe` may occur in its function, once macros are expanded."""
    is_derived: bool = False


@frozen(eq=False)
class Context:
    compiler: str
    files: Mapping[str, str]
    """The crate's own files: from the path that rustc prints to one that opens from here."""
    definitions: Definitions
    pointer_bits: int
    impl_names: Mapping[str, str] = field(factory=dict)
    """From `m::{impl#0}` to `m::Stack`."""

    def span(self, text: str) -> Span | None:
        """The span `src/a.rs:1:2: 3:4`, unless it lies outside the crate's own files."""
        file, *numbers = text.rsplit(":", 4)
        path = self.files.get(file)
        return None if path is None else Span(path, *map(int, numbers))

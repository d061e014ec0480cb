"""Compiles a crate's skeleton, as it is or with one more probe, and probes apart from it."""

from __future__ import annotations

from pathlib import Path

from attrs import frozen

from pcg.rustc.tools.probes import dump_probes
from pcg.rustc.tools.process import Invocation


@frozen
class Prober:
    invocation: Invocation
    skeleton: Path
    prefix: str
    """Starts the name of each probe, and occurs nowhere in the crate."""
    digest: str
    """Of the skeleton, as far as it bears on a probe in another function's body."""

    def dump_skeleton(self, source: bytes) -> list[str]:
        return self._dump(source, self.prefix)

    def dump_closure(self, scope: int, type_: str, code: str, helpers: str = "") -> str:
        """The dump of `|x: TYPE| { CODE }` at the start of a body, or "" if it does not compile.
        There, the body's type parameters, bounds and privileges hold."""
        source, marker = self.skeleton.read_bytes(), f"{self.prefix}x"
        closure = f"let _ = |x: {type_}, {marker}: ()| {{ {code} }};"
        source = source[:scope] + closure.encode() + source[scope:] + helpers.encode()
        dumps = self._dump(source, "{closure#0}")
        return next((dump for dump in dumps if f"debug {marker} =>" in dump), "")

    def dump_apart(self, source: str) -> str:
        """The dump of `fn probe` in a crate of its own, which has the same dependencies."""
        return next((d for d in self._dump(source.encode(), "probe") if "\nfn probe(" in d), "")

    def _dump(self, source: bytes, wanted: str) -> list[str]:
        return dump_probes(self.invocation, source, wanted, self.skeleton.parent)

"""Knows the row of a function for which nothing has changed, without translating it again.

An entry is found by the function's own fingerprint, the goal, this tool's code and, by the cache's
salt, the verifier and its options. It lists what else the row rests on, and is used only if all of
that is as it was. A function that misses here may still hit on its Silver.
"""

from __future__ import annotations

import hashlib
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from attrs import evolve

import pcg
import silver_templates
import viper_encoder
from pcg.mir.body import Body
from pcg.rustc.crate import Function, fingerprints_of
from pcg.rustc.dumps.fingerprints import Fingerprints
from viper_encoder.pipeline import basis, stored
from viper_encoder.pipeline.reads import Reads
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.report.rows import Row
from viper_encoder.silicon.cache import Cache
from viper_encoder.values.goal import Goal


class KnownRows:
    """For one run. `recall` must see a function before it is translated."""

    def __init__(self, store: Cache | None, goal: Goal) -> None:
        self._store = store
        self._goal = goal
        self._source = source_reader()
        self._missed: dict[Function, tuple[Fingerprints, str]] = {}

    def recall(self, function: Function | Body) -> Row | None:
        if self._store is None or isinstance(function, Body):
            return None
        with suppress(OSError, ValueError, TypeError):
            crate = fingerprints_of(function)
            if (own := crate.of(function.name)) is None:
                return None
            key = f"{_own_code()} {self._goal!r} {own.digest}"
            self._missed[function] = crate, key
            asked, answers, row = stored.from_text(self._store.recall(key) or "")
            if isinstance(row, Row) and basis.digest(crate, self._source, asked) == answers:
                return row if _has_lines(row) else evolve(row, span=function.span)
        return None

    def remember(self, function: Function | Body, row: Row, reads: Reads | None) -> None:
        if not (self._store and reads and function in self._missed):
            return
        if row.status in ("timeout", "error"):  # They say nothing about the function.
            return
        assert isinstance(function, Function)
        crate, key = self._missed[function]
        has_lines, follows_calls = _has_lines(row), self._goal.has_values
        with suppress(OSError):
            asked = [
                *basis.questions(crate, reads, has_lines=has_lines, follows_calls=follows_calls)
            ]
            answers = basis.digest(crate, self._source, asked)
            # After a save in the meantime, the row and the answers may be of different texts.
            if all(map(crate.is_current, basis.files_of(crate, reads))):
                kept = evolve(row, seconds=0.0, cached=True)
                self._store.note(key, stored.to_text([asked, answers, kept]))


def _has_lines(row: Row) -> bool:
    """But for the function's own span."""
    bare = Row(row.name, "verified", row.stage, row.span, None, (), (), row.seconds, row.cached)
    return row != evolve(bare, valid_graph=row.valid_graph, checks=row.checks)


@cache
def _own_code() -> str:
    """With std's contracts, and the library of Z3 that guesses invariants and counterexamples."""
    digest = hashlib.sha256()
    for package in (pcg, silver_templates, viper_encoder):
        root = Path(package.__path__[0])
        for path in sorted(root.rglob("*")):
            if "__pycache__" not in path.parts and path.is_file():
                content = path.read_bytes()
                digest.update(f"{path.relative_to(root)} {len(content)} ".encode() + content)
    if (z3 := find_spec("z3")) and z3.origin:
        for path in sorted(Path(z3.origin).parent.glob("lib/*z3*")):
            digest.update(f"{path.name} {path.stat().st_size}".encode())
    return digest.hexdigest()

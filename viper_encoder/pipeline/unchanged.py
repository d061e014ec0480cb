"""Knows a function that was proved before and has not changed, without translating it again.

The key covers all that the body is read from, this tool's own code, and by the cache's salt, the
verifier and its options. A function that misses here may still hit on its Silver, as when it has
only moved to another line.
"""

from __future__ import annotations

import hashlib
import json
from functools import cache
from pathlib import Path

from attrs import astuple

import pcg
import silver_templates
import viper_encoder
from pcg.mir.body import Assumption, Body, Span
from pcg.rustc.crate import Function, fingerprint_of
from viper_encoder.report.rows import PROVED, Row
from viper_encoder.silicon.cache import Cache

_CODE = (".py", ".lark", ".vpr", ".rs")


class ProvedFunctions:
    def __init__(self, store: Cache | None, question: str) -> None:
        """`question` says what was to be proved."""
        self._store = store
        self._question = question
        self._keys: dict[int, str] = {}

    def recall(self, index: int, function: Function | Body) -> Row | None:
        if self._store is None or isinstance(function, Body):
            return None
        if (fingerprint := fingerprint_of(function)) is None:
            return None
        key = self._keys[index] = f"{_own_code()} {self._question} {fingerprint}"
        if (stored := self._store.recall(key)) is None:
            return None
        assumptions = tuple(Assumption(text, Span(*span)) for text, span in json.loads(stored))
        return Row(
            function.name,
            "conditional" if assumptions else "verified",
            "silicon",
            function.span,
            assumptions=assumptions,
            cached=True,
            valid_graph=True,
        )

    def remember(self, index: int, row: Row) -> None:
        """A failure is not kept here, since its report quotes the Silver."""
        if self._store and index in self._keys and row.status in PROVED:
            self._store.note(self._keys[index], json.dumps(list(map(astuple, row.assumptions))))


@cache
def _own_code() -> str:
    digest = hashlib.sha256()
    for package in (pcg, silver_templates, viper_encoder):
        root = Path(package.__path__[0])
        for path in sorted(path for path in root.rglob("*") if path.suffix in _CODE):
            digest.update(f"{path.relative_to(root)} {path.stat().st_size} ".encode())
            digest.update(path.read_bytes())
    return digest.hexdigest()

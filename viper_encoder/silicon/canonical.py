"""Strips a unit of all that cannot affect its verdict: comments, layout and its own name.

The stripped unit is what Silicon sees and what the cache is keyed on, so a function that has
moved, or that has a twin, is proved once.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from functools import lru_cache

from attrs import evolve, frozen

from viper_encoder.silicon.verdict import Failure, Verdict
from viper_encoder.silver.link import rename
from viper_encoder.silver.unit import Declaration, Unit

METHOD_STEM = "method$"


@frozen
class Restorer:
    """Turns a verdict on the stripped unit into one on the original."""

    lines: tuple[tuple[int, ...], ...]
    names: Mapping[str, str]

    def restore(self, verdict: Verdict) -> Verdict:
        return evolve(
            verdict,
            failures=tuple(map(self._failure, verdict.failures)),
            reason=rename(verdict.reason, self.names),
        )

    def _failure(self, failure: Failure) -> Failure:
        kept = self.lines[failure.method]
        line = kept[min(failure.line, len(kept) - 1)]
        return evolve(failure, line=line, message=rename(failure.message, self.names))


def strip(unit: Unit) -> tuple[Unit, Restorer]:
    declarations = tuple(map(_strip_declaration, unit.declarations))
    stem = METHOD_STEM
    while any(stem in part.text for part in (*declarations, *unit.methods)):
        stem += "$"
    own = (name for method in unit.methods for name in method.names)
    names = {name: f"{stem}{i}" for i, name in enumerate(own)}

    methods, lines = [], []
    for method in unit.methods:
        code = _code(method.text)
        text = rename("\n".join(code.values()), names)
        methods.append(Declaration(tuple(names[name] for name in method.names), text))
        lines.append(tuple(code))
    restorer = Restorer(tuple(lines), {new: old for old, new in names.items()})
    return evolve(unit, declarations=declarations, methods=tuple(methods)), restorer


def digest(unit: Unit) -> str:
    text = "\0".join(part.text for part in (*unit.declarations, *unit.methods))
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def size(unit: Unit) -> int:
    return sum(len(part.text) for part in (*unit.declarations, *unit.methods))


@lru_cache(maxsize=4096)
def _strip_declaration(declaration: Declaration) -> Declaration:
    return Declaration(declaration.names, "\n".join(_code(declaration.text).values()))


def _code(text: str) -> dict[int, str]:
    stripped = enumerate(line.strip() for line in text.split("\n"))
    return {index: line for index, line in stripped if line and not line.startswith("//")}

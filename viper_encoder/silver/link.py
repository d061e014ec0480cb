"""Joins self-contained units into one Silver program.

Two units share a declaration when its text is the same, and so is everything that it refers to.
Any other clash is settled by renaming: the second `Pair` becomes `Pair_2`.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from attrs import frozen

from viper_encoder.silver.unit import Declaration, Unit

_TOKEN = re.compile(r"""//[^\n]*|"[^"\n]*"|([A-Za-z_$][\w$']*)""", re.ASCII)
_AXIOM = re.compile(r"^\s*axiom\s+([\w$']+)", re.MULTILINE)


class Position(NamedTuple):
    """A line of a unit's method. All three count from 0."""

    unit: int
    method: int
    line: int


@frozen
class Program:
    text: str
    names: tuple[Mapping[str, str], ...]
    """For each unit, what each of its global names is called in `text`."""
    _starts: tuple[int, ...]
    _methods: tuple[tuple[int, int], ...]

    def position(self, line: int) -> Position | None:
        """Where a line of `text`, counted from 1, comes from. None for a declaration's line."""
        index = bisect_right(self._starts, line) - 1
        if index < 0:
            return None
        return Position(*self._methods[index], line - self._starts[index])

    def line(self, position: Position) -> int:
        """The inverse of `position`."""
        return self._starts[self._methods.index((position.unit, position.method))] + position.line


def link(units: Iterable[Unit]) -> Program:
    """The declarations come first, then the methods; both keep the order of the units."""
    units = tuple(units)
    classes = _classes(units)
    names = _choose_names(units, classes)

    shared: dict[int, str] = {}
    for unit, row, renaming in zip(units, classes, names, strict=True):
        for declaration, number in zip(unit.declarations, row, strict=True):
            if number not in shared:
                shared[number] = rename(declaration.text, renaming).rstrip("\n")

    parts = list(shared.values())
    line = 1 + sum(part.count("\n") + 2 for part in parts)
    starts, methods = [], []
    for u, unit in enumerate(units):
        for m, method in enumerate(unit.methods):
            parts.append(rename(method.text, names[u]).rstrip("\n"))
            starts.append(line)
            methods.append((u, m))
            line += parts[-1].count("\n") + 2
    return Program("\n\n".join(parts) + "\n", tuple(names), tuple(starts), tuple(methods))


def rename(text: str, renaming: Mapping[str, str]) -> str:
    """Replaces whole identifiers, all at once, and leaves comments alone."""
    if all(renaming.get(name, name) == name for name in identifiers(text)):
        return text
    return _TOKEN.sub(lambda token: renaming.get(token[0], token[0]), text)


@lru_cache(maxsize=4096)
def identifiers(text: str) -> tuple[str, ...]:
    """The names and keywords outside comments, each once, in order."""
    return tuple(name for name in dict.fromkeys(_TOKEN.findall(text)) if name)


def _introduced(declaration: Declaration) -> tuple[str, ...]:
    if "axiom" not in identifiers(declaration.text):
        return declaration.names
    return tuple(dict.fromkeys((*declaration.names, *_AXIOM.findall(declaration.text))))


def _classes(units: Sequence[Unit]) -> list[list[int]]:
    """Numbers each unit's declarations, alike exactly where they may be shared.

    Starts from equal text and splits until stable, which copes with recursive predicates.
    """
    references = []
    for unit in units:
        owner = {name: i for i, each in enumerate(unit.declarations) for name in each.names}
        references.append(
            [[owner[n] for n in identifiers(each.text) if n in owner] for each in unit.declarations]
        )

    classes, count = _number([list(unit.declarations) for unit in units])
    while True:
        keys = [
            [(row[i], *(row[target] for target in targets)) for i, targets in enumerate(edges)]
            for row, edges in zip(classes, references, strict=True)
        ]
        classes, finer = _number(keys)
        if finer == count:
            return classes
        count = finer


def _number(keys: Sequence[Sequence[Hashable]]) -> tuple[list[list[int]], int]:
    seen: dict[Hashable, int] = {}
    return [[seen.setdefault(key, len(seen)) for key in row] for row in keys], len(seen)


def _choose_names(units: Sequence[Unit], classes: list[list[int]]) -> list[dict[str, str]]:
    written: set[str] = set()
    # Silver lets no local share a global's name, so each unit's locals are out of bounds.
    taken: set[str] = set()
    for unit in units:
        parts = (*unit.declarations, *unit.methods)
        words = {word for part in parts for word in identifiers(part.text)}
        written |= words
        taken |= words.difference(*map(_introduced, parts))

    suffixes: dict[str, int] = {}

    def claim(name: str) -> str:
        chosen = name
        while chosen in taken or (chosen != name and chosen in written):
            suffixes[name] = suffixes.get(name, 1) + 1
            chosen = f"{name}_{suffixes[name]}"
        taken.add(chosen)
        return chosen

    # Methods choose first, since they are what a reader searches for.
    names = [{n: claim(n) for method in unit.methods for n in method.names} for unit in units]
    chosen: dict[int, dict[str, str]] = {}
    for unit, row, renaming in zip(units, classes, names, strict=True):
        for declaration, number in zip(unit.declarations, row, strict=True):
            if number not in chosen:
                chosen[number] = {name: claim(name) for name in _introduced(declaration)}
            renaming.update(chosen[number])
    return names

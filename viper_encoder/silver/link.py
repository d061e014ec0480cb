"""Joins self-contained units into one Silver program.

Two units share a declaration when it is the same in both, and so is everything that it refers to.
Any other clash is settled by renaming: the second `Pair` becomes `Pair_2`.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from attrs import frozen

from viper_encoder import silver as v
from viper_encoder.silver.printer import Listing, Renaming, print_declaration
from viper_encoder.silver.trees import names_declared
from viper_encoder.silver.unit import Unit, shared_listing


class Position(NamedTuple):
    """A line of a unit's method. All three count from 0."""

    unit: int
    method: int
    line: int


class Section(NamedTuple):
    """The lines of one declaration or method."""

    start: int
    units: Sequence[int]
    method: int | None
    declaration: v.Declaration
    names: Renaming
    listing: Listing


@frozen
class Program:
    text: str
    names: tuple[Mapping[str, str], ...]
    """For each unit, what each of its global names is called in `text`."""
    sections: tuple[Section, ...]

    def position(self, line: int) -> Position | None:
        """Where a line of `text`, counted from 1, comes from. None for a declaration's line."""
        section = self._section(line)
        if section is None or section.method is None:
            return None
        return Position(section.units[0], section.method, line - section.start)

    def line(self, position: Position) -> int:
        """The inverse of `position`."""
        unit, method, line = position
        return line + next(s.start for s in self.sections if s.method == method and unit in s.units)

    def users(self, line: int) -> Sequence[int]:
        """The units that a line belongs to."""
        section = self._section(line)
        return section.units if section else ()

    def _section(self, line: int) -> Section | None:
        index = bisect_right(self.sections, line, key=lambda section: section.start)
        return self.sections[index - 1] if index else None


def link(units: Iterable[Unit], *, comments: bool = True) -> Program:
    """The declarations come first, then the methods; both keep the order of the units."""
    units = tuple(units)
    listings = [list(map(print_declaration, unit.methods)) for unit in units]
    classes = _classes(units)
    names = _choose_names(units, listings, classes)

    lines: list[str] = []
    sections: list[Section] = []

    def add(
        declaration: v.Declaration, listing: Listing, users: list[int], method: int | None
    ) -> None:
        renaming = names[users[0]]
        listing = _renamed(declaration, listing, renaming)
        sections.append(Section(len(lines) + 1, users, method, declaration, renaming, listing))
        if comments:
            lines.extend(line.text for line in listing.lines)
        else:
            lines.extend(line.code.lstrip() for line in listing.lines if line.has_code)
        lines.append("")

    users: dict[int, list[int]] = {}
    for u, unit in enumerate(units):
        for declaration, number in zip(unit.declarations, classes[u], strict=True):
            users.setdefault(number, []).append(u)
            if len(users[number]) == 1:
                add(declaration, shared_listing(declaration), users[number], None)
    for u, unit in enumerate(units):
        for m, method in enumerate(unit.methods):
            add(method, listings[u][m], [u], m)
    return Program("\n".join(lines), tuple(names), tuple(sections))


def _renamed(declaration: v.Declaration, listing: Listing, renaming: Renaming) -> Listing:
    if all(renaming.get(name, name) == name for name in listing.global_names):
        return listing
    return print_declaration(declaration, renaming)


def _classes(units: Sequence[Unit]) -> list[list[int]]:
    """Numbers each unit's declarations, alike exactly where they may be shared.

    Starts from equal declarations and splits until stable, which copes with recursive predicates.
    """
    references = []
    starts: list[list[Hashable]] = []
    for u, unit in enumerate(units):
        owner = {n: i for i, each in enumerate(unit.declarations) for n in names_declared(each)}
        used = [shared_listing(each).global_names for each in unit.declarations]
        references.append([[owner[name] for name in row if name in owner] for row in used])
        # Methods are never shared, and so neither is a declaration that refers to one.
        own = {method.name for method in unit.methods}
        pairs = zip(unit.declarations, used, strict=True)
        starts.append([each if own.isdisjoint(row) else (u, each) for each, row in pairs])

    classes, count = _number(starts)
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


def _choose_names(
    units: Sequence[Unit], methods: Sequence[Sequence[Listing]], classes: list[list[int]]
) -> list[dict[str, str]]:
    written: set[str] = set()
    # Silver lets no local share a global's name, so each unit's locals are out of bounds.
    taken: set[str] = set()
    for unit, own in zip(units, methods, strict=True):
        for listing in (*map(shared_listing, unit.declarations), *own):
            written.update(listing.global_names)
            taken.update(listing.local_names)

    suffixes: dict[str, int] = {}

    def claim(name: str) -> str:
        chosen = name
        while chosen in taken or (chosen != name and chosen in written):
            suffixes[name] = suffixes.get(name, 1) + 1
            chosen = f"{name}_{suffixes[name]}"
        taken.add(chosen)
        return chosen

    # Methods choose first, since they are what a reader searches for.
    names = [{method.name: claim(method.name) for method in unit.methods} for unit in units]
    chosen: dict[int, dict[str, str]] = {}
    for unit, row, renaming in zip(units, classes, names, strict=True):
        for declaration, number in zip(unit.declarations, row, strict=True):
            if number not in chosen:
                chosen[number] = {name: claim(name) for name in names_declared(declaration)}
            renaming.update(chosen[number])
    return names

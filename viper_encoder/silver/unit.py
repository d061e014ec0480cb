"""The proof of one function, as declarations that can be linked with other proofs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import Literal, NamedTuple

from attrs import evolve, frozen

from viper_encoder import silver as v
from viper_encoder.silver.printer import Listing, print_declaration
from viper_encoder.silver.trees import names_declared, replace_statement, walk

UnitProfile = Literal["permissions", "values", "integers"]
"""What a unit needs of Silicon. None has collections, and only `values` has `adt`s or `decreases`.
With `integers`, no term could be undefined but under `? :`."""


class Sharing(Enum):
    """Which other units may answer for a unit."""

    NONE = auto()
    EQUALS = auto()
    """Those that differ only in comments, and in the names of the methods to be proved."""
    TWINS = auto()
    """Also those that differ only in names, if they are verified."""


class Point(NamedTuple):
    """A statement of a unit: its method's index, and its own in the order of `walk`."""

    method: int
    statement: int


@frozen
class Unit:
    """Self-contained: `declarations` and `methods` together are a Silver program."""

    declarations: tuple[v.Declaration, ...]
    """What the proof rests on. If Silicon finds fault with one, the unit is invalid."""
    methods: tuple[v.Method | v.Function, ...]
    """What is to be proved: the function's own method, one for each cut, and any pure function
    whose contract or termination may fail."""
    expected_to_hold: bool = True
    """If so, a failure of Silicon's quick search gets a second, thorough one."""
    profile: UnitProfile = "permissions"
    divisible: str | None = None
    """A predicate with many instances, which may be divided into families to save Silicon time.
    It has no body, is in none, and is of a plain variable in each instance."""
    sharing: Sharing = Sharing.EQUALS

    def statements(self) -> Iterator[tuple[Point, v.Statement]]:
        for number, method in enumerate(self.methods):
            if isinstance(method, v.Method):
                for index, statement in enumerate(walk(method.body or ())):
                    yield Point(number, index), statement

    def replaced(self, point: Point, rewrite: Callable[[v.Statement], list[v.Statement]]) -> Unit:
        methods = list(self.methods)
        method = methods[point.method]
        assert isinstance(method, v.Method) and method.body
        body = replace_statement(method.body, point.statement, rewrite)
        methods[point.method] = evolve(method, body=body)
        return evolve(self, methods=tuple(methods))


@lru_cache(maxsize=1 << 13)
def shared_listing(declaration: v.Declaration) -> Listing:
    """For a declaration that many units have. Its origins may be those of an equal one."""
    return print_declaration(declaration)


def needed_by(names: Iterable[str], known: Sequence[v.Declaration]) -> tuple[v.Declaration, ...]:
    """Those of `known` that declare the names, and all that they refer to, in their order."""
    owners = {name: index for index, each in enumerate(known) for name in names_declared(each)}
    needed: set[int] = set()
    pending = list(names)
    while pending:
        if (index := owners.get(pending.pop())) is not None and index not in needed:
            needed.add(index)
            pending += shared_listing(known[index]).global_names
    return tuple(known[index] for index in sorted(needed))

"""Tells whether two units are *twins*: the same trees, but for the names that they declare.

    method f(a: Ref) requires A(a) { exhale A(a) }
    method g(b: Ref) requires B(b) { exhale B(b) }

Every field of a node counts, unless it is listed here as one that Silicon never sees.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Collection, Iterable
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from attrs import fields, has

from viper_encoder import silver as v
from viper_encoder.silver.checker import KEYWORDS
from viper_encoder.silver.unit import Unit

_UNSEEN_FIELDS = ("origin", "comment", "rule")
_UNSEEN_NODES = (v.Comment, v.SmokePoint)


class _Shape(NamedTuple):
    digest: str
    """Of a tree in which each name is its position in `names`."""
    names: tuple[str, ...]


def twin_key(unit: Unit, declared: Collection[str]) -> str:
    """Equal only for twins. `declared` has the unit's own names, global and local."""
    numbers: dict[str, int] = {}

    def numbered(shapes: Iterable[_Shape]) -> list[tuple[str, list[int | str]]]:
        return [(digest, list(map(spell, names))) for digest, names in shapes]

    def spell(name: str) -> int | str:
        is_own = name in declared and name not in KEYWORDS
        return numbers.setdefault(name, len(numbers)) if is_own else name

    declarations = numbered(map(_shared_shape, unit.declarations))
    return _digest([unit.profile, declarations, numbered(map(_shape, unit.methods))])


def _shape(declaration: v.Declaration) -> _Shape:
    numbers: dict[str, int] = {}
    tokens: list[int | str] = []

    def visit(nodes: Iterable[Any]) -> None:
        for node in nodes:
            kind: type = type(node)
            if kind is v.Variable:  # The commonest, by a shorter way.
                tokens.append(~numbers.setdefault(node.name, len(numbers)))
            elif kind is str:
                tokens.append(numbers.setdefault(node, len(numbers)))
            elif kind is tuple:
                tokens.append("(")
                visit(node)
                tokens.append(")")
            elif (parts := _parts_of(kind)) is None:
                tokens.append(node.name if kind is v.Operator else repr(node))
            elif kind not in _UNSEEN_NODES:
                tokens.append(kind.__name__)
                visit(parts(node))

    visit((declaration,))
    return _Shape(_digest(tokens), tuple(numbers))


_shared_shape = lru_cache(maxsize=1 << 13)(_shape)


@cache
def _parts_of(kind: type) -> Callable[[Any], Iterable[Any]] | None:
    """None for what is no node: a number, a truth value, an operator or None."""
    if not has(kind):
        return None
    seen = [each.name for each in fields(kind) if each.name not in _UNSEEN_FIELDS]
    if len(seen) > 1:
        return attrgetter(*seen)
    return lambda node: [getattr(node, name) for name in seen]


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()

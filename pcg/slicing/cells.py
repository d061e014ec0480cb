"""Divides a function's memory into numbered *cells*, the smallest parts that are told apart.

A struct has a cell for each field that the body mentions, and one for all the rest. The cells of
one value are neighbours, so a place is a range of them:

    p: Point    cell 7: the rest, or an enum's variant    cell 8: p.x    cell 9: p.y
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pcg.graph.nodes import PathStep, RemoteNode, StepKind
from pcg.mir.body import Body
from pcg.mir.definitions import AdtKind
from pcg.mir.paths import std
from pcg.mir.places import Deref, Field, Local, Projection
from pcg.mir.types import Kind, Type
from pcg.mir.uses import places_of, statements_of

Cell = int
Part = tuple[str | None, int] | None
"""A field, by its variant and index. None is what a box holds, or an element of an array."""

UNTRACKED: Cell = 0
"""All that no lifetime leads to: statics, and what lies behind a raw pointer or an `Rc`."""

_MOST_CELLS = 48
# What `.await` hands to each future. It would make every `.await` depend on all before it.
TASK_CONTEXT = std("future::ResumeTy")


class Cells(NamedTuple):
    range: range
    is_exact: bool = True
    """False if the place is only some part of these cells."""


class _Division(NamedTuple):
    size: int
    parts: dict[Part, tuple[int, _Division]]
    """Where each part starts, and how it is divided in turn."""


_NOTHING, _WHOLE = _Division(0, {}), _Division(1, {})


def part_of(step: Projection | PathStep) -> Part:
    match step:
        case Field() | PathStep(StepKind.FIELD):
            return step.variant, step.index
    return None


class CellMap:
    def __init__(self, body: Body) -> None:
        self._body = body
        self._mentioned: defaultdict[Type, dict[Part, Type]] = defaultdict(dict)
        self._divisions: dict[Type, _Division] = {}
        self._roots: dict[Local | RemoteNode, tuple[Cell, _Division]] = {}
        self._next = UNTRACKED + 1
        for _, statement in statements_of(body):
            for place in places_of(statement):
                for owner, step in zip(place.types, place.projections, strict=False):
                    if isinstance(step, Field) or (
                        isinstance(step, Deref) and owner.kind is Kind.BOX
                    ):
                        self._mentioned[owner.identity][part_of(step)] = step.type.identity

    def of(self, root: Local | RemoteNode, parts: Sequence[Part] = ()) -> Cells:
        """The cells of a local, or of what the caller lent, or of a part of either."""
        start, division = self._root(root)
        for part in parts:
            if part not in division.parts:
                return Cells(range(start, start + division.size), False)
            offset, division = division.parts[part]
            start += offset
        return Cells(range(start, start + division.size))

    def of_field(self, whole: range, type_: Type, part: Part) -> range:
        """Given the cells of a value, which must be more than one."""
        offset, division = self._divide(type_.identity).parts.get(part, (0, _WHOLE))
        return whole[offset : offset + division.size]

    def _root(self, root: Local | RemoteNode) -> tuple[Cell, _Division]:
        if root not in self._roots:
            type_ = root.type if isinstance(root, RemoteNode) else self._body.variables[root].type
            division = self._divide(type_.identity) if type_ else _WHOLE
            self._roots[root] = self._next, division
            self._next += division.size
        return self._roots[root]

    def _divide(self, type_: Type) -> _Division:
        if type_ not in self._divisions:
            self._divisions[type_] = _WHOLE  # Where a recursive type meets itself.
            self._divisions[type_] = self._new_division(type_)
        return self._divisions[type_]

    def _new_division(self, type_: Type) -> _Division:
        is_unit = type_.kind is Kind.TUPLE and not type_.parts
        if is_unit or type_.kind is Kind.NEVER or type_.path == TASK_CONTEXT:
            return _NOTHING
        mentioned = self._mentioned.get(type_)
        if not mentioned or self._may_be_union(type_):
            return _WHOLE
        divisions = {part: self._divide(each) for part, each in mentioned.items()}
        if sum(each.size for each in divisions.values()) > _MOST_CELLS:
            divisions = dict.fromkeys(divisions, _WHOLE)
        size, parts = 1, {}
        for part, division in divisions.items():
            parts[part] = size, division
            size += division.size
        return _Division(size, parts)

    def _may_be_union(self, type_: Type) -> bool:
        """A union's fields are the same memory. Only unsafe code can read one."""
        if type_.kind is not Kind.ADT or not self._body.assumptions:
            return False
        adt = self._body.definitions.adt(type_)
        return adt is None or adt.kind is AdtKind.UNION

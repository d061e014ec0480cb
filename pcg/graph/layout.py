"""How each type is unpacked in one body, and which nodes a MIR place stands for.

Most types' definitions are unknown, so a type's parts are the fields that the body mentions and
one part for the rest. An enum's parts are its tag and the mentioned fields of all its variants:
like rustc, the graph takes different variants to be disjoint.
"""

from __future__ import annotations

from collections import defaultdict
from enum import Enum
from itertools import combinations

from attrs import evolve, frozen

from pcg.errors import UnsupportedError
from pcg.graph.nodes import PathStep, PlaceNode, StepKind
from pcg.mir import statements as s
from pcg.mir.body import Body
from pcg.mir.definitions import AdtKind
from pcg.mir.places import ConstantIndex, Deref, Field, Index, Local, Place, Subslice
from pcg.mir.types import Kind, Type, integer_type
from pcg.mir.uses import pointers_of, rvalue_of, uses_in

TAG = PathStep(StepKind.TAG, "", integer_type("isize"), "tag")
_UNKNOWN = Type(Kind.ADT, "Rest")
_REST = PathStep(StepKind.REST, "", _UNKNOWN, "rest")

Selection = Index | ConstantIndex | Subslice


class PointerKind(Enum):
    """A pointer whose target has no node."""

    SHARED = "a shared reference"
    RAW = "a raw pointer"


@frozen
class Route:
    nodes: tuple[PlaceNode, ...]
    """The place's own node if `exact`. Else nodes that cover it, or the pointer it is `behind`."""
    exact: bool
    behind: PointerKind | None = None
    references: tuple[tuple[PlaceNode, Type], ...] = ()
    """The `&mut` references on the way, each with its type as this occurrence states it."""


def deref_step(reference: Type) -> PathStep:
    return PathStep(StepKind.DEREF, "", reference.target)


class TypeLayout:
    def __init__(self, body: Body) -> None:
        self._steps: defaultdict[Type, dict[str, PathStep]] = defaultdict(dict)
        self._selections: defaultdict[Type, dict[str, list[Selection]]] = defaultdict(dict)
        self._parts: dict[Type, tuple[PathStep, ...]] = {}
        self._definitions = body.definitions
        self._routes: dict[Place | Local, Route] = {}
        self._storage = {
            local: PlaceNode(local, (), each.type) for local, each in body.variables.items()
        }
        for _, statement, _, _, _, places in uses_in(body):
            for place in places:
                if place.projections:
                    self._record(place)
            rvalue = rvalue_of(statement)
            if isinstance(rvalue, s.Discriminant) and (type_ := self._record(rvalue.place)):
                self._steps[type_.identity]["tag"] = TAG

    def is_unpacked(self, type_: Type) -> bool:
        """Whether the body ever reaches into a value of the type."""
        return bool(self._steps.get(type_.identity))

    def has_tag(self, type_: Type) -> bool:
        return TAG in self.parts(type_)

    def parts(self, type_: Type) -> tuple[PathStep, ...]:
        if (parts := self._parts.get(type_.identity)) is None:
            steps = dict(self._steps[type_.identity])
            if type_.kind is Kind.TUPLE:
                for index, item in enumerate(type_.parts):
                    steps.setdefault(f"{index:03}", _field_step(Field(item, index, str(index))))
            elif any(step.variant or step is TAG for step in steps.values()):
                steps["tag"] = TAG
            else:
                steps["rest"] = _REST
            overlaps = [_overlap_step(type_, a, b) for a, b in self._overlaps(type_)]
            parts = self._parts[type_.identity] = tuple(sorted([*steps.values(), *overlaps]))
        return parts

    def route(self, place: Place) -> Route:
        key = place if place.projections else place.local  # A number is quicker to look up.
        if (route := self._routes.get(key)) is None:
            route = self._routes[key] = self._route(place)
        return route

    def storage(self, local: Local) -> PlaceNode:
        return self._storage[local]

    def _route(self, place: Place) -> Route:
        nodes = [self._storage[place.local]]
        if not place.projections:
            return Route(tuple(nodes), True)
        pointers = dict(pointers_of(place))
        kinds = [pointer.kind for pointer in pointers.values()]
        behind = PointerKind.SHARED if Kind.SHARED_REF in kinds else None
        behind = PointerKind.RAW if Kind.RAW_POINTER in kinds else behind
        references: list[tuple[PlaceNode, Type]] = []
        for position, projection in enumerate(place.projections):
            type_ = nodes[0].type
            if (pointer := pointers.get(position)) is not None:
                if pointer.kind is not Kind.MUT_REF:
                    return Route(tuple(nodes), False, behind, tuple(references))
                if type_.kind is not Kind.MUT_REF:
                    raise UnsupportedError(f"dereference of the type `{type_}`")
                references += [(node, pointer) for node in nodes]
                steps = [deref_step(type_)]
            elif self._is_reinterpreted(type_):
                return Route(tuple(nodes), False, behind, tuple(references))
            else:
                step = self._steps[type_.identity][_step(projection, type_).key]
                shared = [_overlap_step(type_, *p) for p in self._overlaps(type_) if step.key in p]
                steps = [step, *shared]
            nodes = [node.child(step) for node in nodes for step in steps]
            if len(nodes) > 1 and len({node.type.identity for node in nodes}) > 1:
                return Route(tuple(nodes), False, behind, tuple(references))
        return Route(tuple(nodes), len(nodes) == 1, None, tuple(references))

    def _is_reinterpreted(self, type_: Type) -> bool:
        """Whether the body uses several fields of a union. They are all the same memory."""
        if type_.kind is not Kind.ADT or len(self._steps[type_.identity]) < 2:
            return False
        definition = self._definitions.adt(type_)
        return definition is not None and definition.kind is AdtKind.UNION

    def _record(self, place: Place) -> Type | None:
        """Notes the parts that the place reaches into, and returns its type if it has a node."""
        pointers = dict(pointers_of(place))
        type_ = place.local_type
        for position, projection in enumerate(place.projections):
            if position in pointers:
                if pointers[position].kind is not Kind.MUT_REF or not type_.parts:
                    return None
                type_ = type_.target
                continue
            step = _step(projection, type_)
            if isinstance(projection, Selection):
                self._selections[type_.identity].setdefault(step.key, []).append(projection)
            type_ = self._steps[type_.identity].setdefault(step.key, step).type
        return type_

    def _overlaps(self, type_: Type) -> list[tuple[str, str]]:
        """The pairs of selections that may be the same element.

        In a slice of unknown length, `[first, ..]` and `[.., last]` each get a part of their own,
        and both also need a third: the element that they might share. So they cannot be lent
        mutably at once, but `first.x` and `last.y` can, as the third part has fields too.
        """
        if not self._selections:
            return []
        selections = sorted(self._selections.get(type_.identity, {}).items())
        return [
            (a, b)
            for (a, lefts), (b, rights) in combinations(selections, 2)
            if any(_may_overlap(left, right) for left in lefts for right in rights)
        ]


def _field_step(field: Field) -> PathStep:
    key = f"{field.variant or ''}{field.index:03}"
    return PathStep(StepKind.FIELD, key, field.type, field.name, field.variant, field.index)


def _overlap_step(sequence: Type, a: str, b: str) -> PathStep:
    element = sequence.target if sequence.kind in (Kind.ARRAY, Kind.SLICE) else _UNKNOWN
    return PathStep(StepKind.ELEMENTS, f"{a} and {b}", element, "..")


def _step(projection: Deref | Field | Selection, owner: Type) -> PathStep:
    match projection:
        case Field() if owner.is_ambiguous:
            # Two versions of a crate print alike, and each may have its own first field.
            step = _field_step(projection)
            return evolve(step, key=f"{step.key} {projection.type}")
        case Field():
            return _field_step(projection)
        case Deref():
            return PathStep(StepKind.CONTENT, "content", projection.type, "content")
        case Index():
            key = "_"
        case ConstantIndex(_, offset, _, from_end):
            key = f"{'-' * from_end}{offset}"
        case Subslice(_, start, stop, from_end):
            key = f"{start}..{'-' * from_end}{stop}"
    return PathStep(StepKind.ELEMENTS, key, projection.type, key)


def _may_overlap(a: Selection, b: Selection) -> bool:
    match a, b:
        case ConstantIndex(), ConstantIndex() if a.from_end != b.from_end:
            return a.offset + b.offset >= max(a.min_length, b.min_length)
        case ConstantIndex(), ConstantIndex():
            return a.offset == b.offset
        case Subslice(), ConstantIndex():
            return _may_overlap(b, a)
        case ConstantIndex(), Subslice() if not b.from_end:
            return b.start <= a.offset < b.stop
        case ConstantIndex(), Subslice():
            return a.offset > b.stop if a.from_end else a.offset >= b.start
        case Subslice(from_end=False), Subslice(from_end=False):
            return a.start < b.stop and b.start < a.stop
    return True

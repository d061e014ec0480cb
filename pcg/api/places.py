"""The places of a body by name, and their aliases by name."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from attrs import evolve

from pcg.analysis.aliases import Extent, extent_of, may_alias, trace
from pcg.analysis.context import BodyContext
from pcg.api.names import look_up
from pcg.graph.graph import Graph
from pcg.graph.nodes import PlaceNode, RemoteNode, StepKind
from pcg.graph.printer import show_node
from pcg.mir.body import Body
from pcg.mir.places import RETURN_PLACE, Deref, Field, Place, Projection
from pcg.mir.printer import show_place
from pcg.mir.types import Kind, Type
from pcg.mir.uses import places_of, pointers_of, statements_of


class Places:
    """The dump defines no types, so a struct's fields are those that the body mentions of it."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._steps: defaultdict[Type, dict[str, Projection]] = defaultdict(dict)
        found = {self.show(place): place for place in map(body.place, body.variables)}
        for _, statement in statements_of(body):
            for place in places_of(statement):
                prefix = body.place(place.local)
                for step in place.projections:
                    self._steps[prefix.type.identity][self._key(prefix, step)] = step
                    prefix = prefix.project(step)
                    found[self.show(prefix)] = prefix
        self.known = {
            self.show(part): part for place in found.values() for part in _by_type_alone(place)
        }
        """Those that the body mentions, and what their types alone show to be below them."""

    def show(self, place: Place) -> str:
        return _any_element(show_place(self._body, place))

    def find(self, name: str) -> Place:
        """A place's name contains that of each of its prefixes, which steers the search."""
        name, found = _any_element(name), dict(self.known)
        pending = [place for text, place in found.items() if text in name]
        while pending and name not in found:
            place = pending.pop()
            for child in map(place.project, self._steps[place.type.identity].values()):
                for part in _by_type_alone(child):
                    if (text := self.show(part)) in name and text not in found:
                        found[text] = part
                        pending.append(part)
        return look_up(found, name, f"a place of `{self._body.name}`")

    def _key(self, prefix: Place, step: Projection) -> str:
        return self.show(Place(RETURN_PLACE, prefix.type, (step,)))


def _any_element(name: str) -> str:
    return re.sub(r"\[[^]]*\]", "[_]", name)


def _by_type_alone(place: Place) -> Iterator[Place]:
    yield place
    if place.type.is_reference or place.type.kind is Kind.BOX:
        yield from _by_type_alone(place.project(Deref(place.type.target)))
    elif place.type.kind is Kind.TUPLE:
        for index, item in enumerate(place.type.parts):
            yield from _by_type_alone(place.project(Field(item, index, str(index))))


def aliases_of(
    context: BodyContext, graph: Graph, place: Place, usable: Iterable[Place]
) -> list[str]:
    """What the place was borrowed from, and the targets of the other references that reach it."""
    body = context.body
    traced = [extent for extent in trace(context, graph, place) if _has_name(extent)]
    found = {_show(body, extent) for extent in traced}
    for other in filter(_is_target, usable):
        extent = extent_of(other)
        if not any(map(extent.overlaps, traced)) and may_alias(context, graph, place, other):
            found.add(show_place(body, other))
    return sorted(set(map(_any_element, found)) - {_show(body, extent_of(place))})


def _is_target(place: Place) -> bool:
    pointers = dict(pointers_of(place))
    return len(place.projections) - 1 in pointers and all(p.is_reference for p in pointers.values())


def _has_name(extent: Extent) -> bool:
    base = extent.base
    return isinstance(base, RemoteNode) or (isinstance(base, PlaceNode) and base.label is None)


def _show(body: Body, extent: Extent) -> str:
    base, steps = extent
    if steps and steps[-1].kind in (StepKind.TAG, StepKind.REST):
        steps = steps[:-1]  # Rust has no name for these parts.
    return show_node(body, evolve(base, path=steps) if isinstance(base, PlaceNode) else base)

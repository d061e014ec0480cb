"""Which places may name the same memory.

A place behind a reference is traced against the edges, to all the memory that the reference may
have come from. Two places may alias if their traces overlap. Along borrow edges of one `&mut`
the trace keeps its fields; any other edge leads to the whole of each of its sources.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from pcg.analysis.context import BodyContext
from pcg.errors import UnsupportedError
from pcg.graph.conditions import NEVER
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.graph import Graph
from pcg.graph.nodes import (
    Node,
    PathStep,
    PlaceNode,
    ProjectionNode,
    RemoteNode,
    StepKind,
    memory_type,
)
from pcg.mir.places import Deref, Field, Place
from pcg.mir.types import Kind
from pcg.mir.uses import pointers_of

# Edges of different paths may form a cycle, which would lengthen a trace for ever.
_DEEPEST = 12


class Extent(NamedTuple):
    """What lies at `steps` below a node that is a whole local, or is not a place."""

    base: Node
    steps: tuple[PathStep, ...]

    def overlaps(self, other: Extent) -> bool:
        """A reference does not overlap its target."""
        if self.base != other.base or self._depth() != other._depth():
            return False
        for mine, theirs in zip(self.steps, other.steps, strict=False):
            if mine.kind is StepKind.ELEMENTS:
                return True  # Selections from an array are not told apart.
            if (mine.kind, mine.variant, mine.index) != (theirs.kind, theirs.variant, theirs.index):
                return False
        return True

    def _depth(self) -> int:
        return sum(step.kind is StepKind.DEREF for step in self.steps)


def is_exact_borrow(edge: Edge) -> bool:
    """Whether the edge's target is its one source under another name."""
    if edge.kind is not EdgeKind.BORROW or len(edge.sources + edge.targets) != 2:
        return False
    lender, target = map(memory_type, edge.sources + edge.targets)
    return lender is not None and target is not None and lender.identity == target.identity


def extent_of(place: Place) -> Extent:
    pointers = dict(pointers_of(place))
    steps = []
    for position, step in enumerate(place.projections):
        if isinstance(step, Field):
            key = f"{step.variant}.{step.index}"
            steps.append(
                PathStep(StepKind.FIELD, key, step.type, step.name, step.variant, step.index)
            )
        elif isinstance(step, Deref):
            kind = StepKind.DEREF if position in pointers else StepKind.CONTENT
            steps.append(PathStep(kind, "", step.type))
        else:
            steps.append(PathStep(StepKind.ELEMENTS, "_", step.type, "_"))
    return Extent(PlaceNode(place.local, (), place.local_type), tuple(steps))


def trace(context: BodyContext, graph: Graph, place: Place) -> list[Extent]:
    """The place's own memory first, and then all that it may be or be a part of."""
    own = extent_of(place)
    found = {own: None}
    pending = list(holders_of(context, graph, place))
    seen = set(pending)
    while pending:
        node, steps = pending.pop()
        if isinstance(node, PlaceNode):
            whole = PlaceNode(node.local, (), node.type, node.label)
            found[Extent(whole, node.path + steps)] = None
        else:
            found[Extent(node, steps)] = None
        for source in _sources(graph, node, steps):
            if source not in seen:
                seen.add(source)
                pending.append(source)
    return list(found)


def may_alias(context: BodyContext, graph: Graph, one: Place, other: Place) -> bool:
    mine, theirs = trace(context, graph, one), trace(context, graph, other)
    if _may_be_shared_by_caller(one, mine) and _may_be_shared_by_caller(other, theirs):
        return True
    return any(a.overlaps(b) for a in mine for b in theirs)


def _may_be_shared_by_caller(place: Place, traced: list[Extent]) -> bool:
    """The caller may have passed the same shared reference in any two arguments."""
    return any(pointer.kind is Kind.SHARED_REF for _, pointer in pointers_of(place)) and any(
        isinstance(base, RemoteNode) and base.type is None for base, _ in traced
    )


def holders_of(
    context: BodyContext, graph: Graph, place: Place
) -> Iterator[tuple[Node, tuple[PathStep, ...]]]:
    """The nodes that hold the borrow of the last reference that the place goes through."""
    pointers = list(pointers_of(place))
    if any(pointer.kind is Kind.RAW_POINTER for _, pointer in pointers):
        raise UnsupportedError("the aliases of a place behind a raw pointer")
    if not pointers:
        return
    position, top = pointers[-1][0], context.top(place.local)
    if position == 0 and context.is_direct(place.local) and graph.exists(top) != NEVER:
        yield top, extent_of(place).steps[1:]
        return
    reference = Place(place.local, place.local_type, place.projections[:position])
    lifetimes = _own_lifetime(reference)
    for index in lifetimes:
        yield ProjectionNode(place.local, index), ()
    if not lifetimes:
        # A field with a `'static` reference has no projection. Whoever reaches it holds the field.
        yield from trace(context, graph, reference)


def _own_lifetime(reference: Place) -> range:
    """Those of its local's lifetimes that may be the reference's own."""
    type_, lifetimes = reference.local_type, range(len(reference.local_type.regions))
    for step in reference.projections:
        if type_.is_reference:
            lifetimes, type_ = lifetimes[1:], type_.target
        elif type_.kind is Kind.TUPLE and isinstance(step, Field):
            start = sum(len(part.regions) for part in type_.parts[: step.index])
            type_ = type_.parts[step.index]
            lifetimes = lifetimes[start : start + len(type_.regions)]
        else:
            return lifetimes
    return lifetimes[:1]


def _sources(
    graph: Graph, node: Node, steps: tuple[PathStep, ...]
) -> Iterator[tuple[Node, tuple[PathStep, ...]]]:
    for edge in graph.incoming(node):
        if edge.kind is EdgeKind.UNPACK and isinstance(node, PlaceNode):
            yield edge.sources[0], (node.path[-1], *steps)[:_DEEPEST]
        elif edge.kind is EdgeKind.ENTRY or is_exact_borrow(edge):
            yield edge.sources[0], steps
        elif edge.kind is EdgeKind.DEREF:
            yield from ((source, ()) for source in edge.sources[1:] or edge.sources)
        else:
            yield from ((source, ()) for source in edge.sources)

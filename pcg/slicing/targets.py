"""Finds the cells that a place may name, by following the graph's edges back from a reference.

let r = if c { &mut p.x } else { &mut q };
*r = 1;     // The edges lead from `*r` to `p.x` and to `q`. It writes either, so neither surely.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import NamedTuple

from pcg.analysis.aliases import holders_of, is_exact_borrow
from pcg.analysis.context import BodyContext
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.graph import Graph
from pcg.graph.nodes import Node, PlaceNode, RemoteNode, StepKind, memory_type
from pcg.mir.places import Place
from pcg.mir.types import Kind, Type
from pcg.mir.uses import pointers_of
from pcg.slicing.cells import UNTRACKED, CellMap, Cells, Part, part_of
from pcg.slicing.mutability import Mutability

_DEEPEST = 12
ELSEWHERE = Cells(range(UNTRACKED, UNTRACKED + 1), False)


class Reached(NamedTuple):
    cells: Cells
    is_writable: bool = True
    """False where a shared borrow lies on the way, of memory that cannot change under one."""


class _Visit(NamedTuple):
    node: Node
    parts: tuple[Part, ...]
    """Where the place lies within the node."""
    is_exact: bool
    is_writable: bool


class Targets:
    def __init__(self, context: BodyContext, cells: CellMap, mutability: Mutability) -> None:
        self._context = context
        self._cells = cells
        self._mutability = mutability

    def of_place(self, graph: Graph, place: Place) -> list[Reached]:
        pointers = list(pointers_of(place))
        if not pointers:
            return [Reached(self._cells.of(place.local, [*map(part_of, place.projections)]))]
        if any(pointer.kind is Kind.RAW_POINTER for _, pointer in pointers):
            return [Reached(ELSEWHERE)]
        position, reference = pointers[-1]
        parts = tuple(map(part_of, place.projections[position + 1 :]))
        is_direct = position == 0 and self._context.is_direct(place.local)
        own = self._context.top(place.local) if is_direct else None
        starts = [
            _Visit(node, parts if node == own else (), node == own, True)
            for node, _ in holders_of(self._context, graph, place)
        ]
        return self._follow(graph, starts, reference.target.identity, parts)

    def behind(
        self, graph: Graph, place: Place, only: Container[int] | None = None
    ) -> list[Reached]:
        """All that the references in a value lead to, or `only` those under some lifetimes."""
        if not place.type.regions:
            return []
        writable = self._mutability.writable_regions(place.local_type)
        starts = [
            _Visit(node, (), False, region in writable)
            for index, (region, node) in enumerate(self._context.lifetimes(place.local))
            if only is None or index in only
        ]
        return self._follow(graph, starts, None, ())

    def _follow(
        self, graph: Graph, starts: list[_Visit], pointee: Type | None, parts: tuple[Part, ...]
    ) -> list[Reached]:
        """`parts` is where the place lies in the reference's target, whose type is `pointee`."""
        found: dict[Reached, None] = {}
        seen, pending = set(starts), list(starts)
        while pending:
            visit = pending.pop()
            if parts and not visit.parts and self._is_whole_target(visit.node, pointee):
                visit = visit._replace(parts=parts)
            # A `&Cell` from an `Rc` borrows from that `Rc` alone, but its clones reach it too.
            type_ = None if visit.is_exact else memory_type(visit.node)
            if type_ and self._mutability.shares_untracked(type_.identity):
                found[Reached(ELSEWHERE, visit.is_writable)] = None
            if own := self._own_cells(visit):
                found.update(dict.fromkeys(own))
                continue
            if visit.node in graph.roots or not graph.incoming(visit.node):
                found[Reached(ELSEWHERE, visit.is_writable)] = None
            for edge in graph.incoming(visit.node):
                for source in self._sources(edge, visit):
                    if source not in seen:
                        seen.add(source)
                        pending.append(source)
        return list(found)

    def _is_whole_target(self, node: Node, pointee: Type | None) -> bool:
        """A `&Point` into a `Point` points to all of it, whatever calls it came through."""
        type_ = memory_type(node)
        is_alike = type_ is not None and type_.identity == pointee
        return is_alike and not self._mutability.may_contain_itself(pointee)

    def _own_cells(self, visit: _Visit) -> list[Reached]:
        """Those of a local, or of the caller. Any other node is a name for some of these."""
        node, parts, is_exact, is_writable = visit
        if isinstance(node, PlaceNode) and not node.passes(StepKind.DEREF):
            # A tag, and the fields that are never mentioned, are not parts that cells know.
            known = [s for s in node.path if s.kind not in (StepKind.TAG, StepKind.REST)]
            cells = self._cells.of(node.local, [*map(part_of, known), *parts])
            is_exact &= node.label is None and len(known) == len(node.path)
            return [Reached(Cells(cells.range, cells.is_exact and is_exact), is_writable)]
        if not isinstance(node, RemoteNode):
            return []
        cells = self._cells.of(node, parts)
        if node.type is not None:
            return [Reached(Cells(cells.range, cells.is_exact and is_exact), is_writable)]
        type_ = self._context.body.variables[node.local].type
        regions = type_.regions[node.index : node.index + 1]
        is_writable &= not self._mutability.writable_regions(type_).isdisjoint(regions)
        own = Reached(Cells(cells.range, False), is_writable)
        # The caller may have passed the same `&Cell` twice.
        is_shared = self._mutability.changes_when_shared(type_.identity)
        return [own, Reached(ELSEWHERE, is_writable)] if is_shared else [own]

    def _sources(self, edge: Edge, visit: _Visit) -> Iterator[_Visit]:
        node = visit.node
        if edge.kind is EdgeKind.UNPACK and isinstance(node, PlaceNode):
            step = node.path[-1]
            is_part = step.kind not in (StepKind.TAG, StepKind.REST) and len(visit.parts) < _DEEPEST
            parts = (part_of(step), *visit.parts) if is_part else ()
            yield _Visit(edge.sources[0], parts, visit.is_exact and is_part, visit.is_writable)
            return
        is_same = edge.kind is EdgeKind.ENTRY or is_exact_borrow(edge)
        # The first source of a deref edge is the reference itself, and the others its borrows.
        for source, amount, _ in edge.shares[edge.kind is EdgeKind.DEREF :]:
            type_, is_writable = memory_type(source), visit.is_writable
            if type_ and amount != 1 and edge.location not in self._context.reservations:
                is_writable &= self._mutability.changes_when_shared(type_.identity)
            yield _Visit(
                source, visit.parts if is_same else (), visit.is_exact and is_same, is_writable
            )
            if isinstance(source, PlaceNode) and edge.kind in (EdgeKind.LOOP, EdgeKind.JOIN):
                # An abstraction may block a stored `&mut` in place of its target.
                held = self._context.projections(source.local) if source.type.regions else ()
                yield from (_Visit(each, (), False, is_writable) for _, each in held)

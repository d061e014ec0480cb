"""Finds, from a function's graphs, where each of the paper's six mutations breaks a rule."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import Enum

from attrs import frozen

from pcg.analysis.capabilities import Capabilities, Capability
from pcg.analysis.engine import Analysis
from pcg.borrowck.registers import is_empty, is_scalar
from pcg.graph.conditions import NEVER, both
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.graph import Graph
from pcg.graph.nodes import Node, PlaceNode, ProjectionNode
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import Deref, Field, Local, Place
from pcg.mir.types import Kind
from pcg.mir.uses import (
    destinations_of,
    is_owned,
    may_overlap,
    operands_of,
    places_of,
    pointers_of,
    statements_of,
)
from tests.judges.mutation.insertion import Access, Verb


class Mutation(Enum):
    LEND_SHARED = "MutablyLendShared"
    WRITE_SHARED = "WriteToShared"
    READ_WRITE_ONLY = "ReadFromWriteOnly"
    MOVE_BORROWED = "MoveFromBorrowed"
    BORROW_ORDER = "BorrowExpiryOrder"
    ABSTRACT_ORDER = "AbstractExpiryOrder"


@frozen
class Site:
    mutation: Mutation
    location: Location
    offence: Access
    blocker: Access | None = None
    """The use of the borrow that makes the offence one. It follows at once."""

    @property
    def accesses(self) -> list[Access]:
        return [self.offence, self.blocker] if self.blocker else [self.offence]

    @property
    def harmless(self) -> list[Access]:
        """A twin that must verify, or else the mutant could fail for some other reason."""
        if self.mutation is Mutation.READ_WRITE_ONLY:
            return []
        return [self.blocker or Access(Verb.SHARE, self.offence.place)]


def find_sites(analysis: Analysis) -> Iterator[Site]:
    capabilities, layout = Capabilities(analysis), analysis.context.layout
    places = _mentioned_places(analysis)
    routes = {place: layout.route(place) for place in places}
    named = {route.nodes[0]: place for place, route in routes.items() if route.exact}
    for location, statement in statements_of(analysis.body):
        ending = analysis.body.blocks[location.block].statements[-1]
        if isinstance(statement, s.Return) or isinstance(ending, s.Unreachable):
            continue
        held = capabilities.at(location, 0)
        yield from _behind_references(analysis, location, places)
        yield from _blocked(analysis, location, named)
        for node, place in named.items():
            if held.get(node) is Capability.WRITE and _has_no_value(analysis, location, place):
                yield Site(Mutation.READ_WRITE_ONLY, location, _read(place))


def _mentioned_places(analysis: Analysis) -> list[Place]:
    """With their prefixes, as far as they have memory and need no index or raw pointer."""
    found: dict[Place, None] = {}
    for _, statement in statements_of(analysis.body):
        for place in places_of(statement):
            prefix = analysis.body.place(place.local)
            found[prefix] = None
            for step in place.projections:
                if not isinstance(step, Deref | Field) or prefix.type.kind is Kind.RAW_POINTER:
                    break
                prefix = prefix.project(step)
                found[prefix] = None
    return [place for place in found if not is_empty(place.type)]


def _read(place: Place) -> Access:
    return Access(Verb.COPY if is_scalar(place.type) else Verb.SHARE, place)


def _is_sized(place: Place) -> bool:
    type_ = place.type
    return not (type_.kind is Kind.SLICE or type_.text == "str" or "dyn " in type_.text[:5])


def _against_sharing(location: Location, place: Place, blocker: Access | None) -> Iterator[Site]:
    yield Site(Mutation.LEND_SHARED, location, Access(Verb.LEND, place), blocker)
    if _is_sized(place):
        yield Site(Mutation.WRITE_SHARED, location, Access(Verb.WRITE, place), blocker)


def _behind_references(
    analysis: Analysis, location: Location, places: list[Place]
) -> Iterator[Site]:
    live = analysis.context.liveness.before(location)
    for place in places:
        # Which variant an enum has here is not known.
        in_variant = any(isinstance(step, Field) and step.variant for step in place.projections)
        if is_owned(place) or in_variant or not live.local(place.local):
            continue
        if any(pointer.kind is Kind.SHARED_REF for _, pointer in pointers_of(place)):
            yield from _against_sharing(location, place, None)
        elif _is_sized(place):
            yield Site(Mutation.MOVE_BORROWED, location, Access(Verb.MOVE, place))


def _blocked(
    analysis: Analysis, location: Location, named: Mapping[PlaceNode, Place]
) -> Iterator[Site]:
    graph = Graph(analysis.phases[location][0].state)
    for edge in graph.edges:
        if edge.kind not in (EdgeKind.BORROW, EdgeKind.LOOP, EdgeKind.CALL):
            continue
        for share in edge.shares:
            place = named.get(share.node) if isinstance(share.node, PlaceNode) else None
            # An abstraction may hold a reference only to have followed it.
            if place is None or (place.type.is_reference and edge.kind is not EdgeKind.BORROW):
                continue
            # A loop may take a place whole for shared borrows, so the body must say which they are.
            kinds = _borrow_kinds(analysis, place) if edge.kind is EdgeKind.LOOP else set()
            if share.amount == 1 and kinds >= {s.BorrowKind.SHARED, s.BorrowKind.MUTABLE}:
                continue
            for local, is_abstract in _blockers(analysis, graph, location, edge):
                if local == place.local:
                    continue
                blocker = _use_of(analysis.body.place(local))
                if share.amount != 1 or kinds == {s.BorrowKind.SHARED}:
                    yield from _against_sharing(location, place, blocker)
                    continue
                mutation = Mutation.ABSTRACT_ORDER if is_abstract else Mutation.BORROW_ORDER
                yield Site(mutation, location, _read(place), blocker)
                yield Site(mutation, location, Access(Verb.LEND, place), blocker)
                if _is_sized(place):
                    yield Site(mutation, location, Access(Verb.WRITE, place), blocker)


def _borrow_kinds(analysis: Analysis, place: Place) -> set[s.BorrowKind]:
    rvalues = (
        each.rvalue for _, each in statements_of(analysis.body) if isinstance(each, s.Assign)
    )
    borrows = (rvalue for rvalue in rvalues if isinstance(rvalue, s.Borrow))
    return {each.kind for each in borrows if may_overlap(each.place, place)} - {s.BorrowKind.FAKE}


def _blockers(
    analysis: Analysis, graph: Graph, location: Location, first: Edge
) -> dict[tuple[Local, bool], None]:
    """The live locals below the edge on some path, each with whether an abstraction is between."""
    live = analysis.context.liveness.before(location)
    found: dict[tuple[Local, bool], None] = {}
    pending = [(first, graph.edges[first], False)]
    seen = set(pending)
    while pending:
        edge, paths, is_abstract = pending.pop()
        is_abstract |= edge.kind in (EdgeKind.CALL, EdgeKind.LOOP)
        for node in edge.targets:
            if (local := _holder(node)) is not None and live.local(local):
                found[local, is_abstract] = None
            for below in graph.outgoing(node):
                step = (below, both(paths, graph.edges[below]), is_abstract)
                if step[1] != NEVER and step not in seen:
                    seen.add(step)
                    pending.append(step)
    return found


def _holder(node: Node) -> Local | None:
    return node.local if isinstance(node, PlaceNode | ProjectionNode) and not node.label else None


def _use_of(holder: Place) -> Access:
    if not holder.type.is_reference:
        return Access(Verb.SHARE, holder)
    verb = Verb.LEND if holder.type.kind is Kind.MUT_REF else Verb.SHARE
    return Access(verb, holder.project(Deref(holder.type.target)))


def _has_no_value(analysis: Analysis, location: Location, place: Place) -> bool:
    """Whether the program moved, dropped or never set the place, on every path.

    W alone does not say so: the graph may give up a value early, if it is not used again.
    """
    cfg, body = analysis.context.cfg, analysis.body
    pending = [location]
    seen: set[s.BlockId] = set()
    while pending:
        block, end = pending.pop()
        for statement in reversed(body.blocks[block].statements[:end]):
            if any(may_overlap(place, written) for written in destinations_of(statement)):
                return False
            if _empties(statement, place):
                break
        else:
            if block == 0 and place.local in body.arguments:
                return False
            sources = {*cfg.entries[block], *cfg.latches.get(block, ())} - seen
            seen |= sources
            pending += [Location(b, len(body.blocks[b].statements)) for b in sources]
    return is_owned(place)


def _empties(statement: s.Statement, place: Place) -> bool:
    if isinstance(statement, s.StorageLive | s.StorageDead):
        return statement.local == place.local
    emptied = [op.place for op in operands_of(statement) if isinstance(op, s.Move)]
    if isinstance(statement, s.Drop):
        emptied.append(statement.place)
    return any(
        each.local == place.local and each.projections == place.projections[: len(each.projections)]
        for each in emptied
    )

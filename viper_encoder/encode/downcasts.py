"""Finds the downcasts that can be checked against a tag which the proof has just seen tested."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS, where_positive
from pcg.graph.graph import Graph
from pcg.graph.layout import TAG
from pcg.graph.nodes import PlaceNode
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import Field, Place
from pcg.mir.uses import places_of
from silver_templates import rule
from viper_encoder.encode.assertions import has_known_value
from viper_encoder.encode.cuts import state_before
from viper_encoder.encode.scope import Scope


def downcast_checks(scope: Scope, cuts: Collection[Location]) -> dict[Location, str]:
    """For each arm of a switch on a tag, an assertion before its first downcast."""
    checks = {}
    for tag, arm in _arms(scope, cuts) if scope.trusts_memory else ():
        for location in _straight_on(scope, arm, cuts):
            places = [p for p in places_of(scope.body.statement(location)) if p.local == tag.local]
            if places:
                discriminant = _downcast(scope, places[0], tag)
                graph = Graph(state_before(scope.analysis, location))
                if discriminant is not None and where_positive(graph.held(tag)) == ALWAYS:
                    value = f"{scope.variables.address(tag)}.int"
                    check = rule("downcast").instance(tag=value, discriminant=str(discriminant))
                    checks[location] = check
                break
    return checks


def _arms(scope: Scope, cuts: Collection[Location]) -> Iterator[tuple[PlaceNode, s.BlockId]]:
    """Each block that one value of a tag leads to, where the proof has read that tag."""
    for block_id, block in scope.body.blocks.items():
        last = len(block.statements) - 1
        match block.statements[-2:]:
            case (s.Assign(tested, s.Discriminant()), s.Switch(s.Move(same), cases, otherwise)):
                tag = _tag_read(scope, Location(block_id, last - 1))
                targets = [otherwise, *(target for _, target in cases)]
                if tag and tested == same and Location(block_id, last) not in cuts:
                    yield from ((tag, arm) for arm in targets[1:] if targets.count(arm) == 1)


def _tag_read(scope: Scope, location: Location) -> PlaceNode | None:
    for annotation in scope.analysis.phases[location][1].annotations:
        if isinstance(annotation, a.Read) and not annotation.through:
            return annotation.node if has_known_value(annotation.node) else None
    return None


def _straight_on(scope: Scope, block: s.BlockId, cuts: Collection[Location]) -> Iterator[Location]:
    """The points that follow with no join, cut, branch or call in between."""
    cfg = scope.context.cfg
    while len(cfg.entries[block]) == 1 and block not in cfg.loops:
        statements = scope.body.blocks[block].statements
        for index in range(len(statements)):
            if Location(block, index) in cuts:
                return
            yield Location(block, index)
        if not isinstance(statements[-1], s.Goto):
            return
        block = statements[-1].target


def _downcast(scope: Scope, place: Place, tag: PlaceNode) -> int | None:
    """The value that the tag must have for the place to exist, if the place depends on it."""
    for position, step in enumerate(place.projections):
        if isinstance(step, Field) and step.variant:
            enum = Place(place.local, place.local_type, place.projections[:position])
            route = scope.context.layout.route(enum)
            if route.exact and route.nodes[0].child(TAG) == tag:
                return step.discriminant
    return None

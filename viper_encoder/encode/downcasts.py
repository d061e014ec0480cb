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
    for block_id, block in scope.body.blocks.items() if scope.trusts_memory else ():
        match block.statements[-2:]:
            case (s.Assign(tested, s.Discriminant()), s.Switch(s.Move(same), cases, otherwise)) if (
                tested == same
            ):
                test = Location(block_id, len(block.statements) - 2)
                tag = _tag_read(scope, test)
                targets = [target for _, target in cases]
                for target in (
                    targets if tag and Location(block_id, test.statement + 1) not in cuts else ()
                ):
                    if target != otherwise and targets.count(target) == 1:
                        assert tag is not None
                        checks.update(_first_downcast(scope, tag, target, cuts))
    return checks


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


def _first_downcast(
    scope: Scope, tag: PlaceNode, arm: s.BlockId, cuts: Collection[Location]
) -> dict[Location, str]:
    layout = scope.context.layout
    for location in _straight_on(scope, arm, cuts):
        places = [p for p in places_of(scope.body.statement(location)) if p.local == tag.local]
        for place in places:
            for position, step in enumerate(place.projections):
                if isinstance(step, Field) and step.variant and step.discriminant is not None:
                    enum = layout.route(
                        Place(place.local, place.local_type, place.projections[:position])
                    )
                    graph = Graph(state_before(scope.analysis, location))
                    if (
                        enum.exact
                        and enum.nodes[0].child(TAG) == tag
                        and where_positive(graph.held(tag)) == ALWAYS
                    ):
                        value = f"{scope.variables.address(tag)}.int"
                        return {
                            location: rule("downcast").instance(
                                tag=value, discriminant=str(step.discriminant)
                            )
                        }
        if places:
            break
    return {}

"""Checks that a graph is well formed on every path, whichever rules built it.

The graphs of a program that rustc accepts have no violation. One here is a fault of the analysis.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from graphlib import CycleError, TopologicalSorter

from attrs import evolve, frozen

from pcg.analysis.context import BodyContext
from pcg.analysis.engine import Analysis
from pcg.analysis.repack import readable
from pcg.analysis.statement_rules import PHASES
from pcg.borrowck.liveness import Live
from pcg.graph.conditions import (
    ALWAYS,
    NEVER,
    Condition,
    any_of,
    both,
    either,
    minus,
    unless,
    where_positive,
)
from pcg.graph.graph import Graph, State
from pcg.graph.nodes import Node, PlaceNode, ProjectionNode
from pcg.mir.body import Location
from pcg.mir.uses import destinations_of


class Defect(Enum):
    CYCLE = "is blocked by a cycle of edges"
    ABSENT = "is the source of an edge, but does not exist"
    OVERDRAWN = "is blocked for more than exists of it"
    DUPLICATE = "exists twice"
    OVERLAP = "exists beside a packed place that contains it"
    UNTRACKED = "is missing, though its local is live and readable"


@frozen
class Violation:
    node: Node
    defect: Defect
    paths: Condition


_Finding = tuple[Node, Defect, Condition]


def check_analysis(
    analysis: Analysis, *, block_starts_only: bool = False
) -> Iterator[tuple[str, Violation]]:
    """Each violation, after the name of the point where it is."""
    checked: State | None = None
    for point, state, live in _states(analysis, block_starts_only):
        if state is not checked:  # Most phases leave the graph as it is.
            checked, graph = state, Graph(state)
            yield from ((point, violation) for violation in check_graph(graph))
        for violation in check_projections(analysis.context, graph, live):
            yield point, violation


def check_graph(graph: Graph) -> list[Violation]:
    findings = [*_cycles(graph), *_accounts(graph), *_overlaps(graph)]
    return [Violation(node, defect, paths) for node, defect, paths in findings if paths != NEVER]


def check_projections(context: BodyContext, graph: Graph, live: Live) -> list[Violation]:
    """Whatever can be read has a node for each of its lifetimes."""
    violations = []
    for local, variable in context.body.variables.items():
        if not (variable.type.regions and live.local(local)):
            continue
        paths: Condition = ALWAYS
        if context.has_node(local):
            storage = context.storage(local)
            paths = graph.exists(storage)
            paths = unless(paths, readable(graph, storage, paths)[1])
        for index, (_, node) in enumerate(context.lifetimes(local)):
            # A two-phase borrow has a projection, and no target, until it is activated.
            present = either(graph.exists(node), graph.exists(ProjectionNode(local, index)))
            if live.lifetime(local, index) and (missing := unless(paths, present)) != NEVER:
                violations.append(Violation(node, Defect.UNTRACKED, missing))
    return violations


def _states(analysis: Analysis, block_starts_only: bool) -> Iterator[tuple[str, State, Live]]:
    liveness = analysis.context.liveness
    for block, state in analysis.block_states.items():
        yield f"bb{block}", state, liveness.before(Location(block, 0))
    if block_starts_only:
        return
    for (source, target), phase in analysis.on_edges.items():
        yield f"bb{source}→bb{target}", phase.state, liveness.before(Location(target, 0))
    for location, phases in analysis.phases.items():
        before, after = liveness.before(location), liveness.after(location)
        # Halfway, the operands may be used up and the destination is not yet written.
        bits = before.bits & after.bits
        for place in destinations_of(analysis.body.statement(location)):
            bits &= ~(0 if place.projections else 1 << place.local)
        halfway = evolve(before, bits=bits)
        lives = (before, halfway, halfway, after)
        for name, phase, live in zip(PHASES, phases, lives, strict=True):
            yield f"{location} {name}", phase.state, live


def _cycles(graph: Graph) -> Iterator[_Finding]:
    """Takes each edge away on the paths where nothing blocks it. What stays leads to a cycle."""
    blockers = {
        edge: [other for target in edge.targets for other in graph.outgoing(target)]
        for edge in graph.edges
    }
    try:
        TopologicalSorter(blockers).prepare()
    except CycleError:
        stuck, previous = graph.edges, None
        while stuck != previous:
            previous = stuck
            stuck = {
                edge: both(paths, any_of(previous[other] for other in blockers[edge]))
                for edge, paths in previous.items()
            }
        yield from ((edge.sources[0], Defect.CYCLE, paths) for edge, paths in stuck.items())


def _accounts(graph: Graph) -> Iterator[_Finding]:
    """Each node is made once, and edges block no more of it than that."""
    for node in graph.nodes():
        exists = graph.roots.get(node, NEVER)
        for edge in graph.incoming(node):
            yield node, Defect.DUPLICATE, both(exists, graph.edges[edge])
            exists = either(exists, graph.edges[edge])
        if outgoing := graph.outgoing(node):
            # An abstraction's share is 0 on the paths where it does without this source.
            blocked = any_of(
                both(graph.edges[edge], where_positive(share.amount))
                for edge in outgoing
                for share in edge.shares
                if share.node == node
            )
            yield node, Defect.ABSENT, unless(blocked, exists)
            yield node, Defect.OVERDRAWN, both(exists, where_positive(minus(0, graph.held(node))))


def _overlaps(graph: Graph) -> Iterator[_Finding]:
    """A part has a capability of its own only where the places above it have given theirs up."""
    for node in graph.nodes():
        if isinstance(node, PlaceNode):
            for length in range(len(node.path)):
                above = PlaceNode(node.local, node.path[:length], node.type, node.label)
                expanded = any_of(graph.edges[edge] for edge in graph.expansions(above))
                packed = unless(graph.exists(above), expanded)
                yield node, Defect.OVERLAP, both(packed, graph.exists(node))

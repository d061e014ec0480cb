"""Computes capabilities from initialisation and the graph. No state stores them."""

from __future__ import annotations

from enum import Enum
from functools import cached_property

from pcg.analysis.engine import Analysis
from pcg.analysis.repack import readable
from pcg.borrowck.initialisation import Locals, locals_before
from pcg.graph.conditions import ALWAYS, NEVER
from pcg.graph.edges import EdgeKind
from pcg.graph.graph import Graph, State
from pcg.graph.layout import deref_step
from pcg.graph.nodes import PlaceNode, ProjectionNode, node_order
from pcg.mir.body import Location
from pcg.mir.places import Local
from pcg.mir.types import Kind


class Capability(Enum):
    EXCLUSIVE = "E"
    READ = "R"
    WRITE = "W"
    NONE = "∅"


def capability(graph: Graph, node: PlaceNode) -> Capability:
    """What may be done with a place that has a node, on every path where it has one."""
    paths = graph.exists(node)
    if graph.whole(node) == paths:
        return Capability.EXCLUSIVE if graph.unset(node) == NEVER else Capability.WRITE
    is_lent = any(not edge.expands for part in graph.below(node) for edge in graph.outgoing(part))
    if is_lent and readable(graph, node, paths)[1] == NEVER:
        return Capability.READ
    followed = [edge.kind is EdgeKind.DEREF for edge in graph.outgoing(node)]
    return Capability.WRITE if all(followed) else Capability.NONE


class Capabilities:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._context = analysis.context

    @cached_property
    def _locals(self) -> dict[Location, Locals]:
        return locals_before(self._context.body, self._context.cfg)

    def at(
        self, location: Location, phase: int, state: State | None = None
    ) -> dict[PlaceNode, Capability]:
        """The capabilities after one of a statement's four phases.

        `state` stands in for the graph there: the same one filtered to a path, say.
        """
        graph = Graph(state or self._analysis.phases[location][phase].state)
        statement, known = self._context.body.statement(location), self._locals[location]
        if phase > 0:
            known = known.after(statement) if phase == 3 else known.after_operands(statement)
        found = {n: capability(graph, n) for n in graph.nodes() if isinstance(n, PlaceNode)}
        for local in self._context.registers & known.allocated:
            storage = self._context.storage(local)
            if storage not in found:
                found[storage] = self._of_register(graph, local, local in known.initialised)
                if storage.type.kind is Kind.SHARED_REF and found[storage] is Capability.EXCLUSIVE:
                    found[storage.child(deref_step(storage.type))] = Capability.READ
        return {node: found[node] for node in sorted(found, key=node_order)}

    def _of_register(self, graph: Graph, local: Local, is_initialised: bool) -> Capability:
        """A reference whose borrow has expired, or whose target is in use, can only be replaced."""
        context = self._context
        if not is_initialised or context.has_node(local):
            return Capability.WRITE
        if context.is_direct(local):
            target = context.top(local)
            own = capability(graph, target) if graph.exists(target) == ALWAYS else Capability.NONE
            return own if own in (Capability.EXCLUSIVE, Capability.READ) else Capability.WRITE
        if context.storage(local).type.kind is Kind.SHARED_REF:
            is_present = graph.exists(ProjectionNode(local, 0)) == ALWAYS
            return Capability.EXCLUSIVE if is_present else Capability.WRITE
        return Capability.EXCLUSIVE

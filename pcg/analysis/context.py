"""What the analysis knows about a body before it starts, and what it learns on the way."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from attrs import Factory, define, frozen

from pcg.borrowck.fake_reads import with_checked_fakes
from pcg.borrowck.liveness import Live, Liveness, liveness
from pcg.borrowck.outlives import Flows
from pcg.borrowck.registers import find_checked_results, find_passed_on, find_registers, is_compound
from pcg.borrowck.subsets import Subsets
from pcg.borrowck.two_phase import Reservation, two_phase_borrows
from pcg.graph.layout import TypeLayout, deref_step
from pcg.graph.nodes import (
    FutureNode,
    GhostNode,
    Node,
    PlaceNode,
    ProjectionNode,
    RemoteNode,
    StepKind,
    is_current,
)
from pcg.mir.body import Body, Location
from pcg.mir.control_flow import ControlFlow, control_flow, with_cleanup
from pcg.mir.places import RETURN_PLACE, Local, Place
from pcg.mir.types import Kind, Region


@frozen(eq=False, slots=False)  # Slots and cached properties together slow down every attribute.
class BodyContext:
    body: Body
    cfg: ControlFlow
    flows: Flows
    liveness: Liveness
    subsets: Subsets
    layout: TypeLayout
    activations: Mapping[Location, list[Reservation]]
    reservations: frozenset[Location]
    registers: frozenset[Local]
    checked_results: frozenset[Local]
    passed_on: frozenset[Local]

    @cached_property
    def lacks_result(self) -> bool:
        """Whether the result may be used before it is set. It is a register even so."""
        return self.liveness.before(Location(0, 0)).local(RETURN_PLACE)

    def has_node(self, local: Local) -> bool:
        """Whether the local itself has a place node. A register has one only if it owns memory."""
        return local not in self._nodeless

    @cached_property
    def _nodeless(self) -> frozenset[Local]:
        variables = self.body.variables
        return self.checked_results.union(
            local for local in self.registers if not is_compound(variables[local].type)
        )

    def is_bare(self, place: Place) -> bool:
        """Whether the place is a whole register that no place node stands for: a number, say."""
        local = place.local
        return not place.projections and local in self._nodeless and local not in self._targets

    def is_register(self, node: PlaceNode) -> bool:
        """Whether the node is the whole value of a register."""
        return not node.path and node.local in self.registers

    def is_temporary(self, local: Local) -> bool:
        """Whether the local's value may go as soon as it is dead, ahead of its `StorageDead`."""
        return local in self.registers and self.body.variables[local].name is None

    def is_direct(self, local: Local) -> bool:
        """Whether the local is a `&mut` that is never stored, so that its target is a root."""
        return local in self._targets

    @cached_property
    def _targets(self) -> dict[Local, PlaceNode]:
        """Those of the direct references."""
        return {
            node.local: node.child(deref_step(node.type))
            for node in map(self.storage, self.registers)
            if node.type.kind is Kind.MUT_REF
        }

    def storage(self, local: Local) -> PlaceNode:
        return self.layout.storage(local)

    def top(self, local: Local) -> PlaceNode:
        """The node that every other place node of the local lies below."""
        return self._targets.get(local) or self.storage(local)

    def projections(self, local: Local) -> Sequence[tuple[Region, ProjectionNode]]:
        return self._projections.get(local, ())

    @cached_property
    def _projections(self) -> dict[Local, list[tuple[Region, ProjectionNode]]]:
        return {
            local: [
                (region, ProjectionNode(local, index))
                for index, region in enumerate(variable.type.regions)
                if index or not self.is_direct(local)
            ]
            for local, variable in self.body.variables.items()
            if variable.type.regions
        }

    def lifetimes(self, local: Local) -> list[tuple[Region, Node]]:
        """The node for each lifetime in the local's type."""
        if self.is_direct(local):
            outer = self.body.variables[local].type.regions[0]
            return [(outer, self.top(local)), *self.projections(local)]
        return list(self.projections(local))

    @cached_property
    def overwritable(self) -> dict[Region, ProjectionNode]:
        """The projections that a store through some reference could add borrows to.

        That is all but the reference that a register is, since nothing can point to a register.
        """
        return {
            region: node
            for local, variable in self.body.variables.items()
            for region, node in self.projections(local)
            if node.index or not (variable.type.is_reference and local in self.registers)
        }

    @cached_property
    def lent_sets(self) -> dict[Region, RemoteNode]:
        """For a universal region, the borrows in the data that the caller lent and keeps.

        If two arguments have such data, borrows can pass between them, and there is no entry.
        """
        found: defaultdict[Region, list[RemoteNode]] = defaultdict(list)
        for local in self.body.arguments:
            type_ = self.body.variables[local].type
            for index, region in enumerate(type_.regions):
                if index and type_.is_reference:
                    found[self.flows.universal(region)].append(RemoteNode(local, index, None))
        return {region: nodes[0] for region, nodes in found.items() if len(nodes) == 1}

    def is_live(self, node: Node, live: Live) -> bool:
        """Whether the program may still use the node by its name."""
        if isinstance(node, ProjectionNode):
            return node.label is None and live.lifetime(node.local, node.index)
        if isinstance(node, PlaceNode):
            return node.label is None and (
                live.local(node.local)
                or not (self.is_temporary(node.local) or node.passes(StepKind.DEREF))
            )
        return isinstance(node, FutureNode) and is_current(node)


@define
class Learned:
    """Facts that outlast one pass over the body. `engine.analyse` says why there are several."""

    lenders: dict[PlaceNode, tuple[int, ...]] = Factory(dict)
    """For a stored `&mut`, the lifetimes of its local that its own may be."""
    wanted_apart: dict[PlaceNode, None] = Factory(dict)
    """Places that had to be borrowed as part of a larger one."""
    kept_apart: tuple[PlaceNode, ...] = ()
    """Places that get a node of their own whenever a larger one is borrowed."""
    wanted_movable: dict[PlaceNode, None] = Factory(dict)
    """Stored references that an abstraction blocked only because their targets were lent."""
    movable: dict[PlaceNode, GhostNode] = Factory(dict)
    """Those of them that this pass lets a loop point elsewhere, as in `walker.node = next`.
    Each has a ghost node for its target, which keeps its name wherever the reference points."""
    borrowed_at: dict[Node, Location] = Factory(dict)
    moved_at: dict[PlaceNode, Location] = Factory(dict)


def context_of(body: Body) -> BodyContext:
    body = with_cleanup(body) if body.unwinds else body
    cfg = control_flow(body)
    body = with_checked_fakes(body, cfg)
    flows = Flows(body)
    activations = two_phase_borrows(body, cfg)
    live = liveness(body, cfg, flows, activations)
    registers = find_registers(body, live)
    activations = {
        call: [reserved for reserved in reservations if reserved.reference in registers]
        for call, reservations in activations.items()
    }
    reservations = frozenset(r.location for group in activations.values() for r in group)
    checked = find_checked_results(body, registers)
    return BodyContext(
        body,
        cfg,
        flows,
        live,
        Subsets(body, cfg, flows, live),
        TypeLayout(body),
        activations,
        reservations,
        registers,
        checked,
        find_passed_on(body),
    )

"""Changes a graph by annotations, and keeps them. The rules have no other way to change it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from attrs import evolve, frozen

from pcg.analysis.context import BodyContext, Learned
from pcg.analysis.diagnosis import diagnose
from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS, NEVER, Condition
from pcg.graph.edges import Edge, Share
from pcg.graph.effects import apply
from pcg.graph.faults import Cause, Fault, Need
from pcg.graph.graph import Graph, State
from pcg.graph.nodes import GhostNode, Label, Node, PlaceNode, RemoteNode
from pcg.mir.body import Location
from pcg.mir.places import Place
from pcg.mir.types import Type


@frozen
class Transition:
    annotations: tuple[a.Annotation, ...]
    state: State
    """The state after the annotations."""


class Editor:
    def __init__(
        self, context: BodyContext, learned: Learned, state: State, location: Location
    ) -> None:
        self.context = context
        self.learned = learned
        self.graph = Graph(state)
        self.faults: list[Fault] = []
        # The graph and the live set at the last expiry: while both stand, another finds nothing.
        self.expired_state: State | None = None
        self.expired_live = 0
        self._annotations: list[a.Annotation] = []
        self._idle: Transition | None = None
        self.move_to(location)

    def restart(self) -> None:
        """Makes it as new, but for the graph, whose indexes take long to build."""
        self.faults, self.expired_state = [], None

    def move_to(self, location: Location) -> None:
        self.location = location
        self.live = self.context.liveness.before(location)
        self._point, self._labels = location, 0

    def is_live(self, node: Node) -> bool:
        return self.context.is_live(node, self.live)

    def emit(self, annotation: a.Annotation) -> None:
        if annotation.condition != NEVER:
            apply(self.graph, annotation)
            self._annotations.append(annotation)

    def take_annotations(self) -> tuple[a.Annotation, ...]:
        taken, self._annotations = tuple(self._annotations), []
        return taken

    def take_transition(self) -> Transition:
        """Most phases do nothing, and share one."""
        state = self.graph.state
        if self._annotations:
            return Transition(self.take_annotations(), state)
        if self._idle is None or self._idle.state is not state:
            self._idle = Transition((), state)
        return self._idle

    def fresh_label(self) -> Label:
        self._labels += 1
        return Label(self._point, self._labels - 1)

    def ghost(self, role: str, type_: Type | None = None) -> GhostNode:
        return GhostNode(role, self.fresh_label(), type_)

    def add(self, edge: Edge, condition: Condition = ALWAYS, initialised: bool = True) -> None:
        self.emit(a.AddEdge(edge, initialised, condition=condition))

    def remove(self, edge: Edge, condition: Condition, initialised: bool = True) -> None:
        self.emit(a.RemoveEdge(edge, initialised, condition=condition))

    def create(self, node: Node, condition: Condition = ALWAYS, initialised: bool = True) -> None:
        self.emit(a.Create(node, initialised, condition=condition))

    def require(self, share: Share, condition: Condition = ALWAYS) -> None:
        self.emit(a.Require(share, condition=condition))

    def rename(self, names: Mapping[Node, Node]) -> dict[Node, Node]:
        if not names:
            return {}
        renamed = self.graph.with_readers(names)
        self.emit(a.Rename(tuple(renamed.items())))
        return renamed

    def label(self, nodes: Iterable[Node]) -> dict[Node, Node]:
        """Frees the names of those of the nodes that exist, and of the places below them."""
        label = self.fresh_label()
        names: dict[Node, Node] = {}
        for node in nodes:
            if isinstance(node, GhostNode):
                label = self.fresh_label()  # Its label is all that tells it from the others.
            if not isinstance(node, RemoteNode) and self.graph.exists(node) != NEVER:
                tree = self.graph.below(node) if isinstance(node, PlaceNode) else [node]
                names.update({part: evolve(part, label=label) for part in tree})
        return self.rename(names)

    def fault(self, node: Node, need: Need) -> None:
        """Records that `node` lacks a capability, with the likeliest reason."""
        where = (self.location, node, need)
        self.faults.append(diagnose(self.context, self.learned, self.graph, self.live, where))

    def refuse(self, node: Node, need: Need, cause: Cause, place: Place | None = None) -> None:
        """Records a fault whose cause is known, and asks for the node, which is not there."""
        self.faults.append(Fault(self.location, node, need, cause, place=place))
        self.require(Share(node))

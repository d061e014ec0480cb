"""The graphs of one function, and the questions that they answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from pcg.analysis import engine
from pcg.analysis.aliases import may_alias
from pcg.analysis.capabilities import Capabilities
from pcg.analysis.coupling import couple
from pcg.analysis.signature import signature_shape
from pcg.analysis.validity import check_analysis
from pcg.api import paths
from pcg.api.names import annotation_value, with_distinct_names
from pcg.api.places import Places, aliases_of
from pcg.api.slices import choose, slice_value
from pcg.api.state import State
from pcg.api.statements import place_value, statement_value
from pcg.api.values import Annotation, CfgEdge, Edge, Phase, Place, Point, Shape, Slice, Statement
from pcg.errors import InputError
from pcg.graph import annotations as a
from pcg.graph import graph
from pcg.graph.nodes import FutureNode, Node, ProjectionNode, RemoteNode
from pcg.graph.printer import show_node
from pcg.mir import places
from pcg.mir.body import Span
from pcg.mir.printer import show_local, show_statement
from pcg.mir.uses import is_owned
from pcg.rustc import Function
from pcg.slicing.dependence import Dependence
from pcg.slicing.slices import Slicer

Path = Sequence[int]
"""Blocks that follow one another. The joins that they do not pass stay open."""


def analyse(function: Function) -> Analysis:
    """Needs the function's crate to be open; the result does not. Raises `UnsupportedError`."""
    return Analysis(engine.analyse(with_distinct_names(function.body())))


class Analysis:
    """The graph at every point of a function. `analyse` makes it."""

    def __init__(self, result: engine.Analysis) -> None:
        self._result = result
        self._context = result.context
        self._body = result.body
        self._cfg = result.context.cfg
        self._capabilities = Capabilities(result)

    @property
    def name(self) -> str:
        return self._body.name

    def points(self, line: int | None = None) -> tuple[Point, ...]:
        """All statements, or those of one source line. Only a back edge leads to an earlier one."""
        return tuple(
            Point(block, index)
            for block in self._cfg.order
            for index, span in enumerate(self._body.blocks[block].spans)
            if line is None or (span.file, span.line) == (self._body.span.file, line)
        )

    def statement(self, point: Point) -> str:
        return show_statement(self._body, self._body.statement(self._checked(point)))

    def describe(self, point: Point) -> Statement:
        """The statement as a value, where `statement` gives its text."""
        return statement_value(self._body, self._checked(point))

    def place(self, name: str) -> Place:
        """The place as a value."""
        return place_value(self._body, self._places.find(name))

    def span(self, point: Point) -> Span:
        return self._body.span_at(self._checked(point))

    @property
    def cfg_edges(self) -> tuple[CfgEdge, ...]:
        cfg = self._cfg
        return tuple((block, target) for block in cfg.order for target in cfg.successors[block])

    @property
    def loop_heads(self) -> tuple[int, ...]:
        return tuple(block for block in self._cfg.order if block in self._cfg.loops)

    def paths_to(self, point: Point) -> Iterator[tuple[int, ...]]:
        """Each path from the entry that takes no back edge. There may be very many."""
        return paths.paths_to(self._cfg, self._checked(point).block)

    def state(self, point: Point, phase: Phase = Phase.POST_MAIN, *, path: Path = ()) -> State:
        """The graph after one phase of a statement."""
        point, phase = self._checked(point), Phase(phase)
        return self._view(self._result.phases[point][phase].state, point, phase, path)

    def annotations(
        self, point: Point, phase: Phase | None = None, *, path: Path = ()
    ) -> tuple[Annotation, ...]:
        """The operations of one phase of a statement, or of all four."""
        phases = self._result.phases[self._checked(point)]
        chosen = phases if phase is None else [phases[Phase(phase)]]
        found = [annotation for each in chosen for annotation in each.annotations]
        return self._values(found, paths.came_from(self._cfg, path))

    def state_at_block(self, block: int, *, path: Path = ()) -> State:
        """The graph with which a block starts: after a join, or a loop's invariant."""
        start = self._checked(Point(block, 0))
        return self._view(self._result.block_states[block], start, Phase.PRE_OPERANDS, path)

    def state_on_edge(self, source: int, target: int, *, path: Path = ()) -> State:
        """The graph with which `target` starts when it is entered from `source`."""
        start = Point(target, 0)
        choices = paths.came_from(self._cfg, (source, target))
        state = paths.restrict_state(self._result.block_states[target], choices)
        return self._view(state, start, Phase.PRE_OPERANDS, path)

    def annotations_on_edge(
        self, source: int, target: int, *, path: Path = ()
    ) -> tuple[Annotation, ...]:
        """The operations from the last state of `source` to `state_on_edge`."""
        choices = paths.came_from(self._cfg, path) | paths.came_from(self._cfg, (source, target))
        phase = self._result.on_edges.get((source, target))
        found = phase.annotations if phase else ()
        if source in self._cfg.entries[target]:
            found += self._result.loop_entries.get(target, ())
        return self._values(found, choices)

    @property
    def shape(self) -> Shape:
        """The shape of the function's signature."""
        contract = self._result.contract
        futures = [node for node in contract.outputs if isinstance(node, FutureNode)]
        shape = {
            self._in_signature(source): [self._in_signature(target) for target in targets]
            for source, targets in signature_shape(self._context, futures).items()
        }
        return Shape(
            tuple(shape),
            tuple(map(self._in_signature, contract.outputs)),
            tuple((source, target) for source, targets in shape.items() for target in targets),
            tuple(Edge("coupled", sources, targets) for sources, targets in couple(shape)),
        )

    def aliases(self, place: str | Place, point: Point, *, path: Path = ()) -> tuple[str, ...]:
        """The other places that may overlap this one, just before the statement."""
        usable = [each for each in self._places.known.values() if self._is_usable(each, point)]
        before = self._graph_before(point, path)
        return tuple(aliases_of(self._context, before, self._place(place, point), usable))

    def may_alias(
        self, one: str | Place, other: str | Place, point: Point, *, path: Path = ()
    ) -> bool:
        """Whether the two places may overlap, just before the statement."""
        both = self._place(one, point), self._place(other, point)
        return may_alias(self._context, self._graph_before(point, path), *both)

    def slice(self, line: int, column: int | None = None, *, forward: bool = False) -> Slice:
        """What can affect the value at a position of the source, or what it can affect."""
        slicer, file = self._slicer, self._body.span.file
        chosen = choose(self._body, slicer, file, line, column)
        members = slicer.forward(chosen) if forward else slicer.backward(chosen)
        return slice_value(self._body, slicer, members, line)

    def dependencies(self, place: str | Place, point: Point) -> Slice:
        """What can affect a place, or anything behind it, just before the statement."""
        members = self._slicer.of_place(self._place(place, point), self._checked(point))
        return slice_value(self._body, self._slicer, members)

    def problems(self) -> tuple[str, ...]:
        """Each capability that a statement lacks, and each graph that is not well formed."""
        faults = (
            f"{f.location}: `{show_node(self._body, f.node)}` cannot be {f.need.value}"
            f" ({f.cause.value})"
            for f in self._result.faults
        )
        violations = (
            f"{point}: `{show_node(self._body, violation.node)}` {violation.defect.value}"
            for point, violation in check_analysis(self._result)
        )
        return (*faults, *violations)

    def _checked(self, point: Point) -> Point:
        if point not in self._result.phases:
            raise InputError(f"`{self.name}` has no statement at {point}. See `points`.")
        return Point(*point)

    def _view(self, state: graph.State, point: Point, phase: Phase, path: Path) -> State:
        state = paths.restrict_state(state, paths.came_from(self._cfg, path))
        return State(self._body, graph.Graph(state), self._capabilities.at(point, phase, state))

    def _values(
        self, found: Sequence[a.Annotation], choices: paths.CameFrom
    ) -> tuple[Annotation, ...]:
        restricted = paths.restrict_annotations(found, choices)
        return tuple(annotation_value(self._body, annotation) for annotation in restricted)

    def _in_signature(self, node: Node) -> str:
        if isinstance(node, FutureNode):
            return show_node(self._body, node)
        if isinstance(node, RemoteNode):
            return f"{show_local(self._body, node.local)}↓'{node.index}"
        return f"_0↓'{node.index if isinstance(node, ProjectionNode) else 0}"

    @cached_property
    def _slicer(self) -> Slicer:
        return Slicer(Dependence(self._result))

    @cached_property
    def _places(self) -> Places:
        return Places(self._body)

    def _is_usable(self, place: places.Place, point: Point) -> bool:
        live = self._context.liveness.before(self._checked(point))
        return is_owned(place) or live.local(place.local)

    def _place(self, name: str | Place, point: Point) -> places.Place:
        place = self._places.find(str(name))
        if not self._is_usable(place, point):
            raise InputError(
                f"`{show_local(self._body, place.local)}` is not live at {point}, so `{name}` names"
                " nothing there. Ask at a point between its assignment and its last use."
            )
        return place

    def _graph_before(self, point: Point, path: Path) -> graph.Graph:
        state = self._result.phases[self._checked(point)][Phase.PRE_OPERANDS].state
        return graph.Graph(paths.restrict_state(state, paths.came_from(self._cfg, path)))

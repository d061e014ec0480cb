"""What each statement writes, and which cells each of its writes depends on."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

from pcg.analysis.engine import Analysis
from pcg.borrowck.liveness import needed_by_drop
from pcg.graph.graph import EMPTY, Graph
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import RETURN_PLACE, Index, Place
from pcg.mir.types import Kind
from pcg.mir.uses import destinations_of, operands_of, pointers_of, subject_of
from pcg.slicing.cells import Cell, CellMap, Cells
from pcg.slicing.mutability import Mutability
from pcg.slicing.targets import ELSEWHERE, Reached, Targets
from pcg.slicing.untracked import changes_untracked, exposed_cells

_NO_GRAPH = Graph(EMPTY)


class CellWrite(NamedTuple):
    cells: Collection[Cell]
    reads: frozenset[Cell]
    replaces: bool
    """Whether the write is certain, so that what was there before no longer counts."""


class Effect(NamedTuple):
    reads: frozenset[Cell] = frozenset()
    """Those of its writes, those that it branches on, and those that it borrows."""
    writes: tuple[CellWrite, ...] = ()
    forgets: range = range(0)
    """The cells of a local whose storage starts or ends."""


_NO_EFFECT = Effect()


class Effects:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._body = analysis.body
        self.cells = CellMap(analysis.body)
        self._mutability = Mutability(analysis.body.definitions)
        self._targets = Targets(analysis.context, self.cells, self._mutability)
        self._graph_at: tuple[Location | None, Graph] = (None, _NO_GRAPH)

    def of(self, at: Location) -> Effect:
        match statement := self._body.statement(at):
            case s.StorageLive(local) | s.StorageDead(local):
                return Effect(forgets=self.cells.of(local).range)
            case s.Assign(_, s.Borrow(s.BorrowKind.FAKE)):
                return _NO_EFFECT
            case s.Assign(place, rvalue):
                return self._assign(at, place, rvalue)
            case s.Call() | s.Yield() | s.InlineAsm():
                return self._call(at, statement)
            case s.Drop(place):
                return self._drop(at, place)
            case s.Switch(operand) | s.Assert(operand):
                return Effect(self._operand(at, operand))
            case s.Return():
                return Effect(self.value(at, self._body.place(RETURN_PLACE)))
        return _NO_EFFECT

    def seen_by(self, at: Location) -> frozenset[Cell]:
        """What a reader takes a statement to read: also what it borrows, and all behind that."""
        statement = self._body.statement(at)
        shown = statement.operands if isinstance(statement, s.Assert) else ()
        places = [
            op.place for op in (*operands_of(statement), *shown) if not isinstance(op, s.Constant)
        ]
        if isinstance(statement, s.Assign) and (subject := subject_of(statement)):
            places.append(subject)
        elif isinstance(statement, s.Return):
            places.append(self._body.place(RETURN_PLACE))
        return frozenset().union(*(self.whole_value(at, place) for place in places))

    def value(self, at: Location, place: Place) -> frozenset[Cell]:
        return self._address(at, place) | _cells(self._named(at, place))

    def whole_value(self, at: Location, place: Place) -> frozenset[Cell]:
        """The value, and all that the references in it lead to."""
        return self.value(at, place) | _cells(self._behind(at, place))

    def _graph(self, at: Location, place: Place) -> Graph:
        """Just before the operands are read. Most statements need none."""
        if not place.local_type.regions:
            return _NO_GRAPH
        if self._graph_at[0] != at:
            self._graph_at = at, Graph(self._analysis.phases[at][0].state)
        return self._graph_at[1]

    def _named(self, at: Location, place: Place) -> list[Reached]:
        graph = self._graph(at, place) if any(pointers_of(place)) else _NO_GRAPH
        return self._with_untracked(self._targets.of_place(graph, place))

    def _behind(self, at: Location, place: Place) -> list[Reached]:
        found = self._targets.behind(self._graph(at, place), place)
        if self._mutability.shares_untracked(place.type.identity):
            found.append(Reached(ELSEWHERE))
        return self._with_untracked(found)

    def _with_untracked(self, targets: list[Reached]) -> list[Reached]:
        """A string literal is behind no loan either. So such memory counts only if the body has a
        way to change it, and it may then be any local whose address was taken."""
        tracked = [target for target in targets if target.cells != ELSEWHERE]
        if len(tracked) == len(targets) or (exposed := self._exposed) is None:
            return tracked
        is_writable = Reached(ELSEWHERE) in targets
        return targets + [Reached(cells, is_writable) for cells in exposed]

    @cached_property
    def _exposed(self) -> list[Cells] | None:
        if not changes_untracked(self._analysis, self._mutability):
            return None
        return exposed_cells(self._analysis, self._targets)

    def _address(self, at: Location, place: Place) -> frozenset[Cell]:
        """What decides which memory a place names: each pointer on the way, and each index."""
        found: set[Cell] = set()
        for position, _ in pointers_of(place):
            pointer = Place(place.local, place.local_type, place.projections[:position])
            found |= _cells(self._named(at, pointer))
        for step in place.projections:
            if isinstance(step, Index):
                found.update(self.cells.of(step.local).range)
        return frozenset(found)

    def _operand(self, at: Location, operand: s.Operand) -> frozenset[Cell]:
        return frozenset() if isinstance(operand, s.Constant) else self.value(at, operand.place)

    def _assign(self, at: Location, place: Place, rvalue: s.Rvalue) -> Effect:
        address, seen = self._address(at, place), frozenset[Cell]()
        match rvalue:
            case s.Borrow(_, borrowed):
                # The length of a boxed slice goes into the reference.
                is_boxed = not borrowed.type.is_sized and Kind.BOX in [
                    t.kind for t in borrowed.types
                ]
                seen = self.value(at, borrowed)
                reads = seen if is_boxed else self._address(at, borrowed)
            case s.Discriminant(tested):
                tags = (cell for each in self._named(at, tested) for cell in _tag_cells(each))
                reads = self._address(at, tested).union(tags)
            case _:
                operands = operands_of(s.Assign(place, rvalue))
                reads = frozenset().union(*(self._operand(at, each) for each in operands))
        targets = self._named(at, place)
        is_certain = _is_certain(targets)
        writes = self._by_field(at, place, targets[0].cells.range, rvalue) if is_certain else []
        writes = writes or [CellWrite(_cells(targets), reads, is_certain)]
        return Effect(
            reads | address | seen, tuple(w._replace(reads=w.reads | address) for w in writes)
        )

    def _by_field(
        self, at: Location, place: Place, cells: range, rvalue: s.Rvalue
    ) -> list[CellWrite]:
        """In `p = Point { x: a, y: b }; q = p`, only `a` gets to `q.x`."""
        if len(cells) < 2:
            return []
        match rvalue:
            case s.Use(s.Copy(source) | s.Move(source)):
                sources, address = self._named(at, source), self._address(at, source)
                if all(
                    each.cells.is_exact and len(each.cells.range) == len(cells) for each in sources
                ):
                    columns = zip(cells, *(each.cells.range for each in sources), strict=True)
                    return [CellWrite([cell], address.union(read), True) for cell, *read in columns]
            case s.Aggregate(s.AggregateKind.TUPLE | s.AggregateKind.ADT, operands, _, variant):
                fields = [
                    CellWrite(
                        self.cells.of_field(cells, place.type, (variant, index)), reads, False
                    )
                    for index, reads in enumerate(self._operand(at, each) for each in operands)
                ]
                return [CellWrite(cells, frozenset(), True), *fields]
        return []

    def _call(self, at: Location, statement: s.Statement) -> Effect:
        """All that a callee may write depends on all that it may read."""
        places = [each.place for each in operands_of(statement) if not isinstance(each, s.Constant)]
        behind = [target for place in places for target in self._behind(at, place)]
        reads = _cells(behind).union(*(self.value(at, place) for place in places))
        writes = [CellWrite(_cells(each for each in behind if each.is_writable), reads, False)]
        for place in destinations_of(statement):
            targets = self._named(at, place)
            reads |= self._address(at, place)
            writes.append(CellWrite(_cells(targets), reads, _is_certain(targets)))
        return Effect(reads, tuple(writes))

    def _drop(self, at: Location, place: Place) -> Effect:
        """A destructor is a call, but it cannot reach the borrows that rustc lets dangle."""
        context = self._analysis.context
        indices = needed_by_drop(self._body, context.flows, at, place.local)
        if not (indices and place.type.regions):
            return _NO_EFFECT
        behind = self._with_untracked(self._targets.behind(self._graph(at, place), place, indices))
        written = _cells(each for each in behind if each.is_writable)
        reads = self.value(at, place) | _cells(behind)
        return Effect(reads, (CellWrite(written, reads, False),)) if written else _NO_EFFECT


def _cells(targets: Iterable[Reached]) -> frozenset[Cell]:
    return frozenset(cell for target in targets for cell in target.cells.range)


def _tag_cells(target: Reached) -> range:
    return target.cells.range[:1] if target.cells.is_exact else target.cells.range


def _is_certain(targets: list[Reached]) -> bool:
    return len(targets) == 1 and targets[0].cells.is_exact

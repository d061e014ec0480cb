"""Decides where a large function is cut into several methods.

Silicon follows each path on its own and slows down along long ones. At a cut, one method ends by
calling the next, whose precondition is the graph's state there, so both sides are checked.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from attrs import frozen

from pcg.analysis.engine import Analysis
from pcg.graph import annotations as a
from pcg.graph.graph import State
from pcg.mir import statements as s
from pcg.mir.body import Location

# Sizes count annotations and assignments: roughly, Silver statements.
_ONE_METHOD = 500
"""The most that all paths together may cost without any cut."""
_LONGEST_PATH = 150
_LARGEST_METHOD = 250
"""Silicon's time for each statement grows with the number of the method's variables."""
_FEWEST_PATHS = 4
"""A join of fewer paths is not worth a cut."""
_SMALL_TAIL = 24
"""An ending of at most this cost is repeated in each method that reaches it."""
_LONGEST_PIECE = 60


@frozen
class Piece:
    """A block, or a stretch of a long one."""

    start: Location
    stop: int
    size: int
    next: tuple[Location, ...]


@frozen
class Plan:
    pieces: Mapping[Location, Piece]
    """In reverse postorder."""
    cuts: tuple[Location, ...]

    def method_at(self, start: Location) -> list[Piece]:
        """The pieces of the method that begins at the entry or at a cut."""
        reached, stops = {start}, set(self.cuts)
        pending = [start]
        while pending:
            fresh = set(self.pieces[pending.pop()].next) - reached - stops
            reached |= fresh
            pending += fresh
        return [piece for piece in self.pieces.values() if piece.start in reached]


def point_name(location: Location) -> str:
    return f"bb{location.block}" + (f"_{location.statement}" if location.statement else "")


def state_before(analysis: Analysis, location: Location) -> State:
    if location.statement == 0:
        return analysis.block_states[location.block]
    return analysis.phases[Location(location.block, location.statement - 1)][-1].state


def plan_cuts(analysis: Analysis) -> Plan:
    pieces = {
        piece.start: piece for b in analysis.context.cfg.order for piece in _pieces(analysis, b)
    }
    rank = {start: position for position, start in enumerate(pieces)}
    entries: dict[Location, list[Location]] = {start: [] for start in pieces}
    back_edges = []
    remaining: dict[Location, int] = {}
    for start, piece in reversed(pieces.items()):
        cost = piece.size
        for target in piece.next:
            if rank[target] > rank[start]:
                entries[target].append(start)
                cost += remaining[target]
            else:
                back_edges.append((start, target))
                cost += _SMALL_TAIL + 1
        remaining[start] = min(cost, 10 * _ONE_METHOD)
    if remaining[Location(0, 0)] <= _ONE_METHOD:
        return Plan(pieces, ())

    heads: set[Location] = set()
    while True:
        method = _assign_methods(analysis, pieces, entries, remaining, heads)
        # A loop that spans several methods recurses through its head.
        split = {head for tail, head in back_edges if method[tail] != method[head]} - heads
        if not split:
            cuts = (start for start in pieces if method[start] == start and entries[start])
            return Plan(pieces, tuple(cuts))
        heads |= split


def _assign_methods(
    analysis: Analysis,
    pieces: Mapping[Location, Piece],
    entries: Mapping[Location, list[Location]],
    remaining: Mapping[Location, int],
    forced: set[Location],
) -> dict[Location, Location]:
    method: dict[Location, Location] = {}
    paths: dict[Location, int] = {}
    length: dict[Location, int] = {}
    size: Counter[Location] = Counter()
    for start, piece in pieces.items():
        before = entries[start]
        paths[start] = sum(paths[source] for source in before)
        length[start] = max((length[source] for source in before), default=0)
        is_cut = start in forced or not before
        if not is_cut and remaining[start] > _SMALL_TAIL:
            state = state_before(analysis, start)
            weight = len(state.edges) + len(state.roots)
            is_cut = len({method[source] for source in before}) > 1 or (
                remaining[start] > _SMALL_TAIL + 2 * weight
                and (
                    (len(before) > 1 and paths[start] >= _FEWEST_PATHS)
                    or length[start] > _LONGEST_PATH + 2 * weight
                    or size[method[before[0]]] > _LARGEST_METHOD + 2 * weight
                )
            )
        if is_cut:
            paths[start], length[start] = 1, 0
        method[start] = start if is_cut else method[before[0]]
        length[start] += piece.size
        size[method[start]] += piece.size
    return method


def _size(annotations: Iterable[a.Annotation]) -> int:
    return sum(not isinstance(each, a.ForgetEdge | a.ForgetRoot) for each in annotations)


def _pieces(analysis: Analysis, block: s.BlockId) -> list[Piece]:
    statements = analysis.body.blocks[block].statements
    pieces = []
    start = size = 0
    for index, statement in enumerate(statements):
        if size >= _LONGEST_PIECE:
            pieces.append(Piece(Location(block, start), index, size, (Location(block, index),)))
            start, size = index, 0
        phases = analysis.phases[Location(block, index)]
        size += sum(_size(phase.annotations) for phase in phases) + isinstance(statement, s.Switch)
    successors = analysis.context.cfg.successors[block]
    size += sum(
        _size(analysis.on_edges[block, b].annotations)
        for b in successors
        if (block, b) in analysis.on_edges
    )
    targets = tuple(Location(target, 0) for target in successors)
    return [*pieces, Piece(Location(block, start), len(statements), size, targets)]

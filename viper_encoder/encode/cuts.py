"""Decides where a large function is cut into several methods.

Silicon follows each path on its own, so it proves what comes after a join once for each way in. It
also slows down along a long path. At a cut, one method ends by calling the next, whose precondition
is the graph's state there. Both sides are checked, and what follows is proved only once.

Going backwards, a point is cut where that costs less than proving the rest again. A state that
depends on how a join was entered has several cases, and so has a precondition made from it:

    let r = if c { &mut a } else { &mut b };   // two paths arrive, but there are two cases: no gain
    *r += 1;                                   // `r` expires: two paths, one case, worth a cut
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from pcg.analysis.engine import Analysis
from pcg.mir.body import Location
from viper_encoder import silver as v
from viper_encoder.encode.blocks import Piece
from viper_encoder.encode.invariants import joins_before, state_before

# Costs are rough shares of Silicon's time, from methods that repeat one kind of statement.
_COSTS: Mapping[type, int] = {v.Assign: 0, v.SmokePoint: 0, v.Fold: 3, v.Unfold: 3, v.Package: 12}
_USUAL_COST = 2
_IN_PACKAGE = 3
"""A factor. There, Silicon searches several heaps for each resource."""
_BRANCH = 5
_METHOD = 20
_CLAUSE = 3
"""To state one clause of a contract or invariant, or to check it."""
_LONGEST_REPEAT = 100
_LONGEST_PATH = 400
"""Beyond this, the time for each statement grows with those before it."""


def plan_cuts(analysis: Analysis, pieces: Mapping[Location, Piece]) -> list[Location]:
    cases = {start: 2 ** len(joins_before(analysis, start)) for start in pieces}
    arriving: Counter[Location | None] = Counter()
    for start, piece in pieces.items():
        for each in piece.exits:
            arriving[each.target] += 0 if each.is_back_edge else cases[start]
    contract = analysis.contract
    promise = _CLAUSE * (len(contract.inputs) + len(contract.outputs))
    total: dict[Location | None, int] = {None: promise}
    """From a piece to the ends of its method, along all paths together."""
    longest = dict(total)
    cuts: list[Location] = []
    for start, piece in reversed(list(pieces.items())):
        own = _cost(piece.code) + _BRANCH * (len(piece.exits) - 1)
        totals, lengths = [own], []
        for code, target, is_back_edge in piece.exits:
            closing = _state_cost(analysis, target) if target and is_back_edge else None
            totals.append(_cost(code) + (total[target] if closing is None else closing))
            lengths.append(_cost(code) + (longest[target] if closing is None else closing))
        total[start], longest[start] = sum(totals), own + max(lengths)

        state = _state_cost(analysis, start)
        loop = analysis.context.cfg.loops.get(start.block, ()) if start.statement == 0 else ()
        if loop:
            total[start] += 2 * state
        price = _METHOD + (2 * cases[start] + arriving[start]) * (state + promise)
        # A loop that spans several methods recurses through its head.
        must_cut = any(cut.block in loop for cut in cuts) if loop else False
        saving = (arriving[start] - cases[start]) * total[start]
        if arriving[start] and (must_cut or max(saving, longest[start] - _LONGEST_PATH) > price):
            cuts.append(start)
            total[start] = longest[start] = state + promise
    return _without_repeats(pieces, set(cuts), total)


def _without_repeats(
    pieces: Mapping[Location, Piece], cuts: set[Location], total: Mapping[Location | None, int]
) -> list[Location]:
    """Code that two methods reach is written out in both, unless it is long. Then it is cut."""
    methods: defaultdict[Location | None, set[Location]] = defaultdict(set)
    for start, piece in pieces.items():
        if len(methods[start]) > 1 and total[start] > _LONGEST_REPEAT:
            cuts.add(start)
        if start in cuts or not methods[start]:
            methods[start] = {start}
        for each in piece.exits:
            if not each.is_back_edge:
                methods[each.target] |= methods[start]
    return [start for start in pieces if start in cuts]


def _state_cost(analysis: Analysis, location: Location) -> int:
    state = state_before(analysis, location)
    return _CLAUSE * (len(state.edges) + len(state.roots)) // 2


def _cost(code: Iterable[v.Statement]) -> int:
    return sum(
        _COSTS.get(type(each), _USUAL_COST)
        + (_BRANCH + _cost(each.body) if isinstance(each, v.If) else 0)
        + (_IN_PACKAGE * _cost(each.body) if isinstance(each, v.Package) else 0)
        for each in code
    )

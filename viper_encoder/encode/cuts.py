"""Decides where a large function is cut into several methods.

Silicon follows each path on its own, so it proves what comes after a join once for each way in. It
also slows down along a long path. At a cut, one method ends by calling the next, whose precondition
is the graph's state there. Both sides are checked, and what follows is proved only once.

Going backwards, a join is cut where that costs less than proving the rest again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from pcg.analysis.engine import Analysis
from pcg.mir.body import Location
from viper_encoder import silver as v
from viper_encoder.encode.blocks import Piece
from viper_encoder.encode.invariants import state_before

# Costs are Silicon's time, measured for each kind of statement, in units of one `assert`.
_COSTS: Mapping[type, int] = {v.Assign: 0, v.SmokePoint: 0, v.Fold: 3, v.Unfold: 3, v.Package: 12}
_USUAL_COST = 2
_BRANCH = 5
_METHOD = 40
_CLAUSE = 3
"""To state one clause of a contract or invariant, or to check it."""
_LONGEST_PATH = 400
"""Beyond this, the time for each statement grows with those before it."""


def plan_cuts(analysis: Analysis, pieces: Mapping[Location, Piece]) -> list[Location]:
    exits = (each for piece in pieces.values() for each in piece.exits)
    entries = Counter(each.target for each in exits if not each.is_back_edge)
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
        price = _METHOD + 2 * (state + promise) + entries[start] * (state + promise)
        # A loop that spans several methods recurses through its head.
        must_cut = any(cut.block in loop for cut in cuts) if loop else False
        saving = (entries[start] - 1) * total[start]
        if entries[start] and (must_cut or max(saving, longest[start] - _LONGEST_PATH) > price):
            cuts.append(start)
            total[start] = longest[start] = state + promise
    return cuts[::-1]


def _state_cost(analysis: Analysis, location: Location) -> int:
    state = state_before(analysis, location)
    return _CLAUSE * (len(state.edges) + len(state.roots)) // 2


def _cost(code: Iterable[v.Statement]) -> int:
    return sum(
        _COSTS.get(type(each), _USUAL_COST)
        + (_cost(each.body) if isinstance(each, v.If | v.Package) else 0)
        for each in code
    )

"""Runs loop-free MIR on terms instead of values, which turns it into one term.

    bb0: _2 = Lt(i, n); switch _2 -> [false: bb2, bb1]
    bb1: _0 = f(i); goto bb3                                     if i < n { f(i) } else { true }
    bb2: _0 = true; goto bb3

The branches of a switch run up to the block where they all meet again, and are merged there.
"""

from __future__ import annotations

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Body, Span
from pcg.mir.places import RETURN_PLACE, Index, Local
from pcg.mir.types import BOOL, UNIT, Kind
from pcg.mir.uses import places_of, successors_of
from pcg.specs import terms as t
from pcg.specs.markers import final_marker
from pcg.specs.steps import ClauseSite, State, Stepper

_EXIT: mir.BlockId = -2
_LARGEST_TERM = 20_000

_Outcome = State | t.Panic | None
"""None is a branch that cannot be taken."""


def evaluate(body: Body, start: mir.BlockId, frame: ClauseSite, state: State) -> tuple[t.Term, ...]:
    """What the code from `start` returns, or else the arguments of its final marker."""
    outcome = _Evaluator(body, start, Stepper(body, frame)).run(start, _EXIT, state)
    if not isinstance(outcome, dict):
        return (t.Panic(body.variables[RETURN_PLACE].type),)
    results = [outcome[k] for k in (RETURN_PLACE, *Stepper.ARGUMENTS) if k in outcome]
    panics = outcome.get(Stepper.PANICS, t.FALSE)
    terms = tuple(t.choose(panics, t.Panic(term.type), term) for term in results)
    if any(_size(term, {}) > _LARGEST_TERM for term in terms):
        raise UnsupportedError("a specification or pure function of this size", body.span)
    return terms


def calls_made(body: Body, state: State) -> list[t.Call]:
    """By a whole function, on the paths that return."""
    stepper = Stepper(body, ClauseSite.ENTRY)
    _Evaluator(body, 0, stepper).run(0, _EXIT, state)
    return list(dict.fromkeys(stepper.calls))


def blocks_from(body: Body, start: mir.BlockId) -> list[mir.BlockId]:
    """Each after all of its successors. Raises `UnsupportedError` at a loop."""
    finished: dict[mir.BlockId, None] = {}
    path = {start: list(successors_of(body.blocks[start].statements[-1]))}
    while path:
        pending = next(reversed(path.values()))
        if not pending:
            finished[path.popitem()[0]] = None
        elif (target := pending.pop()) in path:
            span = body.blocks[target].spans[-1]
            raise UnsupportedError("a loop in a specification or a pure function", span)
        elif target not in finished:
            path[target] = list(successors_of(body.blocks[target].statements[-1]))
    return list(finished)


class _Evaluator:
    def __init__(self, body: Body, start: mir.BlockId, stepper: Stepper) -> None:
        self._body = body
        self._stepper = stepper
        self._later: dict[mir.BlockId, tuple[mir.BlockId, ...]] = {_EXIT: (_EXIT,)}
        """For a block that can reach the exit, the blocks on every path there, itself first."""
        self._used: dict[mir.BlockId, frozenset[Local]] = {_EXIT: frozenset([RETURN_PLACE])}
        self._known: dict[object, _Outcome] = {}
        for block in blocks_from(body, start):
            self._survey(block)

    def _survey(self, block: mir.BlockId) -> None:
        statements = self._body.blocks[block].statements
        successors = (_EXIT,) if self._is_end(statements[-1]) else successors_of(statements[-1])
        if paths := [self._later[each] for each in successors if each in self._later]:
            self._later[block] = (block, *(b for b in paths[0] if all(b in p for p in paths[1:])))
        places = [place for statement in statements for place in places_of(statement)]
        indices = (s.local for place in places for s in place.projections if isinstance(s, Index))
        own = frozenset([*(place.local for place in places), *indices])
        self._used[block] = own.union(*(self._used[each] for each in successors))

    def _is_end(self, terminator: mir.Statement) -> bool:
        return isinstance(terminator, mir.Return) or final_marker(terminator) is not None

    def run(self, block: mir.BlockId, stop: mir.BlockId, state: State) -> _Outcome:
        if block not in self._later:
            last = self._body.blocks[block].statements[-1]
            if isinstance(last, mir.Goto):
                return self.run(last.target, stop, state)
            return None if isinstance(last, mir.Unreachable) else t.Panic(UNIT)
        # Branches that differ only in their own temporaries share the rest of the work.
        state = {k: term for k, term in state.items() if k < 0 or k in self._used[block]}
        key = (block, stop, frozenset(state.items()))
        if key not in self._known:
            self._known[key] = self._run(block, stop, state)
        return self._known[key]

    def _run(self, block: mir.BlockId, stop: mir.BlockId, state: State) -> _Outcome:
        while block != stop:
            code = self._body.blocks[block]
            for statement, span in zip(code.statements, code.spans, strict=True):
                self._stepper.step(statement, span, state)
            following = self._later[block][1]
            if isinstance(switch := code.statements[-1], mir.Switch):
                merged = self._switch(switch, following, state, code.spans[-1])
                if not isinstance(merged, dict):
                    return merged
                state = dict(merged)
            block = following
        return {k: term for k, term in state.items() if k < 0 or k in self._used[stop]}

    def _switch(self, switch: mir.Switch, join: mir.BlockId, state: State, span: Span) -> _Outcome:
        tested = self._stepper.operand(switch.operand, state, span)
        if (known := t.number_of(tested)) is not None:
            return self.run(dict(switch.cases).get(known, switch.otherwise), join, state)
        merged = self.run(switch.otherwise, join, state)
        for value, target in reversed(switch.cases):
            taken = self.run(target, join, state)
            if t.plain(tested.type).kind is Kind.BOOL:
                merged = _merge(tested, *((taken, merged) if value else (merged, taken)))
            else:
                merged = _merge(_equals(tested, value), taken, merged)
        return merged


def _equals(tested: t.Term, value: int) -> t.Term:
    return t.Operation(BOOL, mir.Operator.EQ, (tested, t.number(t.plain(tested.type), value)))


def _merge(condition: t.Term, then: _Outcome, otherwise: _Outcome) -> _Outcome:
    if then is None or otherwise is None:
        return otherwise if then is None else then
    if isinstance(then, t.Panic) and isinstance(otherwise, t.Panic):
        return then
    panics = (_panics(then), _panics(otherwise))
    states = [each for each in (then, otherwise) if isinstance(each, dict)]
    first, last = states[0], states[-1]
    merged = {k: t.choose(condition, first[k], last[k]) for k in first if k in last}
    return {**merged, Stepper.PANICS: t.choose(condition, *panics)}


def _panics(outcome: State | t.Panic) -> t.Term:
    return t.TRUE if isinstance(outcome, t.Panic) else outcome.get(Stepper.PANICS, t.FALSE)


def _size(term: t.Term, known: dict[t.Term, int]) -> int:
    if term not in known:
        known[term] = 1 + sum(_size(child, known) for child in t.children(term))
    return known[term]

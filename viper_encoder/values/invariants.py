"""Chooses loop invariants: of many candidates, those that hold together, and that a check needs.

Candidates that Z3 can refute are dropped until the rest hold (Houdini; Flanagan and Leino, 2001).
The choice is then written into the proof, where Silicon checks it like anything else.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from attrs import frozen

from viper_encoder import silver as v
from viper_encoder.silver.trees import subexpressions
from viper_encoder.values import terms
from viper_encoder.values.candidates import Candidate, candidates
from viper_encoder.values.checks import of_inferred_invariant
from viper_encoder.values.run import Run
from viper_encoder.values.slicing import NeededSteps
from viper_encoder.values.solver import NoAnswerError, Solver, open_solver
from viper_encoder.values.trace import Fact, Loop, LoopPoint, Obligation, TraceStep

_MOST_CANDIDATES = 1500


@frozen(eq=False)
class _Guess:
    loop: Loop
    claim: Candidate
    is_assumed: v.Variable


@frozen(eq=False)
class _Duty:
    """A point at which a loop's invariant must hold."""

    is_reached: v.Variable
    holds: dict[_Guess, v.Variable]


def with_invariants(
    run: Run, goals: Sequence[Obligation]
) -> tuple[list[TraceStep], list[Obligation]]:
    """The steps of the run's trace, with each `LoopPoint` replaced, and the goals that are still
    not proved then."""
    steps = run.trace.steps
    first = next((s.order for s in steps if isinstance(s, LoopPoint) and s.loop.head), None)
    later = [each for each in goals if first is not None and each.order > first]
    chosen: list[_Guess] = []
    proved: list[Obligation] = []
    if later:
        with suppress(NoAnswerError):
            chosen, proved = _choose(run, [s for s in steps if _bears_on(s, later)], later)
    expanded = [each for step in steps for each in _expanded(step, chosen)]
    return expanded, [each for each in goals if each not in proved]


def _bears_on(step: TraceStep, goals: Sequence[Obligation]) -> bool:
    """False for a loop that starts after the last goal."""
    return not isinstance(step, LoopPoint) or step.loop.order < goals[-1].order


def _expanded(step: TraceStep, chosen: Sequence[_Guess]) -> Iterator[TraceStep]:
    if not isinstance(step, LoopPoint):
        yield step
        return
    claims = [each.claim(step.measures) for each in chosen if each.loop is step.loop]
    claim = terms.conjoin(*dict.fromkeys(claims))
    if claims and step.which == "head":
        yield Fact(step.guard, step.order, step.position, claim, "invariant", None)
    elif claims:
        position = step.loop.position
        check = of_inferred_invariant(position.span, position.location)
        yield Obligation(step.guard, step.order, position, claim, check)


def _choose(
    run: Run, steps: Sequence[TraceStep], goals: Sequence[Obligation]
) -> tuple[list[_Guess], list[Obligation]]:
    """Also gives the goals that these prove."""
    needed = _slice(run, steps, goals)
    loops = list(dict.fromkeys(step.loop for step in steps if isinstance(step, LoopPoint)))
    offered = [
        (loop, claim)
        for loop in loops
        for claim in candidates(loop, needed, _compared(needed, loop))
    ][:_MOST_CANDIDATES]
    if not offered:
        return [], []
    needed.need(claim(loop.head) for loop, claim in offered)
    with open_solver(run) as solver:
        guesses = [_Guess(loop, claim, solver.flag()) for loop, claim in offered]
        duties, failures = _describe(solver, steps, needed, guesses, goals)
        holding = _holding(solver, duties, guesses)
        assumed = [each.is_assumed for each in holding]
        proved = [each for each in goals if solver.check([failures[each], *assumed]) == "unsat"]
        return _useful(solver, duties, [failures[each] for each in proved], holding), proved


def _slice(run: Run, steps: Sequence[TraceStep], goals: Sequence[Obligation]) -> NeededSteps:
    """What the goals need, and then what that is made from, before the loop and within it."""
    needed = NeededSteps(run.trace, goals)
    points = [step for step in steps if isinstance(step, LoopPoint)]
    size = -1
    while size != (size := len(needed.chains)):
        for point in points:
            for head, own in zip(point.loop.head, point.measures, strict=True):
                if needed.mentions(head.term):
                    needed.need([point.guard, own.term, own.condition])
    return needed


def _compared(needed: NeededSteps, loop: Loop) -> list[v.Expression]:
    """The sides of the comparisons that are made from the loop's start on."""
    items = [(each.order, [each.definition]) for each in needed.symbols.values() if each.definition]
    items += (
        (step.order, [step.guard, *([step.claim] if isinstance(step, Obligation) else [])])
        for step in needed.trace.steps
        if step in needed.steps or (isinstance(step, LoopPoint) and step.loop is loop)
    )
    later = (
        term
        for order, own in sorted(items, key=lambda i: i[0])
        if order > loop.order
        for term in own
    )
    sides = (
        side
        for each in subexpressions(later)
        if isinstance(each, v.Operation) and terms.is_comparison(each)
        for side in each.operands
    )
    return [side for side in dict.fromkeys(sides) if needed.trace.is_integer(side)]


def _describe(
    solver: Solver,
    steps: Sequence[TraceStep],
    needed: NeededSteps,
    guesses: Sequence[_Guess],
    goals: Sequence[Obligation],
) -> tuple[list[_Duty], dict[Obligation, v.Variable]]:
    """Gives the duties, and for each goal a flag that says that it fails."""
    duties, failures = [], {}
    known: list[v.Expression] = []

    def reaching(*conditions: v.Expression) -> v.Variable:
        known[:] = [solver.flag(v.conjoin(known))]
        return solver.flag(terms.conjoin(*known, *conditions))

    for step in steps:
        if isinstance(step, Fact | Obligation) and step in needed.steps:
            if isinstance(step, Obligation) and step in goals:
                failures[step] = reaching(step.guard, terms.not_(step.claim))
            known.append(terms.implies(step.guard, step.claim))
        elif isinstance(step, LoopPoint):
            own = {each: each.claim(step.measures) for each in guesses if each.loop is step.loop}
            if own and step.which == "head":
                claims = (v.implies(each.is_assumed, claim) for each, claim in own.items())
                known.append(v.implies(step.guard, v.conjoin(claims)))
            elif own:
                holds = {each: solver.flag(claim) for each, claim in own.items()}
                duties.append(_Duty(reaching(step.guard), holds))
    return duties, failures


def _holding(solver: Solver, duties: Sequence[_Duty], guesses: Sequence[_Guess]) -> list[_Guess]:
    alive = dict.fromkeys(guesses)
    count = -1
    while count != (count := len(alive)):
        if solver.is_spent:
            return []
        for duty in duties:
            while own := [each for each in duty.holds if each in alive]:
                if not (refuted := _refuted(solver, duty, own, list(alive))):
                    break
                for each in refuted:
                    del alive[each]
    return list(alive)


def _refuted(
    solver: Solver, duty: _Duty, own: Sequence[_Guess], alive: Sequence[_Guess]
) -> Sequence[_Guess]:
    """Some of the loop's guesses that may be false at the point. None if all hold there."""
    flags = [duty.holds[each] for each in own]
    broken = solver.flag(v.not_(v.conjoin(flags)))
    if solver.check([duty.is_reached, broken, *(each.is_assumed for each in alive)]) == "unsat":
        return ()
    try:
        names = solver.falsified(flags)
    except NoAnswerError:
        names = set()
    return [each for each in own if duty.holds[each].name in names] or own


def _useful(
    solver: Solver, duties: Sequence[_Duty], failures: Sequence[v.Variable], holding: list[_Guess]
) -> list[_Guess]:
    """Those that prove a check, and those that keep these true."""
    chosen: dict[_Guess, None] = {}
    pending = [[each] for each in failures]
    while pending and len(chosen) < len(holding):
        flags = pending.pop(0)
        for guess in _enough(solver, flags, list(chosen), holding):
            chosen[guess] = None
            broken = ((d, solver.flag(v.not_(d.holds[guess]))) for d in duties if guess in d.holds)
            pending = [[duty.is_reached, flag] for duty, flag in broken] + pending
    return [each for each in holding if each in chosen]


def _enough(
    solver: Solver, flags: Sequence[v.Variable], chosen: Sequence[_Guess], holding: list[_Guess]
) -> list[_Guess]:
    """A few more guesses with which the flags cannot all be true."""

    def refutes(more: Sequence[_Guess]) -> bool:
        return solver.check([*flags, *(each.is_assumed for each in (*chosen, *more))]) == "unsat"

    others = [each for each in holding if each not in chosen]
    if refutes([]):
        return []
    if not refutes(others):
        return others  # Z3 has shown it before, and has now run out of time.
    core = solver.core()
    more = [each for each in others if each.is_assumed.name in core]
    for each in more[::-1] if len(more) > 1 else ():
        if refutes(fewer := [other for other in more if other is not each]):
            more = fewer
    return more

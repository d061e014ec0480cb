"""Chooses loop invariants: of many candidates, those that hold together, and that a check needs.

Candidates that Z3 can refute are dropped until the rest hold (Houdini; Flanagan and Leino, 2001).
The choice is then written into the proof, where Silicon checks it like anything else.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve, frozen

from viper_encoder import silver as v
from viper_encoder.silver.trees import children, subexpressions, variables_in
from viper_encoder.values.infer.candidates import Candidate, candidates
from viper_encoder.values.infer.sums import sums
from viper_encoder.values.smt.solver import Answer, Solver, open_solver
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.checks import of_inferred
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import Fact, Loop, LoopPoint, Obligation, Phase, Step, Trace

_MOST_CANDIDATES = 1500


@frozen(eq=False)
class _Guess:
    loop: Loop
    claim: Candidate
    is_chosen: v.Variable


@frozen(eq=False)
class _Duty:
    """A point at which a loop's invariant must hold."""

    is_broken: v.Variable
    holds: dict[_Guess, v.Variable]


def with_invariants(trace: Trace, goals: Sequence[Obligation]) -> tuple[Trace, list[Obligation]]:
    """The trace with each `LoopPoint` replaced, and the goals that are still not proved then."""
    points = [step for step in trace.steps if isinstance(step, LoopPoint)]
    first = next((each.order for each in points if each.measures), None)
    chosen, proved = list[_Guess](), list[Obligation]()
    if later := [each for each in goals if first is not None and each.order > first]:
        points = [each for each in points if each.loop.order < later[-1].order]
        chosen, proved = _choose(trace, points, later)
    steps = tuple(each for step in trace.steps for each in _expanded(step, chosen))
    return evolve(trace, steps=steps), [each for each in goals if each not in proved]


def _expanded(step: Step, chosen: Sequence[_Guess]) -> Iterator[Step]:
    if not isinstance(step, LoopPoint):
        yield step
    elif claims := [each.claim(step.measures) for each in chosen if each.loop is step.loop]:
        yield _stating(step, terms.conjoin(*dict.fromkeys(claims)))


def _stating(point: LoopPoint, claim: v.Expression) -> Fact | Obligation:
    if point.phase is Phase.HEAD:
        return Fact(point.guard, point.order, point.position, claim, "invariant")
    position = point.loop.position
    check = of_inferred(position.span, position.location)
    return Obligation(point.guard, point.order, position, claim, check)


def _choose(
    trace: Trace, points: Sequence[LoopPoint], goals: Sequence[Obligation]
) -> tuple[list[_Guess], list[Obligation]]:
    """Also gives the goals that these prove."""
    needed = _slice(trace, points, goals)
    backs = {each.loop: each.measures for each in points if each.phase is Phase.BACK}
    offered = [
        (loop, claim)
        for loop in dict.fromkeys(each.loop for each in points)
        for claim in (
            *candidates(loop, backs.get(loop, ()), needed, _compared(needed, loop)),
            *sums(loop, backs.get(loop, ()), needed),
        )
    ][:_MOST_CANDIDATES]
    if not offered:
        return [], []
    needed.need(claim(loop.head) for loop, claim in offered)
    with open_solver(trace) as solver:
        guesses = [_Guess(loop, claim, solver.flag()) for loop, claim in offered]
        steps: list[Step] = [*needed.claims]
        holds: dict[Step, dict[_Guess, v.Variable]] = {}
        for point in points:
            own = {g: solver.flag(g.claim(point.measures)) for g in guesses if g.loop is point.loop}
            steps.append(_stating(point, v.conjoin(v.implies(g.is_chosen, own[g]) for g in own)))
            holds[steps[-1]] = own
        ends = dict(solver.endings(sorted(steps, key=lambda each: each.order)))
        duties = [_Duty(flag, holds[step]) for step, flag in ends.items() if holds.get(step)]
        holding = _holding(solver, duties, guesses)
        flags = [each.is_chosen for each in holding]
        proved = [each for each in goals if solver.refutes(ends[each], *flags)]
        return _useful(solver, duties, [ends[each] for each in proved], holding), proved


def _slice(trace: Trace, points: Sequence[LoopPoint], goals: Sequence[Obligation]) -> NeededSteps:
    """What the goals need, and then what that is made from, before the loop and within it."""
    needed, size = NeededSteps(trace, goals), -1
    while size != (size := len(needed.chains)):
        for point in points:
            for head, own in zip(point.loop.head, point.measures, strict=True):
                if needed.mentions(head.term):
                    needed.need([point.guard, own.term, own.condition])
    return needed


def _compared(needed: NeededSteps, loop: Loop) -> list[v.Expression]:
    """The integer sides of the comparisons that are made from the loop's start on."""
    items = [(each.order, [each.definition]) for each in needed.symbols.values() if each.definition]
    items += (
        (step.order, [step.guard, *([step.claim] if isinstance(step, Obligation) else [])])
        for step in needed.trace.steps
        if step in needed.steps or (isinstance(step, LoopPoint) and step.loop is loop)
    )
    items.sort(key=lambda item: item[0])
    later = (term for order, own in items if order > loop.order for term in own)
    comparisons = (each for each in subexpressions(later) if terms.is_comparison(each))
    sides = dict.fromkeys(side for each in comparisons for side in children(each))
    closed = (each for each in sides if needed.trace.symbols.keys() >= set(variables_in([each])))
    return [side for side in closed if needed.trace.sort_of(side) == v.INT]


def _holding(solver: Solver, duties: Sequence[_Duty], guesses: Sequence[_Guess]) -> list[_Guess]:
    alive, count = dict.fromkeys(guesses), -1
    while count != (count := len(alive)):
        for duty in duties:
            while own := [each for each in duty.holds if each in alive]:
                answer = solver.ask([duty.is_broken, *(each.is_chosen for each in alive)])
                if answer is Answer.IMPOSSIBLE:
                    break
                if answer is Answer.UNKNOWN and solver.is_spent:
                    return []
                if answer is Answer.UNKNOWN:  # Z3 keeps what it has learned for the next try.
                    continue
                for each in [guess for guess in own if not solver.value(duty.holds[guess])] or own:
                    del alive[each]
                    solver.assume(v.not_(each.is_chosen))
    return list(alive)


def _useful(
    solver: Solver, duties: Sequence[_Duty], failures: Sequence[v.Variable], holding: list[_Guess]
) -> list[_Guess]:
    """Those that prove a check, and those that keep these true."""
    chosen: dict[_Guess, None] = {}
    pending = [[each] for each in failures]
    while pending and len(chosen) < len(holding):
        for guess in _enough(solver, pending.pop(0), list(chosen), holding):
            chosen[guess] = None
            broken = ((d, solver.flag(v.not_(d.holds[guess]))) for d in duties if guess in d.holds)
            pending = [[duty.is_broken, flag] for duty, flag in broken] + pending
    return [each for each in holding if each in chosen]


def _enough(
    solver: Solver, flags: Sequence[v.Variable], chosen: Sequence[_Guess], holding: list[_Guess]
) -> list[_Guess]:
    """A few more guesses with which the flags cannot all be true."""

    def refutes(more: Sequence[_Guess]) -> bool:
        return solver.refutes(*flags, *(each.is_chosen for each in (*chosen, *more)))

    others = [each for each in holding if each not in chosen]
    if refutes([]):
        return []
    if not refutes(others):
        return others  # Z3 has shown it before, and has now reached its limit.
    core = solver.core()
    more = [each for each in others if each.is_chosen in core]
    for each in more[::-1] if len(more) > 1 else ():
        if refutes(fewer := [other for other in more if other is not each]):
            more = fewer
    return more

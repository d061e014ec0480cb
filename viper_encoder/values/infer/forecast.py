"""Asks Z3 which checks hold, and why. Only the others cost any further search.

A parser's checks all mention the length of its input, so by their variables alone they depend on
every step. Silicon would take many seconds over those, and nobody could read them. So a long proof
keeps just the reasons. Leaving out a fact can lose a proof, but never gain one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.silver.trees import subexpressions
from viper_encoder.values.smt.solver import Answer, open_solver
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import Claim, Obligation, Trace

_LONG = 60
"""Steps."""


def doubtful_goals(trace: Trace) -> list[Obligation]:
    """Those that do not follow from the steps before them."""
    goals = dict.fromkeys(each for each in trace.goals if terms.decide(each.claim) != v.TRUE)
    found = []
    if goals:
        with open_solver(trace) as solver:
            for step, ends in solver.endings(NeededSteps(trace, goals).claims):
                if step in goals and not solver.refutes(ends):
                    found.append(step)
                solver.assume(v.not_(ends))
    return found


def trimmed(trace: Trace) -> Trace:
    """A refutation holds if Silicon fails, so it needs all the facts. A quantifier of the user's
    may need them too, to be set off in Silicon."""
    goals = trace.goals
    claims = NeededSteps(trace, goals).claims
    if len(claims) <= _LONG or any(each.check and each.check.must_fail for each in goals):
        return trace
    if any(isinstance(each, v.Quantifier) for each in subexpressions(c.claim for c in claims)):
        return trace
    reasons = dict(_reasons(trace, claims, goals))
    if None in reasons.values():  # Silicon allows more work, and may need any fact.
        return trace
    kept = set(goals).union(*filter(None, reasons.values()))
    # A fact that no proof names may still have had the term that set off an axiom.
    again = dict(_reasons(trace, [each for each in claims if each in kept], reasons))
    if None in again.values() or again.keys() != reasons.keys():
        return trace
    return evolve(trace, steps=tuple(step for step in trace.steps if step in kept))


def _reasons(
    trace: Trace, claims: Sequence[Claim], wanted: Iterable[Obligation]
) -> Iterator[tuple[Obligation, list[Claim] | None]]:
    """For each goal that follows, claims that are enough. None ends it, at the limit."""
    goals = set(wanted)
    with open_solver(trace) as solver:
        used: dict[v.Variable, Claim] = {}

        def switched() -> Iterator[Claim]:
            for step in claims:
                used[flag := solver.flag()] = step
                yield evolve(step, guard=terms.conjoin(flag, step.guard))

        for _, ends in solver.endings(switched()):
            step = next(reversed(used.values()))
            answer = solver.ask([ends, *used]) if step in goals else Answer.POSSIBLE
            if isinstance(step, Obligation) and answer is not Answer.POSSIBLE:
                core = solver.core() if answer is Answer.IMPOSSIBLE else None
                yield step, None if core is None else [used[each] for each in core if each in used]
                if core is None:
                    return

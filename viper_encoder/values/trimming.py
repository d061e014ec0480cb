"""Leaves out of a long proof the facts that Z3 can do without.

A parser's checks all mention the length of its input, so by their variables alone they depend on
every step. Silicon would take many seconds over those, and nobody could read them. Leaving out a
fact can lose a proof, but never gain one.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from viper_encoder import silver as v
from viper_encoder.values import terms
from viper_encoder.values.run import Run
from viper_encoder.values.slicing import NeededSteps, checked
from viper_encoder.values.solver import NoAnswerError, open_solver
from viper_encoder.values.trace import Fact, Obligation, TraceStep

_LONG = 60
"""Steps."""

_Claim = Fact | Obligation


def trimmed(run: Run, steps: Sequence[TraceStep]) -> Sequence[TraceStep]:
    """`steps` are those of the run's trace, with the invariants in place."""
    goals = checked(steps)
    needed = NeededSteps(run.trace, goals).steps
    claims = [step for step in steps if isinstance(step, _Claim) and step in needed]
    if len(claims) <= _LONG:
        return steps
    try:
        reasons = _reasons(run, claims, set(goals))
        kept = set(goals).union(*reasons.values())
        # A fact that no proof names may still have had the term that set off an axiom.
        if (
            _reasons(run, [each for each in claims if each in kept], reasons).keys()
            != reasons.keys()
        ):
            return steps
    except NoAnswerError:
        return steps
    return [step for step in steps if step in kept]


def _reasons(
    run: Run, claims: Sequence[_Claim], goals: Collection[_Claim]
) -> dict[_Claim, list[_Claim]]:
    """For each goal that follows from the claims before it, some that are enough."""
    found, earlier = {}, dict[v.Variable, _Claim]()
    with open_solver(run) as solver:
        for step in claims:
            holds = solver.flag(terms.implies(step.guard, step.claim))
            if step in goals:
                if solver.check([solver.flag(v.not_(holds)), *earlier]) == "unsat":
                    core = solver.core()
                    found[step] = [each for flag, each in earlier.items() if flag.name in core]
                elif solver.has_given_up:
                    raise NoAnswerError("Silicon allows more work, and may need any fact")
            earlier[holds] = step
    return found

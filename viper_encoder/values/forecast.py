"""Asks Z3 which checks Silicon is likely to fail, so that only those cost any further search."""

from __future__ import annotations

from viper_encoder import silver as v
from viper_encoder.values import terms
from viper_encoder.values.run import Run
from viper_encoder.values.slicing import NeededSteps, checked
from viper_encoder.values.solver import NoAnswerError, open_solver
from viper_encoder.values.trace import Fact, Obligation


def doubtful_obligations(run: Run) -> list[Obligation]:
    """Those of checks that do not follow from the steps before them, without loop invariants."""
    goals = [step for step in checked(run.trace.steps) if terms.decide(step.claim) != v.TRUE]
    if not goals:
        return []
    needed, found = NeededSteps(run.trace, goals), []
    try:
        with open_solver(run) as solver:
            for step in run.trace.steps:
                if not (isinstance(step, Fact | Obligation) and step in needed.steps):
                    continue
                holds = solver.flag(terms.implies(step.guard, step.claim))
                is_goal = isinstance(step, Obligation) and step.check is not None
                if is_goal and solver.check([solver.flag(v.not_(holds))]) != "unsat":
                    assert isinstance(step, Obligation)
                    found.append(step)
                solver.assume(holds)
    except NoAnswerError:
        return goals
    return found

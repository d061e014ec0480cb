"""Looks for arguments that make a check fail.

The function is run again with its loops unrolled. A model of that run is only a suggestion, since
the run leaves some values unknown. So Z3 is then asked whether, with just the arguments fixed, the
failure can be escaped in any way: by an earlier panic, another branch, or a callee that is not
followed, or by running out of memory. Only arguments from which there is no escape are shown.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator

from attrs import evolve

from pcg.errors import UnsupportedError
from viper_encoder import silver as v
from viper_encoder.values import terms
from viper_encoder.values.callable import allocation_fits, can_be_called
from viper_encoder.values.checks import Check, Counterexample
from viper_encoder.values.inputs import Inputs
from viper_encoder.values.run import Run
from viper_encoder.values.samples import Arguments
from viper_encoder.values.slicing import NeededSteps
from viper_encoder.values.solver import NoAnswerError, Solver, open_solver
from viper_encoder.values.spelling import spell
from viper_encoder.values.trace import Doubt, Fact, Obligation

ROUNDS = 4
_TRIES = 2
_MOST_SEARCHES = 40


def find_counterexamples(run: Run, checks: Collection[Check]) -> dict[Check, Counterexample]:
    """The run has no loop that stands for any round."""
    found = {}
    try:
        inputs = Inputs(run)
        with open_solver(run) as solver:
            failing = _describe(run, checks, solver, inputs)
            for check in [each for each in checks if each in failing][:_MOST_SEARCHES]:
                if solver.is_spent:
                    break
                is_possible = solver.check([failing[check]]) != "unsat"
                if is_possible and (arguments := _search(solver, inputs, failing[check])):
                    example = spell(arguments, run.subject.body, run.shapes, run.subject.source)
                    is_certain = example.call and can_be_called(run, dict(arguments.constants))
                    found[check] = example if is_certain else evolve(example, call=None)
    except (NoAnswerError, UnsupportedError):
        pass
    return found


def _describe(
    run: Run, checks: Collection[Check], solver: Solver, inputs: Inputs
) -> dict[Check, v.Variable]:
    """For each check, a flag that says that execution ends there."""
    steps = run.trace.steps
    # No counterexample lies beyond code that every execution meets, and that is not followed.
    doubts = (at for at, s in enumerate(steps) if isinstance(s, Doubt) and s.guard == v.TRUE)
    steps = steps[: next(doubts, len(steps))]
    wanted = [at for at, s in enumerate(steps) if isinstance(s, Obligation) and s.check in checks]
    if not wanted:
        return {}
    steps = steps[: wanted[-1] + 1]
    needed = NeededSteps(run.trace, [step for step in steps if isinstance(step, Obligation)])
    needed.need(step.guard for step in steps if isinstance(step, Doubt))
    inputs.choose(needed)

    ends: defaultdict[Check, list[v.Expression]] = defaultdict(list)
    going: v.Expression = v.TRUE
    for step in steps:
        if isinstance(step, Fact) and step in needed.steps:
            solver.assume(terms.implies(terms.conjoin(going, step.guard), step.claim))
        elif isinstance(step, Obligation | Doubt):
            claim = terms.decide(step.claim) if isinstance(step, Obligation) else v.FALSE
            if isinstance(step, Obligation):
                fails = terms.conjoin(step.guard, terms.not_(claim))
                if step.check and step.check in checks and fails != v.FALSE:
                    ends[step.check].append(terms.conjoin(going, fails))
                claim = terms.conjoin(claim, allocation_fits(run, step))
            if (stops := terms.conjoin(step.guard, terms.not_(claim))) != v.FALSE:
                going = solver.flag(terms.conjoin(going, terms.not_(stops)))
    inputs.declare(solver)
    return {check: solver.flag(terms.disjoin(*own)) for check, own in ends.items()}


def _search(solver: Solver, inputs: Inputs, fails: v.Variable) -> Arguments | None:
    escapes = solver.flag(v.not_(fails))
    refused: list[v.Variable] = []
    for preference in _preferences(inputs):
        if len(refused) == _TRIES:
            break
        if solver.check([fails, *preference, *refused]) == "unsat":
            continue
        try:
            arguments, is_chosen = inputs.read(solver)
        except NoAnswerError:
            return None
        chosen = solver.flag(is_chosen)
        # The second question rules out arguments that contradict the facts, and so escape nothing.
        if solver.check([chosen, escapes]) == "unsat" and solver.check([chosen]) != "unsat":
            return arguments
        refused.append(solver.flag(v.not_(chosen)))
    return None


def _preferences(inputs: Inputs) -> Iterator[list[v.Variable]]:
    """The plainest arguments come first."""
    for count in reversed(range(len(inputs.wishes) + 1)):
        yield inputs.wishes[:count]

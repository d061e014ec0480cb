"""Looks for arguments that make a check fail.

The function is run again with its loops unrolled. A model of that run is only a suggestion, since
the run leaves some values unknown. So Z3 is then asked whether, with just the arguments fixed, the
failure can be escaped in any way: by an earlier panic, another branch, a callee that is not
followed, or by running out of memory. Only arguments from which there is no escape are shown.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.encode.names import Names
from viper_encoder.values.model.shapes import Shapes
from viper_encoder.values.proof import Counterexample
from viper_encoder.values.smt.solver import Answer, Solver, open_solver
from viper_encoder.values.subject import ProofSubject
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.checks import Check
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import Doubt, Obligation, Step, Trace
from viper_encoder.values.witness.callable import can_be_called
from viper_encoder.values.witness.inputs import Inputs
from viper_encoder.values.witness.samples import Arguments
from viper_encoder.values.witness.spelling import spell

ROUNDS = 4
_TRIES = 2
_MOST_SEARCHES = 40


def find_counterexamples(
    trace: Trace, subject: ProofSubject, checks: Collection[Check]
) -> dict[Check, Counterexample]:
    """The trace has no loop that stands for any round."""
    steps, body, found = _until_last(trace, checks), subject.body, {}
    if not steps:
        return {}
    needed = NeededSteps(
        evolve(trace, steps=tuple(steps)), (s for s in steps if isinstance(s, Obligation))
    )
    shapes = Shapes(body.definitions, Names())
    with open_solver(trace) as solver:
        endings = defaultdict(list)
        for step, ends in solver.endings(needed.claims):
            endings[step.check].append(ends)
        inputs = Inputs(needed, body, shapes, solver)
        for check in [each for each in checks if each in endings][:_MOST_SEARCHES]:
            fails = solver.flag(terms.disjoin(*endings[check]))
            if solver.is_spent or solver.refutes(fails):
                continue
            if arguments := _search(solver, inputs, fails):
                example = spell(arguments, body, shapes, subject.source)
                is_certain = example.call and can_be_called(
                    subject, shapes, dict(arguments.constants)
                )
                found[check] = example if is_certain else evolve(example, call=None)
    return found


def _until_last(trace: Trace, checks: Collection[Check]) -> list[Step]:
    """Up to the last of the checks that is not beyond doubt. An execution ends at each doubt."""
    steps, count = list[Step](), 0
    for step in trace.steps:
        if isinstance(step, Doubt) and step.guard == v.TRUE:
            break
        ending = Obligation(step.guard, step.order, step.position, v.FALSE)
        steps.append(ending if isinstance(step, Doubt) else step)
        count = len(steps) if isinstance(step, Obligation) and step.check in checks else count
    return steps[:count]


def _search(solver: Solver, inputs: Inputs, fails: v.Variable) -> Arguments | None:
    """The plainest arguments come first."""
    escapes, refused = solver.flag(v.not_(fails)), list[v.Variable]()
    for count in reversed(range(len(inputs.wishes) + 1)):
        answer = solver.ask([fails, *inputs.wishes[:count], *refused])
        if answer is Answer.IMPOSSIBLE:
            continue
        if answer is Answer.UNKNOWN:
            return None
        arguments, is_chosen = inputs.read()
        chosen = solver.flag(is_chosen)
        # The second question rules out arguments that contradict the facts, and so escape nothing.
        if solver.refutes(chosen, escapes) and not solver.refutes(chosen):
            return arguments
        refused.append(solver.flag(v.not_(chosen)))
        if len(refused) == _TRIES:
            break
    return None

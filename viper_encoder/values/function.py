"""Makes the value proof of one function: the stages, in their order."""

from __future__ import annotations

from collections.abc import Iterable

from attrs import evolve

from pcg.errors import UnsupportedError
from pcg.mir.body import Assumption
from viper_encoder.encode.proof import Proof
from viper_encoder.values.emit.method import write_unit
from viper_encoder.values.execute.body import execute, survey
from viper_encoder.values.execute.closures import watch_in
from viper_encoder.values.execute.specification import specify
from viper_encoder.values.goal import Goal, Level
from viper_encoder.values.infer.forecast import doubtful_goals, trimmed
from viper_encoder.values.infer.loops import with_invariants
from viper_encoder.values.infer.stretches import divided
from viper_encoder.values.proof import ValueProof
from viper_encoder.values.subject import ProofSubject
from viper_encoder.values.trace.checks import Check
from viper_encoder.values.trace.steps import LoopPoint, Obligation, Trace
from viper_encoder.values.witness.advice import advice_for
from viper_encoder.values.witness.search import ROUNDS, find_counterexamples

_MOST_UNROLLED = 600
"""Statements of callees. With more, several rounds take long, and seldom end in an example."""


def encode_values(subject: ProofSubject, goal: Goal) -> ValueProof:
    """Raises `UnsupportedError`."""
    if subject.body.is_constant:  # A panic there is a compiler error.
        goal = evolve(goal, level=Level.CONTRACTS)
    own = specify(subject.catalogue, subject.body) if subject.catalogue else None
    found = survey(subject, own, goal)
    if not (found.checks or (own and own.may_ask_anything)):
        return ValueProof(assumptions=_once_each(found.assumptions))
    execution = execute(subject, own, goal, until=found.checks)
    trace = execution.trace
    reached = dict.fromkeys(each.check for each in trace.goals if each.check)
    checks = tuple(dict.fromkeys([*found.checks, *reached]))
    assumptions = _once_each(found.assumptions + execution.assumptions)
    if not (checks or goal.smoke):
        return ValueProof(assumptions=assumptions)

    has_loops = any(isinstance(step, LoopPoint) for step in trace.steps)
    is_forecast = goal.counterexamples or (goal.infer and (has_loops or subject.body.is_closure))
    # A smoke check holds if Silicon fails, so it needs all the facts.
    stretches, whole = ([], trace) if goal.smoke or not goal.infer else divided(trace)
    whole, doubtful = with_invariants(whole, doubtful_goals(whole) if is_forecast else [])
    if doubtful and (narrower := _where_made(subject, goal, doubtful)):
        return _of_closure(subject, narrower, checks, assumptions)
    unreached = [each for each in checks if each not in reached]
    proofs = [*stretches, whole if goal.smoke else trimmed(whole)]
    unit = write_unit(proofs, subject.source, unreached, goal.smoke)
    if not (goal.counterexamples and (failing := {s.check: None for s in doubtful if s.check})):
        return ValueProof(Proof(unit), checks, assumptions, {}, advice_for(whole))

    examples = {}
    if not (has_loops or execution.has_met_loop):
        examples = find_counterexamples(trace, subject, failing)
    elif execution.spent <= _MOST_UNROLLED:
        unrolled = execute(subject, own, goal, ROUNDS, failing).trace
        examples = find_counterexamples(unrolled, subject, failing)
    return ValueProof(Proof(unit), checks, assumptions, examples, advice_for(whole))


def _where_made(subject: ProofSubject, goal: Goal, doubtful: list[Obligation]) -> Trace | None:
    """A closure's checks within the function that makes it, if fewer are in doubt there."""
    body = subject.body
    if not (body.is_closure and goal.infer) or goal.smoke or subject.catalogue:
        return None
    maker = subject.body_of(body.name.rpartition("::")[0])
    try:
        if not (maker and (watch := watch_in(maker, body.name))):
            return None
        around = evolve(subject, body=evolve(maker, definitions=body.definitions))
        trace = execute(around, None, goal, watch=watch).trace
    except UnsupportedError:
        return None
    if watch.is_lost or not watch.calls:
        return None
    trace, left = with_invariants(evolve(trace, function=body.name), doubtful_goals(trace))
    return trace if {each.check for each in left} < {each.check for each in doubtful} else None


def _of_closure(
    subject: ProofSubject,
    trace: Trace,
    checks: tuple[Check, ...],
    assumptions: tuple[Assumption, ...],
) -> ValueProof:
    """It has no counterexamples, since those are a function's own arguments."""
    reached = {each.check for each in trace.goals}
    unreached = [each for each in checks if each not in reached]
    unit = write_unit([trimmed(trace)], subject.source, unreached, False)
    return ValueProof(Proof(unit), checks, assumptions, {}, advice_for(trace))


def _once_each(assumptions: Iterable[Assumption]) -> tuple[Assumption, ...]:
    """At the first place that it is made, unless it speaks of "this" one."""
    first: dict[str | Assumption, Assumption] = {}
    for each in sorted(assumptions, key=lambda each: (each.span.line, each.span.column)):
        first.setdefault(each if " this " in each.operation else each.operation, each)
    return tuple(first.values())

"""Makes the value proof of one function."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from attrs import evolve

from pcg.mir import statements as mir
from pcg.mir.types import Kind
from viper_encoder.encode.proof import Proof
from viper_encoder.values import walk
from viper_encoder.values.checks import Check
from viper_encoder.values.counterexamples import ROUNDS, find_counterexamples
from viper_encoder.values.forecast import doubtful_obligations
from viper_encoder.values.goal import Goal, Level
from viper_encoder.values.hooks import Hooks
from viper_encoder.values.invariants import with_invariants
from viper_encoder.values.memory import PathState
from viper_encoder.values.method import write_unit
from viper_encoder.values.paths import Path
from viper_encoder.values.proof import ValueProof
from viper_encoder.values.routine import routine_of
from viper_encoder.values.run import CallFrame, ProofSubject, Run
from viper_encoder.values.shapes import NOW
from viper_encoder.values.slicing import NeededSteps
from viper_encoder.values.symbolic import Built, Prophecy, Value
from viper_encoder.values.trace import CodePosition, LoopPoint, Obligation
from viper_encoder.values.trimming import trimmed

_ARGUMENTS = "it depends on the arguments: test them first, or state a `#[requires(..)]`"
_MOST_UNROLLED = 600
"""Statements of callees. With more, several rounds take long, and seldom end in an example."""


def encode_values(subject: ProofSubject, goal: Goal) -> ValueProof:
    """Raises `UnsupportedError`."""
    if subject.body.is_constant:  # A panic there is a compiler error.
        goal = evolve(goal, level=Level.CONTRACTS)
    survey = _survey(subject, goal)
    if not (survey.checks or survey.hooks.needs_run):
        return ValueProof(assumptions=tuple(survey.assumptions))
    run = run_function(subject, goal, until=survey.checks)
    reached = {step.check for step in run.trace.steps if isinstance(step, Obligation)}
    checks = tuple(survey.checks | {each: None for each in run.checks if each in reached})
    assumptions = tuple(survey.assumptions | run.assumptions)
    if not (checks or goal.smoke):
        return ValueProof(assumptions=assumptions)
    has_loops = any(isinstance(step, LoopPoint) for step in run.trace.steps)
    is_forecast = goal.counterexamples or (has_loops and goal.infer)
    steps, doubtful = with_invariants(run, doubtful_obligations(run) if is_forecast else [])
    run.trace.steps = steps
    # A refutation and a smoke check hold if Silicon fails, so they need all the facts.
    kept = steps if goal.smoke or run.hooks.needs_run else trimmed(run, steps)
    unit = write_unit(run, kept, [each for each in checks if each not in reached])
    if not goal.counterexamples:
        return ValueProof(Proof(unit), checks, assumptions)
    examples = {}
    if failing := {step.check: None for step in doubtful if step.check}:
        if not (has_loops or run.has_met_loop):
            examples = find_counterexamples(run, failing)
        elif run.spent <= _MOST_UNROLLED:
            examples = find_counterexamples(run_function(subject, goal, ROUNDS, failing), failing)
    return ValueProof(Proof(unit), checks, assumptions, examples, dict(_advice(run)))


def _survey(subject: ProofSubject, goal: Goal) -> Run:
    """Finds the checks and the assumptions, also those on paths that cannot be taken. Most
    functions have no check, and need nothing more."""
    run = Run(subject, goal)
    run.is_surveying = True
    frame = walk.new_frame(run, routine_of(subject.body), {}, shares_parameters=True)
    run.frames.append(frame)
    for *_, last in () if run.hooks.trusts_body else frame.routine.blocks.values():
        if isinstance(last.statement, mir.Assert | mir.Call):
            run.trace.position = CodePosition(last.span, last.location)
            run.memory.state = PathState(Path(), {})
            list(walk.terminate(run, frame, last))
    return run


def run_function(
    subject: ProofSubject, goal: Goal, rounds: int | None = None, until: Collection[Check] = ()
) -> Run:
    """Without specifications, a path ends where it can get to none of the checks `until`."""
    run = Run(subject, goal, rounds)
    frame = walk.new_frame(run, routine_of(subject.body), {}, shares_parameters=True)
    blocks = [each.location.block for each in until if each.location]
    if until and len(blocks) == len(until) and subject.hooks is Hooks and not goal.smoke:
        frame.wanted = frame.routine.reaching(blocks)
    arguments = [_argument(run, frame, local) for local in frame.body.arguments]
    run.hooks.enter(run, frame, arguments)
    if not run.hooks.trusts_body and (result := walk.run_body(run, frame, arguments)) is not None:
        run.trace.landmark(run.guard)
        run.hooks.leave(run, frame, arguments, result)
    return run


def _argument(run: Run, frame: CallFrame, local: int) -> Value:
    slot, algebra = frame.slot(local), run.algebra
    if frame.body.variables[local].type.kind is not Kind.MUT_REF:
        run.inputs.append(algebra.unknown(slot.shape, slot.name))
        return run.inputs[-1]
    target = slot.shape.cases[0].fields[NOW]
    run.inputs.append(now := algebra.unknown(target, slot.name))
    length = algebra.sequence(now).length if slot.shape.keeps_length else None
    end = Prophecy(target, f"{slot.name}_end", length)
    # A postcondition reads it after it has been resolved.
    return Built(slot.shape, 0, (now, algebra.settle(end) if run.hooks.needs_run else end))


def _advice(run: Run) -> Iterator[tuple[Check, str]]:
    """By the latest unknown that the check depends on, or else its path."""
    slice_, symbols = NeededSteps(run.trace), run.trace.symbols
    for step in run.trace.steps:
        if isinstance(step, Obligation) and step.check:
            sources = slice_.sources(step.claim) or slice_.sources(step.guard)
            causes = [symbols[chain[0]] for chain in sources if symbols[chain[0]].cause]
            latest = max(causes, key=lambda each: each.order, default=None)
            yield step.check, step.check.advice or (latest.cause if latest else _ARGUMENTS)

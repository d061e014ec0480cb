"""Runs the function that is being proved, and freezes what that leaves into a trace."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from attrs import evolve, frozen

from pcg.mir import statements as mir
from pcg.mir.body import Assumption
from pcg.mir.places import Local
from pcg.mir.types import Kind
from pcg.specs.contracts import Marker
from viper_encoder import silver as v
from viper_encoder.encode.names import Names
from viper_encoder.values.clauses.clauses import Clauses
from viper_encoder.values.clauses.functions import PureSymbols
from viper_encoder.values.evaluate.routine import routine_of
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.evaluate.watch import Watch
from viper_encoder.values.execute.callees import Effort
from viper_encoder.values.execute.calls import CodeCalls
from viper_encoder.values.execute.duties import Duties
from viper_encoder.values.execute.expiry import Debts
from viper_encoder.values.execute.keeping import Keeping
from viper_encoder.values.execute.specification import Specification
from viper_encoder.values.execute.walk import Walker, entered
from viper_encoder.values.goal import Goal
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.log import Log
from viper_encoder.values.model.memory import Memory, PathState
from viper_encoder.values.model.paths import Path
from viper_encoder.values.model.shapes import NOW, Shapes
from viper_encoder.values.model.symbolic import Built, Packed, Prophecy, Value
from viper_encoder.values.subject import ProofSubject
from viper_encoder.values.trace.checks import Check
from viper_encoder.values.trace.steps import CodePosition, Landmark, Obligation, Step, Trace
from viper_encoder.values.trace.theories import reserved_names


@frozen
class Survey:
    checks: tuple[Check, ...]
    assumptions: tuple[Assumption, ...]


@frozen
class Execution:
    trace: Trace
    assumptions: tuple[Assumption, ...]
    spent: int
    """The statements of callees that were run."""
    has_met_loop: bool


def survey(subject: ProofSubject, own: Specification | None, goal: Goal) -> Survey:
    """Looks at each call and assertion by itself, also on a path that cannot be taken. Most
    functions have no check, and need nothing more."""
    if own and own.trusted:
        return Survey((), ())
    walker = _walker(subject, own, goal, Effort(sees_through=False), None)
    run, log, assumptions = walker.run, walker.run.log, list[Assumption]()
    for *_, last in run.frame.routine.blocks.values():
        if isinstance(last.statement, mir.Assert | mir.Call):
            log.position, log.assumptions = CodePosition(last.span, last.location), {}
            run.memory.state, start = PathState(Path(), {}), len(log.steps)
            list(walker.terminate(last))
            # The full run gets to a call with a check, and knows better what that assumes.
            assumptions += () if any(_checks(log.steps[start:])) else log.assumptions
    if walker.duties:
        walker.duties.debts.collect(run, None)
    return Survey(tuple(dict.fromkeys(_checks(log.steps))), tuple(assumptions))


def _checks(steps: Iterable[Step]) -> Iterator[Check]:
    return (step.check for step in steps if isinstance(step, Obligation) and step.check)


def execute(
    subject: ProofSubject,
    own: Specification | None,
    goal: Goal,
    rounds: int | None = None,
    until: Collection[Check] = (),
    watch: Watch | None = None,
) -> Execution:
    """Where nothing else is asked, a path ends when it can get to none of the checks `until`.
    With a `watch`, only the checks of that closure are due."""
    arguments: list[Value] = []
    walker = _walker(subject, own, goal, effort := Effort(goal.infer, rounds), arguments)
    if watch:
        watching = evolve(walker.run, is_assumed=True, watch=watch)
        walker = evolve(walker, run=watching, wanted=watching.frame.routine.reaching(watch.blocks))
    run, duties, log = walker.run, walker.duties, walker.run.log
    is_asked = goal.smoke or (own is not None and own.may_ask_anything)
    blocks = [each.location.block for each in until if each.location]
    if until and len(blocks) == len(until) and not is_asked:
        walker = evolve(walker, wanted=run.frame.routine.reaching(blocks))
    pairs = [_argument(run, local, is_asked) for local in subject.body.arguments]
    arguments += (whole for whole, _ in pairs)
    if duties:
        duties.enter(run)
    if not (own and own.trusted) and (result := walker.run_body(arguments)) is not None:
        log.note(run.guard, Landmark)
        if duties:
            duties.leave(run, result)
    terms = (each.term if isinstance(each, Packed) else None for _, each in pairs)
    inputs = tuple(each if isinstance(each, v.Variable) else None for each in terms)
    trace = Trace(
        subject.body.name,
        subject.body.span,
        inputs,
        run.algebra.parameters,
        log.symbols,
        tuple(log.steps),
        run.shapes.sorts(),
        log.functions,
        log.names.taken(),
    )
    return Execution(trace, tuple(log.assumptions), effort.spent, effort.has_met_loop)


def _walker(
    subject: ProofSubject,
    own: Specification | None,
    goal: Goal,
    effort: Effort,
    arguments: list[Value] | None,
) -> Walker:
    """A survey has no arguments, and so knows nothing of invariants or of termination."""
    body, names = subject.body, Names(reserved_names())
    log = Log(names, CodePosition(body.span))
    algebra, duties, must_end = (
        Algebra(Shapes(body.definitions, names), log, body.name),
        None,
        False,
    )
    if own:
        clauses, debts = Clauses(PureSymbols(algebra, own.functions), own.pure), Debts()
        is_whole = arguments is not None
        given = [] if arguments is None else arguments
        keeps = is_whole and own.catalogue.has_invariants
        keeping = Keeping(own.catalogue, clauses, debts, given) if keeps else None
        duties = Duties(own, clauses, debts, keeping, given)
        is_asked = own.contract.of(Marker.TERMINATES) and not own.pure
        must_end = bool(is_asked and is_whole and effort.rounds is None)
    run = Run(subject, goal, Memory(algebra), CodeCalls(effort, duties), (), must_end=must_end)
    return Walker(entered(run, routine_of(body), {}, duties, True), effort, duties)


def _argument(run: Run, local: Local, is_read_later: bool) -> tuple[Value, Value]:
    """Also gives its input: itself, or for a `&mut` its target."""
    slot, algebra = run.frame.slot(local), run.algebra
    if run.frame.body.variables[local].type.kind is not Kind.MUT_REF:
        return (value := algebra.unknown(slot.shape, slot.name)), value
    now = algebra.unknown(target := slot.shape.cases[0].fields[NOW], slot.name)
    length = algebra.sequence(now).length if slot.shape.keeps_length else None
    end = Prophecy(target, f"{slot.name}_end", length)
    # A postcondition reads it after it has been resolved.
    return Built(slot.shape, 0, (now, algebra.settle(end) if is_read_later else end)), now

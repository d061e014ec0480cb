"""Runs a loop once, from a state that stands for the start of any round.

What the loop changes is found by trying: run the body, make unknown each part of the state that
came back different, and run it again, until nothing more changes. So after

    while self.at < text.len() { self.bump() }

only `self.at` is unknown, though `bump` borrows all of `self`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from pcg.mir.statements import BlockId
from pcg.mir.types import Kind
from viper_encoder import silver as v
from viper_encoder.values.evaluate.run import Again, Run
from viper_encoder.values.execute.callees import Effort
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.memory import PathState, Slot
from viper_encoder.values.model.parts import common_case
from viper_encoder.values.model.shapes import END, NOW, Form, ValueShape
from viper_encoder.values.model.symbolic import (
    MOVED,
    Built,
    JoinedValue,
    Packed,
    Scalar,
    Sequence,
    Value,
)
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.steps import Landmark, Loop, LoopPoint, Measure, Phase

Route = tuple[int, ...]
"""The index of a field at each level. `_CONTENTS` stands for the elements of a list."""
Changes = dict[Slot, set[Route]]

_AGAIN: BlockId = -2
"""Stands for the head of a contract's loop, whose variables are new at each call."""
_CONTENTS = -1
_CONTRACT_ROUND = 40
"""What a round of it counts for, in statements."""
_DEEPEST_MEASURE = 4
_MOST_MEASURES = 24
_CAUSE = "it depends on a loop whose invariant is too weak: state one with `body_invariant!(..)`"


Edge = tuple[BlockId, PathState]
Round = Callable[[PathState], list[Edge]]


def of_contract(run: Run, effort: Effort, again: Again) -> list[PathState]:
    """The states that leave it."""

    def one_round(state: PathState) -> list[Edge]:
        run.memory.state = state
        latches, exits = again()
        return [*((_AGAIN, each) for each in latches), *((0, each) for each in exits)]

    if effort.rounds is not None:
        return [state for _, state in unroll(run, effort, _AGAIN, one_round)]
    run.show_end("call", v.FALSE)
    return [state for _, state in any_round(run, effort, _AGAIN, one_round)[0]]


def any_round(
    run: Run, effort: Effort, head: BlockId, one_round: Round
) -> tuple[list[Edge], PathState | None]:
    """Starts from the present state. Gives the edges that leave a round which stands for all, and
    the state in which it comes back."""
    memory, log = run.memory, run.log
    entry, guard, position = memory.state, run.guard, log.position
    # An inner loop is run once for each try of the outer one, and changes the same each time.
    changes = {} if head == _AGAIN else run.frame.changes.setdefault(head, {})
    start, spent = log.mark(), effort.spent
    while True:
        order, general = log.mark(), generalise(run, entry, changes)
        measures = _measures(run, entry, changes), _measures(run, general, changes)
        loop = Loop(position, order, *measures, (*_steady(run, entry),), (*_texts(run, entry),))
        for phase, own in zip((Phase.ENTRY, Phase.HEAD), measures, strict=True):
            log.steps.append(LoopPoint(guard, log.mark(), position, loop, phase, own))
        edges = one_round(general.on(general.path))
        latches = [state for target, state in edges if target == head]
        log.position = position
        if not note_changes(run, general, latches, changes):
            break
        log.take_back(start)
        effort.spent = spent
    if latches:
        memory.state = memory.join(latches)
        back = _measures(run, memory.state, changes, like=general)
        log.steps.append(LoopPoint(run.guard, log.mark(), position, loop, Phase.BACK, back))
        log.note(run.guard, Landmark)
    return [edge for edge in edges if edge[0] != head], memory.state if latches else None


def unroll(run: Run, effort: Effort, head: BlockId, one_round: Round) -> list[Edge]:
    exits, routine = list[Edge](), run.frame.routine
    for _ in range(effort.rounds or 0):
        edges = one_round(run.memory.state)
        exits += (edge for edge in edges if edge[0] != head)
        if not (latches := [state for target, state in edges if target == head]):
            return exits
        run.memory.state = run.memory.join(latches)
        blocks = () if head == _AGAIN else routine.cfg.loops[head]
        effort.spent += sum(len(routine.blocks[each]) for each in blocks) or _CONTRACT_ROUND
        if effort.is_exhausted:
            break
    run.log.note(run.guard)
    return exits


def note_changes(run: Run, before: PathState, afters: list[PathState], changes: Changes) -> bool:
    """Whether any is new."""
    is_new = False
    for after in afters:
        for slot, value in before.values.items():
            known = changes.get(slot, set())
            for route in _differences(
                run.algebra, value, after.values.get(slot, MOVED), slot.shape
            ):
                if not any(route[:length] in known for length in range(len(route) + 1)):
                    changes.setdefault(slot, known).add(route)
                    is_new = True
    return is_new


def _differences(
    algebra: Algebra, before: Value, after: Value, shape: ValueShape
) -> Iterator[Route]:
    if before is after or before is MOVED:
        return
    before, after = algebra.open(before), algebra.open(after)
    if before == after:
        return
    if after is MOVED:
        yield ()
    elif shape.form is Form.LIST:
        old, new = algebra.sequence(before), algebra.sequence(after)
        if old.length != new.length or old.contents != new.contents:
            yield (_CONTENTS,) if old.length == new.length else ()
    elif (case := common_case(before, after, shape)) is not None:
        for at, part in enumerate(shape.cases[case].fields):
            pair = algebra.field(before, case, at), algebra.field(after, case, at)
            yield from ((at, *route) for route in _differences(algebra, *pair, part))
    elif not shape.is_scalar or algebra.term(before) != algebra.term(after):
        yield ()


def generalise(run: Run, state: PathState, changes: Changes) -> PathState:
    """The state with each changed part unknown."""
    general = run.memory.state = state.on(state.path)
    for slot, routes in changes.items():
        if slot in general.values:
            general.values[slot] = _unknown_at(
                run, general.values[slot], slot.shape, routes, slot.name
            )
    return general


def _unknown_at(run: Run, value: Value, shape: ValueShape, routes: set[Route], name: str) -> Value:
    algebra = run.algebra
    if not routes or value is MOVED:
        return value
    case = _known_case(value, shape)
    if () in routes or (case is None and shape.form is not Form.LIST):
        return algebra.unknown(shape, name, _CAUSE)
    if case is None:
        contents = run.log.unknown(name, shape.sort, _CAUSE)
        return algebra.sized(contents, shape, algebra.sequence(value).length, run.guard)
    own = shape.cases[case]
    fields = [
        _unknown_at(
            run,
            algebra.field(value, case, at),
            part,
            {route[1:] for route in routes if route[0] == at},
            name if (shape.form, at) == (Form.BORROW, NOW) else f"{name}_{own.parts[at]}",
        )
        for at, part in enumerate(own.fields)
    ]
    if shape.keeps_length and MOVED not in fields:
        now, end = map(algebra.sequence, fields)
        run.log.fact(run.guard, terms.decide(v.equal(end.length, now.length)), "range")
    return Built(shape, case, tuple(fields), value.code if isinstance(value, Built) else None)


def _known_case(value: Value, shape: ValueShape) -> int | None:
    return value.case if isinstance(value, Built) else 0 if shape.is_record else None


def _measures(
    run: Run, state: PathState, changes: Changes, like: PathState | None = None
) -> tuple[Measure, ...]:
    """They depend on the shapes and the changes alone, so those of several states line up."""
    if not run.goal.infer:
        return ()
    found: list[Measure] = []
    for slot, routes in changes.items():
        if slot in (like or state).values:
            value = state.values.get(slot, MOVED)
            own = _measures_of(run.algebra, value, slot.shape, routes, _DEEPEST_MEASURE)
            found += (each for each, _ in zip(own, range(_MOST_MEASURES), strict=False))
    return tuple(found)


def _measures_of(
    algebra: Algebra, value: Value, shape: ValueShape, routes: set[Route], depth: int
) -> Iterator[Measure]:
    is_whole = () in routes
    if not routes or shape.form is Form.OPAQUE or (is_whole and not depth):
        return
    value = algebra.unknown(shape) if value is MOVED else algebra.conform(value, shape)
    if shape.is_scalar:
        yield Measure(algebra.term(value), shape.sort)
    elif shape.form is Form.LIST:
        yield from [Measure(algebra.sequence(value).length)] if is_whole else []
    elif len(shape.cases) <= 2:
        for case, own in enumerate(shape.cases):
            test = algebra.test(value, case)
            yield from [Measure(test, v.BOOL)] if case else []
            for at, part in enumerate(own.fields):
                inner = {route[1:] for route in routes if route[:1] in ((), (at,))}
                if (shape.form, at) == (Form.BORROW, END):
                    continue
                field = algebra.field(value, case, at)
                for each in _measures_of(algebra, field, part, inner, depth - is_whole):
                    yield Measure(each.term, each.sort, terms.conjoin(test, each.condition))


def _steady(run: Run, entry: PathState) -> Iterator[v.Expression]:
    """The integers and lengths at the top of the state's values, as they are on entry."""
    pending = list(entry.values.values()) if run.goal.infer else []
    while pending:
        match value := pending.pop():
            case Built():
                pending += value.fields
            case Scalar(term, v.INT):
                yield term
            case Packed() | JoinedValue() if value.shape.form is Form.INTEGER:
                yield run.algebra.term(value)
            case Packed() | JoinedValue() | Sequence() if value.shape.form is Form.LIST:
                yield run.algebra.sequence(value).length


def _texts(run: Run, entry: PathState) -> Iterator[v.Expression]:
    for value in entry.values.values() if run.goal.infer else ():
        if isinstance(value, Packed | Sequence) and value.shape.type.kind is Kind.STR:
            yield run.algebra.pack(value, value.shape)

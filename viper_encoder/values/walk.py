"""Runs blocks in an order in which each follows its predecessors, joining the paths into it."""

from __future__ import annotations

import heapq
from collections.abc import Container, Iterator, Sequence

from pcg.mir import statements as mir
from pcg.mir.definitions import Substitution
from pcg.mir.places import RETURN_PLACE, Local, Place
from pcg.mir.types import BOOL, Type
from pcg.mir.uses import type_of
from viper_encoder import silver as v
from viper_encoder.values import calls, checks, drops, loops, rvalues, terms
from viper_encoder.values.memory import Address, PathState
from viper_encoder.values.routine import Instruction, Point, Routine
from viper_encoder.values.run import CallFrame, Run, Site
from viper_encoder.values.symbolic import MOVED, Scalar, Tag, Value
from viper_encoder.values.trace import CodePosition

RETURN: mir.BlockId = -1
"""Stands for the block that every return jumps to."""

Edge = tuple[mir.BlockId, PathState]


def new_frame(
    run: Run, routine: Routine, substitution: Substitution, *, shares_parameters: bool
) -> CallFrame:
    dropped = drops.followed_locals(run, routine, substitution)
    liveness = routine.liveness(dropped, run.hooks.kept(routine.body.name))
    return CallFrame(routine, substitution, liveness, run.shapes, shares_parameters)


def run_body(run: Run, frame: CallFrame, arguments: Sequence[Value]) -> Value | None:
    """Goes on from the present state, and leaves that of the return. None if there is none."""
    memory = run.memory
    for local, value in zip(frame.body.arguments, arguments, strict=True):
        memory.write(Address(frame.slot(local)), value)
    run.frames.append(frame)
    returns = [state for _, state in walk(run, frame, 0, _leave_for(run, frame, 0, memory.state))]
    run.frames.pop()
    if not returns:
        return None
    memory.state = memory.join(returns)
    slot = frame.slot(RETURN_PLACE)
    result = memory.state.values.pop(slot, MOVED)
    return run.algebra.unknown(slot.shape) if result is MOVED else result


def walk(
    run: Run,
    frame: CallFrame,
    start: mir.BlockId,
    state: PathState,
    within: Container[mir.BlockId] | None = None,
) -> list[Edge]:
    """The edges that return, that leave the blocks `within`, or that come back to their start."""
    cfg, rank = frame.routine.cfg, frame.routine.rank
    arrivals, queue, exits = {start: [state]}, [(rank[start], start)], []
    while queue:
        _, block = heapq.heappop(queue)
        _move_to(run, frame.routine.blocks[block][0])
        run.memory.state = run.memory.join(arrivals.pop(block))
        is_new_loop = block in cfg.loops and not (block == start and within is not None)
        edges = loops.run_loop(run, frame, block) if is_new_loop else _run_block(run, frame, block)
        for target, after in edges:
            is_inside = within is None or target in within or target in cfg.diverging
            if target == RETURN or not is_inside or rank[target] <= rank[block]:
                exits.append((target, after))
            elif target in arrivals:
                arrivals[target].append(after)
            else:
                arrivals[target] = [after]
                heapq.heappush(queue, (rank[target], target))
    return exits


def _move_to(run: Run, instruction: Instruction) -> None:
    if len(run.frames) == 1:
        run.trace.position = CodePosition(instruction.span, instruction.location)


def _run_block(run: Run, frame: CallFrame, block: mir.BlockId) -> list[Edge]:
    *statements, terminator = frame.routine.blocks[block]
    run.hooks.arrive(run, frame, block)
    for at, instruction in enumerate(statements, 1):
        _move_to(run, instruction)
        assert isinstance(instruction.statement, mir.Assign)
        _assign(run, frame, instruction.statement)
        _kill(run, frame, frame.liveness.dying[instruction.location], (block, at))
    _move_to(run, terminator)
    run.hooks.keeping.leaves_block(frame, block)
    edges = list(terminate(run, frame, terminator))
    edges = [edge for edge in edges if frame.wanted is None or edge[0] in frame.wanted]
    return [(target, _leave_for(run, frame, target, state)) for target, state in edges]


def _leave_for(run: Run, frame: CallFrame, target: mir.BlockId, state: PathState) -> PathState:
    """Borrows end before a join, where it is still known which they are."""
    live = 1 << RETURN_PLACE if target == RETURN else frame.liveness.on_entry[target]
    run.memory.state = state
    own = (frame.locals.get(slot) for slot in state.values)
    at = None if target == RETURN or target in frame.routine.cfg.loops else (target, 0)
    _kill(run, frame, [each for each in own if each is not None and not live >> each & 1], at)
    run.memory.release_lenders()
    return state


def _kill(run: Run, frame: CallFrame, locals_: Sequence[Local], at: Point | None) -> None:
    for local in locals_:
        value = run.memory.state.values.pop(frame.slot(local), MOVED)
        condition = run.hooks.keeping.dies(frame, local, value, at)
        if local not in frame.routine.exposed:
            run.memory.release(value, frame.type(frame.body.variables[local].type), condition)


def _assign(run: Run, frame: CallFrame, statement: mir.Assign) -> None:
    value = rvalues.evaluate(run, frame, statement.rvalue, statement.place.type)
    source = type_of(statement.rvalue.operand) if isinstance(statement.rvalue, mir.Use) else None
    _store(run, frame, statement.place, value, source)


def _store(
    run: Run, frame: CallFrame, place: Place, value: Value, source: Type | None = None
) -> None:
    """`source` is the value's type, if that may differ from the place's."""
    run.hooks.keeping.stores(frame, place, value, source)
    target, type_ = rvalues.address(run, frame, place), frame.type(place.type)
    if isinstance(value, Scalar):
        is_named = not place.projections and frame.body.variables[place.local].name
        name = run.trace.define if is_named and len(run.frames) == 1 else run.trace.shorten
        term = (
            value.term
            if terms.number(value.term) is not None
            else name(target.slot.name, value.sort, value.term)
        )
        value = Scalar(term, value.sort, value.bits)
    is_followed = run.shapes.owns_borrow(type_) and place.local not in frame.routine.exposed
    old = run.memory.peek(target) if is_followed and not target.is_raw else MOVED
    run.memory.write(target, value)
    run.memory.release(old, type_)
    if target.is_raw:
        run.forget_exposed()


def terminate(run: Run, frame: CallFrame, instruction: Instruction) -> Iterator[Edge]:
    memory = run.memory
    match statement := instruction.statement:
        case mir.Goto(target):
            yield target, memory.state
        case mir.Return():
            yield RETURN, memory.state
        case mir.Switch():
            yield from _switch(run, frame, statement)
        case mir.Assert(condition, expected, _, target):
            holds = run.algebra.term(rvalues.operand(run, frame, condition, BOOL))
            check = checks.of_assert(statement, instruction.span, instruction.location)
            run.check(check, holds if expected else terms.not_(holds))
            yield target, memory.state
        case mir.Call():
            if _call(run, frame, statement) and statement.target is not None:
                yield statement.target, memory.state
        case mir.Drop(place, target):
            run.hooks.keeping.discards(frame, place)
            if drops.drop(run, frame, place):
                yield target, memory.state
        case mir.Yield(destination, given, target):
            rvalues.hidden_operand(run, frame, given)
            _unfollowed(run, frame, [destination])
            yield target, memory.state
        case mir.InlineAsm(inputs, outputs, targets):
            for each in inputs:
                rvalues.operand(run, frame, each)
            _unfollowed(run, frame, outputs)
            yield from _any_of(run, targets)
        case _:
            run.stop()


def _unfollowed(run: Run, frame: CallFrame, outputs: Sequence[Place]) -> None:
    run.doubt()
    run.forget_exposed()
    for place in outputs:
        _store(run, frame, place, run.algebra.unknown(frame.shape(place.type)))


def _any_of(run: Run, targets: Sequence[mir.BlockId]) -> Iterator[Edge]:
    choice = run.trace.unknown("target", v.INT)
    cases = [(v.equal(choice, v.Integer(at)), target) for at, target in enumerate(targets)]
    if cases:
        yield from _branch(run, cases[:-1], targets[-1])


def _call(run: Run, frame: CallFrame, call: mir.Call) -> bool:
    """False if it does not return."""
    function = None if call.callee else rvalues.operand(run, frame, call.function)
    callee = frame.callee(call.callee) if call.callee else None
    arguments = tuple(rvalues.operand(run, frame, each) for each in call.arguments)
    types = tuple(frame.type(own) if (own := type_of(each)) else None for each in call.arguments)
    name = (
        frame.body.variables[call.destination.local].name
        and frame.slot(call.destination.local).name
    )
    site = Site(callee, arguments, types, frame.type(call.destination.type), name or "result")
    are_kept = run.hooks.keeping.passes(site)
    result = calls.call(run, site) if function is None else calls.call_pointer(run, function, site)
    if result is not None and call.target is None:
        run.stop()
    if result is None or call.target is None:
        return False
    run.hooks.keeping.receives(result, site.result, are_kept)
    _store(run, frame, call.destination, result)
    return True


def _switch(run: Run, frame: CallFrame, switch: mir.Switch) -> Iterator[Edge]:
    value = rvalues.operand(run, frame, switch.operand)
    cases = [(_is_case(run, value, number), target) for number, target in switch.cases]
    otherwise = switch.otherwise
    ending = frame.routine.blocks[otherwise]
    if cases and len(ending) == 1 and isinstance(ending[0].statement, mir.Unreachable):
        last, otherwise = cases.pop()
        if isinstance(value, Tag) and len(value.of.cases) == len(switch.cases):
            return _branch(run, cases, otherwise, last)
    return _branch(run, cases, otherwise)


def _is_case(run: Run, value: Value, number: int) -> v.Expression:
    if isinstance(value, Tag):
        numbers = [case.definition.discriminant for case in value.of.cases]
        if number in numbers:
            return run.algebra.test(value.subject, numbers.index(number))
    scalar = run.algebra.scalar(value)
    if scalar.sort == v.BOOL:
        return scalar.term if number else terms.not_(scalar.term)
    return v.equal(run.trace.shorten("value", v.INT, scalar.term), v.Integer(number))


def _branch(
    run: Run,
    cases: Sequence[tuple[v.Expression, mir.BlockId]],
    otherwise: mir.BlockId,
    rest: v.Expression | None = None,
) -> Iterator[Edge]:
    """`rest` is the condition of `otherwise`, if it has a plainer one than "none of the cases"."""
    conditions: dict[mir.BlockId, v.Expression] = {}
    for condition, target in cases:
        if target != otherwise:
            conditions[target] = terms.disjoin(conditions.get(target, v.FALSE), condition)
        else:
            rest = None
    conditions = {to: run.trace.shorten("matches", v.BOOL, c) for to, c in conditions.items()}
    rest = rest or terms.conjoin(*map(terms.not_, conditions.values()))
    conditions[otherwise] = run.trace.shorten("otherwise", v.BOOL, terms.decide(rest))
    state = run.memory.state
    paths = state.path.widened().split(list(conditions.values()))
    for target, path in zip(conditions, paths, strict=True):
        if path:
            yield target, state.on(path)

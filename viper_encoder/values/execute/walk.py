"""Runs blocks in an order in which each follows its predecessors, joining the paths into it."""

from __future__ import annotations

import heapq
from collections.abc import Container, Iterator, Sequence
from functools import cached_property, partial

from attrs import evolve, frozen

from pcg.mir import statements as mir
from pcg.mir.definitions import Substitution
from pcg.mir.places import RETURN_PLACE
from pcg.mir.types import BOOL
from viper_encoder import silver as v
from viper_encoder.values.evaluate.frames import CallFrame
from viper_encoder.values.evaluate.routine import Instruction, Routine
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.execute import cuts, drops, loops
from viper_encoder.values.execute.callees import Effort
from viper_encoder.values.execute.duties import Duties, locals_read
from viper_encoder.values.execute.loops import Edge
from viper_encoder.values.execute.statements import Statements
from viper_encoder.values.model.memory import Address, PathState
from viper_encoder.values.model.symbolic import MOVED, Tag, Value
from viper_encoder.values.trace import checks, terms
from viper_encoder.values.trace.steps import CodePosition

RETURN: mir.BlockId = -1
"""Stands for the block that every return jumps to."""


def entered(
    run: Run, routine: Routine, given: Substitution, duties: Duties | None, shares_parameters: bool
) -> Run:
    """With one more frame."""
    keeping = duties.keeping if duties else None
    dropped = drops.followed_locals(run, routine, given, keeping.invariants if keeping else None)
    read = locals_read(duties.specification) if duties and not run.frames else {}
    frame = CallFrame(
        routine, given, routine.liveness(dropped, read), run.shapes, shares_parameters
    )
    return evolve(run, frames=(*run.frames, frame))


@frozen(eq=False, slots=False)
class Walker:
    """Of the run's last frame."""

    run: Run
    effort: Effort
    duties: Duties | None
    wanted: Container[mir.BlockId] | None = None
    """If given, no other block is run, and so nothing returns."""

    @cached_property
    def _statements(self) -> Statements:
        return Statements(self.run, self.duties.keeping if self.duties else None)

    @property
    def _own(self) -> Duties | None:
        """A callee that is seen through has its own proof."""
        return self.duties if len(self.run.frames) == 1 else None

    def run_body(self, arguments: Sequence[Value]) -> Value | None:
        """Goes on from the present state, and leaves that of the return. None if there is none."""
        memory, frame = self.run.memory, self.run.frame
        for local, value in zip(frame.body.arguments, arguments, strict=True):
            memory.write(Address(frame.slot(local)), value)
        if not (returns := [state for _, state in self.walk(0, self._leave_for(0, memory.state))]):
            return None
        memory.state = memory.join(returns)
        result = memory.state.values.pop(slot := frame.slot(RETURN_PLACE), MOVED)
        return self.run.algebra.unknown(slot.shape) if result is MOVED else result

    def walk(
        self, start: mir.BlockId, state: PathState, within: Container[mir.BlockId] | None = None
    ) -> list[Edge]:
        """The edges that return, leave the blocks `within`, or come back to their start."""
        memory, routine = self.run.memory, self.run.frame.routine
        cfg, rank = routine.cfg, routine.rank
        arrivals, queue, exits = {start: [state]}, [(rank[start], start)], []
        while queue:
            _, block = heapq.heappop(queue)
            self._move_to(routine.blocks[block][0])
            memory.state = memory.join(arrivals.pop(block))
            is_new_loop = block in cfg.loops and not (block == start and within is not None)
            for target, after in self._run_loop(block) if is_new_loop else self._run_block(block):
                is_inside = within is None or target in within or target in cfg.diverging
                if target == RETURN or not is_inside or rank[target] <= rank[block]:
                    exits.append((target, after))
                elif target in arrivals:
                    arrivals[target].append(after)
                else:
                    arrivals[target] = [after]
                    heapq.heappush(queue, (rank[target], target))
        return exits

    def _run_loop(self, head: mir.BlockId) -> list[Edge]:
        run, own, blocks = self.run, self._own, self.run.frame.routine.cfg.loops[head]
        one_round = partial(self.walk, head, within=blocks)
        if self.effort.rounds is not None:
            return loops.unroll(run, self.effort, head, one_round)
        cut = own.specification.cuts.get(head) if own else None
        if not (cut and cut.variants):
            run.show_end("loop", v.FALSE)
        if not (own and cut):
            return loops.any_round(run, self.effort, head, one_round)[0]
        assumed = evolve(self, run=evolve(run, is_assumed=True))
        return cuts.run_loop(
            run, self.effort, own.clauses, own.scope(run), cut, self.walk, assumed.walk
        )

    def _move_to(self, instruction: Instruction) -> None:
        """A location is one in the body whose checks are due."""
        run = self.run
        if run.frame.body.name == run.watch.function if run.watch else len(run.frames) == 1:
            run.log.position = CodePosition(instruction.span, instruction.location)
        elif len(run.frames) == 1:
            run.log.position = CodePosition(instruction.span)

    def _run_block(self, block: mir.BlockId) -> list[Edge]:
        run, frame, own = self.run, self.run.frame, self._own
        *statements, terminator = frame.routine.blocks[block]
        if own and (
            self.effort.rounds
            or all(block not in c.blocks for c in own.specification.cuts.values())
        ):
            own.arrive(run, block)
        for at, instruction in enumerate(statements, 1):
            self._move_to(instruction)
            assert isinstance(instruction.statement, mir.Assign)
            self._statements.assign(instruction.statement)
            self._statements.kill(frame.liveness.dying[instruction.location], (block, at))
        self._move_to(terminator)
        # A future may be dropped wherever it is suspended.
        is_yield = isinstance(terminator.statement, mir.Yield)
        if own:
            own.debts.collect(run, None if is_yield else block)
        if own and own.keeping and is_yield:
            for slot in [each for each in run.memory.state.values if each in frame.locals]:
                own.keeping.discards(run, frame.body.place(frame.locals[slot]))
        edges = [
            e for e in self.terminate(terminator) if self.wanted is None or e[0] in self.wanted
        ]
        return [(target, self._leave_for(target, state)) for target, state in edges]

    def _leave_for(self, target: mir.BlockId, state: PathState) -> PathState:
        """Borrows end before a join, where it is still known which they are."""
        frame = self.run.frame
        live = 1 << RETURN_PLACE if target == RETURN else frame.liveness.on_entry[target]
        self.run.memory.state = state
        own = (frame.locals.get(slot) for slot in state.values)
        at = None if target == RETURN or target in frame.routine.cfg.loops else (target, 0)
        self._statements.kill([x for x in own if x is not None and not live >> x & 1], at)
        self.run.memory.release_lenders()
        return state

    def terminate(self, instruction: Instruction) -> Iterator[Edge]:
        run, memory, statements = self.run, self.run.memory, self._statements
        match statement := instruction.statement:
            case mir.Goto(target):
                yield target, memory.state
            case mir.Return():
                yield RETURN, memory.state
            case mir.Switch():
                yield from self._switch(statement)
            case mir.Assert(condition, expected, _, target):
                holds = run.algebra.term(statements.operand(condition, BOOL))
                check = checks.of_assert(statement, instruction.span, instruction.location)
                run.check(check, holds if expected else terms.not_(holds))
                yield target, memory.state
            case mir.Call():
                if statements.call(statement) and statement.target is not None:
                    yield statement.target, memory.state
            case mir.Drop(place, target):
                if statements.keeping:
                    statements.keeping.discards(run, place)
                if drops.drop(run, place):
                    yield target, memory.state
            case mir.Yield(destination, given, target):
                statements.unfollowed([given], [destination])
                yield target, memory.state
            case mir.InlineAsm(inputs, outputs, targets):
                statements.unfollowed(inputs, outputs)
                choice = run.log.unknown("target", v.INT)
                cases = [(v.equal(choice, v.Integer(at)), each) for at, each in enumerate(targets)]
                yield from self._branch(cases[:-1], targets[-1]) if targets else ()
            case _:
                run.stop()

    def _switch(self, switch: mir.Switch) -> Iterator[Edge]:
        value, otherwise = self._statements.operand(switch.operand), switch.otherwise
        cases = [(self.run.algebra.is_number(value, number), to) for number, to in switch.cases]
        ending = self.run.frame.routine.blocks[otherwise]
        if cases and len(ending) == 1 and isinstance(ending[0].statement, mir.Unreachable):
            last, otherwise = cases.pop()
            if isinstance(value, Tag) and len(value.of.cases) == len(switch.cases):
                return self._branch(cases, otherwise, last)
        return self._branch(cases, otherwise)

    def _branch(
        self,
        cases: Sequence[tuple[v.Expression, mir.BlockId]],
        otherwise: mir.BlockId,
        rest: v.Expression | None = None,
    ) -> Iterator[Edge]:
        """`rest` is the condition of `otherwise`, if it has a plainer one than "none of these"."""
        log, state, conditions = self.run.log, self.run.memory.state, dict[int, v.Expression]()
        for condition, target in cases:
            if target != otherwise:
                conditions[target] = terms.disjoin(conditions.get(target, v.FALSE), condition)
            else:
                rest = None
        conditions = {to: log.shorten("matches", v.BOOL, each) for to, each in conditions.items()}
        rest = rest or terms.conjoin(*map(terms.not_, conditions.values()))
        conditions[otherwise] = log.shorten("otherwise", v.BOOL, terms.decide(rest))
        paths = zip(conditions, state.path.widened().split([*conditions.values()]), strict=True)
        return ((target, state.on(path)) for target, path in paths if path)

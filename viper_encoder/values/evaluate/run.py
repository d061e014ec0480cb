"""Where a symbolic run stands. A callee or a clause gets a changed copy, with the same log."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from attrs import frozen

from pcg.mir.body import Assumption
from pcg.mir.callees import Callee
from pcg.mir.types import Type
from viper_encoder import silver as v
from viper_encoder.values.evaluate.frames import CallFrame
from viper_encoder.values.evaluate.watch import Watch
from viper_encoder.values.goal import Goal
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.arithmetic import Arithmetic
from viper_encoder.values.model.log import Log
from viper_encoder.values.model.memory import Address, Memory, PathState
from viper_encoder.values.model.paths import Path
from viper_encoder.values.model.shapes import Shapes, ValueShape
from viper_encoder.values.model.symbolic import Value
from viper_encoder.values.subject import ProofSubject
from viper_encoder.values.trace.checks import Check, of_termination


@frozen
class Site:
    """A call, in the types of the function that is being proved."""

    callee: Callee | None
    """None for a call through a pointer."""
    arguments: tuple[Value, ...]
    types: tuple[Type | None, ...]
    """Of the arguments. None where the dump does not say."""
    result: Type
    name: str = "result"
    """For the variable that stands for the result."""
    is_written: bool = False
    """False for a drop, and for a call within a contract of std or another body's constant."""


Again = Callable[[], tuple[list[PathState], list[PathState]]]
"""Runs a round of a contract's loop. Gives the states that come back, and those that leave."""


class Calls(Protocol):
    """How code makes its calls, or how a clause does. None or False: it never returns."""

    def call(self, run: Run, site: Site) -> Value | None: ...

    def call_value(self, run: Run, function: Value, type_: Type, site: Site) -> Value | None:
        """Of a closure or a function item, which may lie behind references."""

    def call_listed(self, run: Run, site: Site) -> Value | None:
        """Of a function of std, as if it had no contract."""

    def drop(self, run: Run, address: Address, type_: Type) -> bool: ...

    def repeat(self, run: Run, one_round: Again) -> list[PathState]:
        """The states that leave the loop."""


@frozen(eq=False)
class Run:
    subject: ProofSubject
    goal: Goal
    memory: Memory
    calls: Calls
    frames: tuple[CallFrame, ...]
    is_assumed: bool = False
    """Whether its checks are shown elsewhere: in a callee's own proof, say."""
    must_end: bool = False
    """Whether it is to be shown that it terminates."""
    watch: Watch | None = None

    @property
    def algebra(self) -> Algebra:
        return self.memory.algebra

    @property
    def shapes(self) -> Shapes:
        return self.memory.algebra.shapes

    @property
    def log(self) -> Log:
        return self.memory.log

    @property
    def frame(self) -> CallFrame:
        return self.frames[-1]

    @property
    def guard(self) -> v.Expression:
        return self.memory.guard

    def arithmetic(self, shape: ValueShape) -> Arithmetic:
        return Arithmetic(self.log, self.guard, shape.integer)

    def check(self, check: Check, claim: v.Expression) -> None:
        """Execution goes on only if the claim holds."""
        is_due = not self.is_assumed and self.goal.level.covers(check.kind)
        self.log.oblige(self.guard, claim, check if is_due else None)

    def stop(self) -> None:
        """Ends the path."""
        self.log.oblige(self.guard, v.FALSE, None)
        self.memory.state.path.close()

    def doubt(self) -> None:
        """Code that is not followed runs here. It may never return, or write through a pointer."""
        self.log.note(self.guard)
        self.show_end("call", v.FALSE)
        self.forget_exposed()

    def show_end(self, subject: str, claim: v.Expression) -> None:
        """Also in a callee that is seen through, whose own proof does not show this."""
        if self.must_end:
            with self.supposing("ending"):
                check = of_termination(subject, self.log.position.span, self.log.position.location)
                self.log.oblige(self.guard, claim, check)

    def assume(self, operation: str, *, is_about_std: bool = False) -> None:
        """Lists an assumption. `operation` reads on from "assumes"."""
        if not self.is_assumed:
            self.log.assumptions[Assumption(operation, self.log.position.span, is_about_std)] = None

    def forget_exposed(self) -> None:
        """For where a raw pointer may be written through."""
        values = self.memory.state.values
        for frame in self.frames:
            for local in frame.routine.exposed:
                if (slot := frame.slot(local)) in values:
                    values[slot] = self.memory.forgotten(values[slot], slot.shape, slot.name)

    @contextmanager
    def supposing(self, name: str) -> Iterator[None]:
        """A side branch that never comes back, so the run learns nothing from it."""
        outer = self.memory.state
        self.memory.state = outer.on(Path(outer.path, self.log.unknown(name, v.BOOL)))
        yield
        self.memory.state = outer

"""What the parts of this package share during one run."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from pcg.specs.catalogue import Catalogue
from pcg.specs.contracts import Clause
from pcg.specs.pure import PureFunctions
from viper_encoder import silver as v
from viper_encoder.contracts import checks
from viper_encoder.contracts.axioms import ALWAYS
from viper_encoder.contracts.pure import Applications
from viper_encoder.contracts.reader import Reading, TermBindings
from viper_encoder.values.checks import Check
from viper_encoder.values.paths import Path
from viper_encoder.values.run import CallFrame, Run
from viper_encoder.values.trace import CodePosition


class Context:
    def __init__(
        self, run: Run, frame: CallFrame, catalogue: Catalogue, functions: PureFunctions
    ) -> None:
        self.run = run
        self.frame = frame
        self.catalogue = catalogue
        self.functions = functions
        self.applications = Applications(run, frame, functions)
        self.reader = self.applications.reader

    def read(
        self, clause: Clause, scope: TermBindings, *, demands: bool = False, at: int = -1
    ) -> Reading:
        return self.reader.read(clause.terms[at], scope, demands=demands)

    def grant(self, claim: v.Expression, rule: str = "contract") -> None:
        self.run.trace.fact(self.run.guard, claim, rule, ALWAYS)

    def assume(
        self, clause: Clause, scope: TermBindings, rule: str = "contract", at: int = -1
    ) -> None:
        """One of the function's own clauses, which must be defined all the same."""
        is_written = not (clause.is_implicit or clause.is_inherited)
        with self.at(clause):
            reading = self.read(clause, scope, demands=is_written, at=at)
            if reading.is_defined != v.TRUE:
                self.run.check(checks.of_definedness(clause), reading.is_defined)
            self.grant(reading.holds, rule)

    def show(self, clause: Clause, scope: TermBindings, check: Check | None = None) -> None:
        with self.at(clause):
            reading = self.read(clause, scope, demands=not clause.is_implicit)
            self.run.check(check or checks.of_clause(clause, self.frame.body.span), reading.both)

    def refute(self, clause: Clause, scope: TermBindings) -> None:
        """Silicon goes on as if a failed assertion held, so this one stands on a side branch."""
        with self.at(clause), self.supposing("refuting"):
            reading = self.read(clause, scope, demands=True)
            if reading.is_defined != v.TRUE:
                self.run.check(checks.of_definedness(clause), reading.is_defined)
            self.run.check(checks.of_refutation(clause), reading.holds)

    @contextmanager
    def at(self, clause: Clause) -> Iterator[None]:
        trace = self.run.trace
        outer = trace.position
        trace.position = CodePosition(clause.span, outer.location, is_clause=not clause.is_implicit)
        try:
            yield
        finally:
            trace.position = outer

    @contextmanager
    def supposing(self, name: str) -> Iterator[None]:
        """A side branch that never comes back, so the run learns nothing from it."""
        memory = self.run.memory
        outer = memory.state
        memory.state = outer.on(Path(outer.path, self.run.trace.unknown(name, v.BOOL)))
        try:
            yield
        finally:
            memory.state = outer

"""Assumes and shows whole clauses, at the present point of a run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from attrs import frozen

from pcg.specs import terms as t
from pcg.specs.contracts import Clause
from pcg.specs.pure import PureFunction
from viper_encoder import silver as v
from viper_encoder.values.clauses import axioms, checks, reader
from viper_encoder.values.clauses.context import Context, Scope
from viper_encoder.values.clauses.functions import PureSymbols
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.chains import ALWAYS
from viper_encoder.values.trace.checks import Check
from viper_encoder.values.trace.steps import CodePosition


@frozen(eq=False)
class Clauses:
    symbols: PureSymbols
    own: PureFunction | None
    """The function that is being proved, if it is pure."""

    @contextmanager
    def reading(
        self,
        run: Run,
        scope: Scope,
        demands: list[v.Expression] | None = None,
        on_call: Callable[[Context, PureFunction], None] | None = None,
    ) -> Iterator[Context]:
        yield Context(run, self.symbols, scope, run.guard, demands, on_call=on_call)
        if not run.log.is_enclosed:
            axioms.state(run, self.symbols, self.own)

    def read(self, run: Run, term: t.Term, scope: Scope) -> v.Expression:
        with self.reading(run, scope) as context:
            return reader.scalar(context, term)

    def assume(
        self, run: Run, clause: Clause, scope: Scope, rule: str = "contract", at: int = -1
    ) -> None:
        """One of the function's own clauses, which must be defined all the same."""
        with at_clause(run, clause):
            grant(run, self._defined(run, clause, scope, at), rule)

    def show(self, run: Run, clause: Clause, scope: Scope, check: Check | None = None) -> None:
        with at_clause(run, clause):
            claim = terms.conjoin(*self._both(run, clause.term, scope, not clause.is_implicit))
            run.check(check or checks.of_clause(clause, run.subject.body.span), claim)

    def refute(self, run: Run, clause: Clause, scope: Scope) -> None:
        """Silicon goes on as if a failed assertion held, so this one stands on a side branch."""
        with at_clause(run, clause), run.supposing("refuting"):
            run.check(checks.of_refutation(clause), self._defined(run, clause, scope, -1))

    def _defined(self, run: Run, clause: Clause, scope: Scope, at: int) -> v.Expression:
        is_written = not (clause.is_implicit or clause.is_inherited)
        is_defined, holds = self._both(run, clause.terms[at], scope, is_written)
        if is_defined != v.TRUE:
            run.check(checks.of_definedness(clause), is_defined)
        return holds

    def _both(
        self, run: Run, term: t.Term, scope: Scope, asks: bool
    ) -> tuple[v.Expression, v.Expression]:
        """That it is defined, if that is asked, and what it says."""
        demands: list[v.Expression] = []
        with self.reading(
            run, scope, *(demands, _demand_precondition) if asks else (None, None)
        ) as context:
            holds = reader.scalar(context, term)
        return terms.all_of(*demands), holds


def _demand_precondition(context: Context, function: PureFunction) -> None:
    context.demand(reader.precondition(context, function))


def grant(run: Run, claim: v.Expression, rule: str = "contract") -> None:
    run.log.fact(run.guard, claim, rule, ALWAYS)


def at_clause(run: Run, clause: Clause) -> AbstractContextManager[None]:
    return run.log.at(CodePosition(clause.span, run.log.position.location, not clause.is_implicit))

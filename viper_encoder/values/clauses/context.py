"""Where within a clause a term is read.

A clause gives two Silver expressions: what it says, and that it is *defined*. It is defined if
each index is in bounds, no divisor is zero, and each pure function has its precondition.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from attrs import evolve, field, frozen

from pcg.mir.places import Local
from pcg.specs import terms as t
from pcg.specs.pure import PureFunction
from viper_encoder import silver as v
from viper_encoder.values.clauses.functions import PureSymbols
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.model.shapes import ValueShape
from viper_encoder.values.model.symbolic import Value
from viper_encoder.values.trace import terms


@frozen
class Scope:
    """What the leaves of a term stand for."""

    arguments: Sequence[Value]
    result: Value | None = None
    variable: Callable[[Local], Value] | None = None
    bound: Mapping[Local, Value] = field(factory=dict)


@frozen(eq=False)
class Context:
    run: Run
    symbols: PureSymbols
    scope: Scope
    given: v.Expression
    """Where this holds, the values in scope are those of a real execution."""
    demands: list[v.Expression] | None = None
    """Gathers what must hold for the term to be defined, if anyone asks."""
    path: tuple[v.Expression, ...] = ()
    """The conditions under which the present term is evaluated."""
    quantified: tuple[str, ...] = ()
    fuel: Mapping[PureFunction, int] = field(factory=dict)
    """For the functions whose axiom is being stated."""
    on_call: Callable[[Context, PureFunction], None] | None = None
    """Is shown each call of a pure function, with the callee's scope."""

    def assuming(self, condition: v.Expression) -> Context:
        return evolve(self, path=(*self.path, condition))

    def quietly(self, scope: Scope | None = None) -> Context:
        """For a term that need not be defined here, such as a callee's clause."""
        return evolve(self, scope=scope or self.scope, demands=None, on_call=None)

    def demand(self, claim: v.Expression) -> None:
        path = terms.conjoin(*self.path)
        claims = [c for c in v.conjuncts(terms.decide(claim)) if c not in v.conjuncts(path)]
        if self.demands is not None and claims:
            self.demands.append(terms.implies(path, terms.conjoin(*claims)))

    def shape(self, term: t.Term) -> ValueShape:
        return self.run.shapes.of(term.type)

"""Evaluates the terms of specifications, on the symbolic values of a run.

A clause gives two Silver expressions: what it says, and that it is *defined*. It is defined if
each index is in bounds, no divisor is zero, and each pure function has its precondition.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from attrs import define, field, frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.places import Local
from pcg.specs import terms as t
from viper_encoder import silver as v
from viper_encoder.contracts import data, operations, quantifiers
from viper_encoder.values import constants, terms
from viper_encoder.values.equality import same
from viper_encoder.values.run import CallFrame, Run, Site
from viper_encoder.values.shapes import Form, ValueShape
from viper_encoder.values.symbolic import Built, Scalar, Tag, Value, boolean

if TYPE_CHECKING:
    from viper_encoder.contracts.pure import Applications


@frozen
class TermBindings:
    """What the leaves of a term stand for."""

    arguments: Sequence[Value]
    result: Value | None = None
    variable: Callable[[Local], Value] | None = None
    bound: Mapping[Local, Value] = field(factory=dict)


@frozen
class Reading:
    holds: v.Expression
    is_defined: v.Expression

    @property
    def both(self) -> v.Expression:
        return terms.conjoin(self.is_defined, self.holds)


@define
class Reader:
    run: Run
    frame: CallFrame
    applications: Applications
    given: v.Expression = v.TRUE
    """Where this holds, the values in scope are those of a real execution."""
    path: tuple[v.Expression, ...] = ()
    """The conditions under which the present term is evaluated."""
    demands: list[v.Expression] | None = None
    """What must hold for the terms so far to be defined, if anyone asks."""
    bound: list[str] = field(factory=list)
    """The quantified variables in scope."""
    is_active: bool = False

    @contextmanager
    def reading(self, given: v.Expression, *, demands: bool) -> Iterator[list[v.Expression]]:
        outer = self.given, self.path, self.demands, self.is_active
        found: list[v.Expression] = []
        self.given, self.path, self.is_active = given, (), True
        self.demands = found if demands else None
        try:
            yield found
        finally:
            self.given, self.path, self.demands, self.is_active = outer

    def read(self, term: t.Term, scope: TermBindings, *, demands: bool = False) -> Reading:
        """At the present point of the run, or of the term that is being read."""
        given = self.given if self.is_active else self.run.guard
        with self.reading(given, demands=demands) as found:
            holds = self.term(term, scope)
        if not self.is_active:
            self.applications.state_axioms()
        return Reading(holds, terms.conjoin(*dict.fromkeys(found)))

    @contextmanager
    def assuming(self, condition: v.Expression) -> Iterator[None]:
        outer, self.path = self.path, (*self.path, condition)
        try:
            yield
        finally:
            self.path = outer

    def demand(self, claim: v.Expression) -> None:
        path = terms.conjoin(*self.path)
        claims = [c for c in v.conjuncts(terms.decide(claim)) if c not in v.conjuncts(path)]
        if self.demands is not None and claims:
            self.demands.append(terms.implies(path, terms.conjoin(*claims)))

    def shape(self, term: t.Term) -> ValueShape:
        return self.run.shapes.of(term.type)

    def term(self, term: t.Term, scope: TermBindings) -> v.Expression:
        """Of an integer or a Boolean."""
        return self.run.algebra.term(self.value(term, scope))

    def value(self, term: t.Term, scope: TermBindings) -> Value:
        algebra, shape = self.run.algebra, self.shape(term)
        match term:
            case t.Argument(_, position):
                return algebra.conform(scope.arguments[position], shape)
            case t.Result() if scope.result is not None:
                return algebra.conform(scope.result, shape)
            case t.Variable(_, local) if scope.variable:
                return scope.variable(local)
            case t.Bound(_, _, local):
                return scope.bound[local]
            case t.Literal(type_, constant):
                return self._constant(constant, term)
            case t.Current(_, borrow):
                return algebra.conform(algebra.now(self.value(borrow, scope)), shape)
            case t.Final(_, borrow):
                return algebra.conform(algebra.end(self.value(borrow, scope)), shape)
            case t.Lent(_, target):
                value = self.value(target, scope)
                return Built(shape, 0, (value, value))
            case t.Discriminant(_, subject):
                return Tag(self.value(subject, scope), self.shape(subject), shape)
            case t.Same(_, left, right):
                both = self.value(left, scope), self.value(right, scope)
                return boolean(same(self.run, *both, self.shape(left)))
            case t.Operation() | t.Cast():
                return operations.evaluate(self, term, scope)
            case t.Projected() | t.Element() | t.Replaced() | t.Build() | t.Snapshot():
                return data.evaluate(self, term, scope)
            case t.Conditional():
                return self._conditional(term, scope)
            case t.Quantifier():
                return boolean(quantifiers.evaluate(self, term, scope))
            case t.Call(type_, callee, arguments, span, types):
                values = tuple(self.operand(each, scope) for each in arguments)
                return self.applications.call(Site(callee, values, types, type_.identity), span)
            case t.Panic():
                self.demand(v.FALSE)
                return algebra.fixed("absent", shape, "absent")
        raise UnsupportedError(f"`{type(term).__name__.lower()}` at this place of a specification")

    def operand(self, term: t.Term, scope: TermBindings) -> Value:
        """A value that may become part of a trigger, which cannot hold what it is made from."""
        value = self.value(term, scope)
        return quantifiers.named(self, value, self.shape(term)) if scope.bound else value

    def _constant(self, constant: mir.Constant, term: t.Literal) -> Value:
        """A promoted constant is a sum, say, that rustc has not worked out."""
        was_active, self.is_active = self.is_active, False
        try:
            return constants.constant(self.run, self.frame, constant, term.type)
        finally:
            self.is_active = was_active

    def _conditional(self, term: t.Conditional, scope: TermBindings) -> Value:
        condition, shape = terms.decide(self.term(term.condition, scope)), self.shape(term)
        values: list[Value] = []
        for branch, taken in ((term.then, condition), (term.otherwise, terms.not_(condition))):
            if isinstance(branch, t.Panic):
                self.demand(terms.not_(taken))
                values += [boolean(v.FALSE)] if shape.form is Form.BOOL else []
            elif taken != v.FALSE:
                with self.assuming(taken):
                    values.append(self.value(branch, scope))
        if len(values) < 2:
            return values[0] if values else self.value(t.Panic(term.type), scope)
        if shape.form not in (Form.INTEGER, Form.BOOL):
            return self.run.algebra.merge(condition, values[0], values[1], shape, "either")
        then, otherwise = map(self.run.algebra.term, values)
        if otherwise == v.TRUE:
            return boolean(terms.implies(condition, then))
        return Scalar(terms.choose(condition, then, otherwise), shape.sort)

"""`forall` and `exists`, and the facts that come to light under them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.encode.names import identifier
from viper_encoder.silver.trees import variables_in
from viper_encoder.values.clauses.context import Context
from viper_encoder.values.clauses.triggers import Trigger, choose_triggers, covers, is_matchable
from viper_encoder.values.model import symbolic
from viper_encoder.values.model.shapes import Form, ValueShape
from viper_encoder.values.model.symbolic import Scalar, Value
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.steps import Fact, Step


def binding(
    context: Context, variables: Iterable[tuple[str, ValueShape]]
) -> tuple[Context, list[v.Binding]]:
    """A name differs from all in scope, so that no term under the quantifier is captured."""
    names, taken, bindings = context.run.log.names, [*context.quantified], []
    for name, shape in variables:
        repeat = 0
        while (chosen := names.claim(("bound", name, repeat), identifier(name))) in taken:
            repeat += 1
        taken.append(chosen)
        bindings.append(v.Binding(chosen, shape.sort))
    return evolve(context, quantified=tuple(taken)), bindings


def triggers(
    context: Context,
    body: v.Expression,
    bindings: Sequence[v.Binding],
    written: Iterable[Iterable[v.Expression]] = (),
) -> list[Trigger]:
    """Those that are written lose the terms that Silver does not allow, such as a length."""
    symbols, names = context.symbols, [each.name for each in bindings]

    def is_allowed(term: v.Expression) -> bool:
        return (
            isinstance(term, v.Application) and term.name in symbols.triggers and is_matchable(term)
        )

    allowed = (tuple(filter(is_allowed, each)) for each in written)
    found = [each for each in allowed if covers(each, names)]
    found = found or choose_triggers(body, names, symbols.triggers)
    return [tuple(map(symbols.as_trigger, each)) for each in found]


def pass_on(context: Context, steps: Sequence[Step], bindings: Sequence[v.Binding]) -> None:
    """A fact about every instance is worth keeping if some term can bring it up."""
    log = context.run.log
    for fact in (each for each in steps if isinstance(each, Fact)):
        claim = terms.implies(fact.guard, fact.claim)
        if not (own := [each for each in bindings if each.name in variables_in([claim])]):
            log.fact(fact.guard, fact.claim, fact.rule, fact.about)
        elif found := triggers(context, fact.claim, own):
            log.fact(v.TRUE, v.forall(own, claim, *found), fact.rule)


def named(context: Context, value: Value, shape: ValueShape) -> Value:
    """Under a name, if it has no quantified variable but could not stand in a trigger."""
    algebra = context.run.algebra
    is_plain = context.scope.bound and shape.form in (Form.LIST, Form.INTEGER)
    term = algebra.pack(value, shape) if is_plain else None
    if term is None or (name := name_of(context, term, shape)) == term:
        return value
    if shape.form is Form.INTEGER:
        return Scalar(name)
    items = algebra.sequence(value)
    return symbolic.Sequence(shape, items.length, name, items.guard)


def name_of(context: Context, term: v.Expression, shape: ValueShape) -> v.Expression:
    own = set(context.quantified)
    is_fit = not own or is_matchable(term) or own.intersection(variables_in([term]))
    return term if is_fit else context.run.log.symbol("fixed", shape.sort, term)

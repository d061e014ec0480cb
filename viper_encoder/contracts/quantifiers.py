"""`forall` and `exists`, and the facts that come to light under them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from attrs import evolve

from pcg.specs import terms as t
from viper_encoder import silver as v
from viper_encoder.contracts.triggers import Trigger, choose_triggers, covers, is_matchable
from viper_encoder.encode.names import identifier
from viper_encoder.silver.trees import variables_in
from viper_encoder.values import symbolic, terms
from viper_encoder.values.shapes import Form, ValueShape
from viper_encoder.values.symbolic import Scalar, Value
from viper_encoder.values.trace import Fact, TraceStep

if TYPE_CHECKING:
    from viper_encoder.contracts.reader import Reader, TermBindings


@contextmanager
def binding(
    reader: Reader, variables: Sequence[tuple[str, ValueShape]]
) -> Iterator[tuple[list[v.Binding], list[TraceStep]]]:
    """New variables, and the steps that are taken while they are in scope. A name differs from
    all that are in scope, so that no term which is put under the quantifier is captured."""
    names, bindings = reader.run.trace.names, []
    for name, shape in variables:
        repeat = 0
        while (chosen := names.claim(("bound", name, repeat), identifier(name))) in reader.bound:
            repeat += 1
        reader.bound.append(chosen)
        bindings.append(v.Binding(chosen, shape.sort))
    try:
        with reader.run.trace.enclosed() as steps:
            yield bindings, steps
    finally:
        del reader.bound[len(reader.bound) - len(bindings) :]


def evaluate(reader: Reader, term: t.Quantifier, scope: TermBindings) -> v.Expression:
    reality, shapes = reader.applications.reality, list(map(reader.shape, term.variables))
    names = [each.name for each in term.variables]
    with binding(reader, list(zip(names, shapes, strict=True))) as (bindings, steps):
        pairs = [(each.variable, shape) for each, shape in zip(bindings, shapes, strict=True)]
        ranges = terms.conjoin(*(reality.of_term(*pair) for pair in pairs))
        values = (reality.value(*pair) for pair in pairs)
        inner = evolve(
            scope,
            bound={
                **scope.bound,
                **dict(zip((each.local for each in term.variables), values, strict=True)),
            },
        )
        outer, demands = reader.demands, list[v.Expression]()
        reader.demands = None if reader.demands is None else demands
        body = reader.term(term.body, inner)
        reader.demands = None
        written = [_written_trigger(reader, each, inner) for each in term.triggers]
        reader.demands = outer
    _pass_on(reader, steps, bindings)

    own = [each.name for each in bindings]
    triggers = [each for each in written if covers(each, own)] or _triggers(reader, body, own)
    if demands and reader.demands is not None:
        is_defined = terms.implies(ranges, terms.conjoin(*dict.fromkeys(demands)))
        reader.demands.append(v.forall(bindings, is_defined, *triggers))
    if term.is_universal:
        return v.forall(bindings, _implies(ranges, body), *triggers)
    return v.exists(bindings, terms.conjoin(ranges, body), *triggers)


def _implies(ranges: v.Expression, body: v.Expression) -> v.Expression:
    if isinstance(body, v.Operation) and body.operator is v.Operator.IMPLIES:
        return v.implies(terms.conjoin(ranges, body.operands[0]), body.operands[1])
    return terms.implies(ranges, body)


def _triggers(reader: Reader, body: v.Expression, names: Sequence[str]) -> list[Trigger]:
    applications = reader.applications
    found = choose_triggers(body, names, applications.trigger_functions)
    return [tuple(map(applications.as_trigger, each)) for each in found]


def _written_trigger(reader: Reader, trigger: Sequence[t.Term], scope: TermBindings) -> Trigger:
    """Without the terms that Silver does not allow, such as a length."""
    algebra, applications = reader.run.algebra, reader.applications
    packed = (algebra.pack(reader.value(each, scope), reader.shape(each)) for each in trigger)
    return tuple(
        applications.as_trigger(each)
        for each in packed
        if isinstance(each, v.Application) and each.name in applications.trigger_functions
        if is_matchable(each)
    )


def _pass_on(reader: Reader, steps: Sequence[TraceStep], bindings: Sequence[v.Binding]) -> None:
    """A fact about every instance is worth keeping if some term can bring it up."""
    trace = reader.run.trace
    for fact in (each for each in steps if isinstance(each, Fact)):
        claim = terms.implies(fact.guard, fact.claim)
        own = [each for each in bindings if each.name in variables_in([claim])]
        if not own:
            trace.fact(fact.guard, fact.claim, fact.rule, fact.about)
        elif triggers := _triggers(reader, fact.claim, [each.name for each in own]):
            trace.fact(v.TRUE, v.forall(own, claim, *triggers), fact.rule)


def named(reader: Reader, value: Value, shape: ValueShape) -> Value:
    """Under a name, if it has no quantified variable but could not stand in a trigger."""
    algebra = reader.run.algebra
    term = algebra.pack(value, shape) if shape.form in (Form.LIST, Form.INTEGER) else None
    if term is None or (name := name_of(reader, term, shape)) == term:
        return value
    if shape.form is Form.LIST:
        return symbolic.Sequence(shape, algebra.sequence(value).length, name)
    return Scalar(name)


def name_of(reader: Reader, term: v.Expression, shape: ValueShape) -> v.Expression:
    if not reader.bound or is_matchable(term) or set(variables_in([term])) & set(reader.bound):
        return term
    trace = reader.run.trace
    trace.is_enclosed = False
    name = trace.define("fixed", shape.sort, term)
    trace.is_enclosed = True
    return name

"""A function's own contract: what its body may assume, and what it has to show."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from pcg.errors import UnsupportedError
from pcg.mir.body import Body
from pcg.specs import terms as t
from pcg.specs.contracts import Clause, Marker, WrittenContract
from pcg.specs.pure import PureFunction
from viper_encoder import silver as v
from viper_encoder.contracts import axioms, checks
from viper_encoder.contracts.context import Context
from viper_encoder.contracts.reader import TermBindings
from viper_encoder.values import terms
from viper_encoder.values.symbolic import Value


def assume_preconditions(context: Context, contract: WrittenContract, scope: TermBindings) -> None:
    for clause in contract.of(Marker.REQUIRES):
        if _is_main(context.frame.body) and not clause.is_implicit:
            context.show(clause, scope, checks.of_start(clause))
        context.assume(clause, scope)
    if written := [each for each in contract.of(Marker.REQUIRES) if not each.is_implicit]:
        with context.at(written[-1]):
            context.run.trace.landmark(context.run.guard)


def _is_main(body: Body) -> bool:
    """No call of it is seen. A namesake in a module may be exported as the crate's."""
    return body.name.rpartition("::")[2] == "main" and not (body.arguments or body.generics)


def show_postconditions(context: Context, contract: WrittenContract, scope: TermBindings) -> None:
    for clause in contract.of(Marker.ENSURES):
        context.show(clause, scope)


def assume_obligations(context: Context, contract: WrittenContract, scope: TermBindings) -> None:
    """The caller sees to these when the result ends, so the pledges may rest on them."""
    for clause in contract.of(Marker.PLEDGE):
        if clause.terms[0] != t.TRUE:
            context.assume(clause, scope, at=0)


def show_pledges(context: Context, contract: WrittenContract, scope: TermBindings) -> None:
    for clause in contract.of(Marker.PLEDGE):
        if clause.term != t.TRUE:
            context.show(clause, scope)


def show_refinement(
    context: Context, own: WrittenContract, trait: WrittenContract, arguments: Sequence[Value]
) -> None:
    """An impl's own clauses must keep the promise of the trait's, which its callers may rely on."""
    run, promises = context.run, (Marker.ENSURES, Marker.PLEDGE)
    if any(clause.terms[0] != t.TRUE for clause in own.of(Marker.PLEDGE)):
        span = own.of(Marker.PLEDGE)[0].span
        raise UnsupportedError("`assert_on_expiry` in an impl of a trait", span)
    if (measures := own.of(Marker.TERMINATES)) and trait.of(Marker.TERMINATES):
        # A generic caller shows that the trait's measure falls, and knows no other.
        raise UnsupportedError("an impl's own measure in place of its trait's", measures[0].span)
    replaced = [
        (own.of(kind)[0], each) for kind in promises if own.of(kind) for each in trait.of(kind)
    ]
    if not (own.of(Marker.REQUIRES) or replaced):
        return
    result = run.algebra.unknown(context.frame.slot(0).shape, "result")
    scope = TermBindings(arguments, result)
    with context.supposing("by_way_of_trait"):
        for clause in trait.of(Marker.REQUIRES):
            context.grant(context.read(clause, scope).holds)
        for clause in own.of(Marker.REQUIRES):
            context.show(
                clause, scope, checks.of_refinement(clause, (*trait.of(Marker.REQUIRES), clause)[0])
            )
        whole = context.catalogue.of_function(context.frame.body.name)
        for clause in whole.of(*promises) if replaced else ():
            context.grant(terms.implies(*_pledge(context, clause, scope)))
        for mine, theirs in replaced:
            claim = terms.implies(*_pledge(context, theirs, scope))
            with context.at(mine):
                run.check(checks.of_refinement(mine, theirs), claim)


def _pledge(
    context: Context, clause: Clause, scope: TermBindings
) -> tuple[v.Expression, v.Expression]:
    """Its obligation, which a postcondition lacks, and its promise."""
    obligation = context.read(clause, scope, at=0).holds if len(clause.terms) > 1 else v.TRUE
    return obligation, context.read(clause, scope).holds


def show_by_induction(context: Context, function: PureFunction, arguments: Sequence[Value]) -> None:
    """A pure function's postcondition is about its definition, which is mathematical. It may be
    assumed of each recursive call, since the recursion ends."""
    applications, functions, run = context.applications, context.functions, context.run
    cycle, reader = functions.cycle(function), context.reader
    assert function.definition is not None
    measure = (
        axioms.measure_of(function) if cycle and axioms.is_measured(functions, cycle) else None
    )
    scope = TermBindings(arguments)

    def falling(callee: PureFunction, call: TermBindings) -> None:
        if callee in cycle and measure:
            smaller = reader.term(axioms.measure_of(callee) or measure, call)
            reader.demand(
                v.conjoin(
                    [v.at_most(terms.ZERO, smaller), v.less(smaller, reader.term(measure, scope))]
                )
            )

    def induction(callee: PureFunction, call: TermBindings) -> None:
        if functions.may_rest_on(callee, function):
            if callee.is_abstract and callee.contract.of(Marker.ENSURES):
                run.assume(f"that the calls of `{callee.name}` do not lead back here for ever")
            shapes = map(run.shapes.of, callee.signature.parameters)
            are_real = (
                applications.reality.condition(*pair, reader.given)
                for pair in zip(call.arguments, shapes, strict=True)
            )
            path = terms.conjoin(reader.given, *reader.path)
            premise = terms.conjoin(*are_real, axioms.precondition(applications, callee, call))
            promise = axioms.postcondition(applications, callee, call)
            run.trace.fact(path, terms.implies(premise, promise), "pure", axioms.ALWAYS)

    with context.supposing("by_induction"):
        with reader.reading(run.guard, demands=False):
            for call in function.unused:
                reader.value(call, scope)  # They must be pure too.
        applications.demands_preconditions = False
        for observer in (falling,) * bool(measure) + (induction,):
            applications.observer = observer
            with reader.reading(run.guard, demands=observer is falling) as demands:
                for term in function.code if observer is falling else [function.definition]:
                    reader.value(term, scope)
            applications.observer, applications.demands_preconditions = None, True
            applications.state_axioms()
            if observer is falling:
                (clause, *_) = function.contract.of(Marker.TERMINATES)
                run.check(checks.of_measure(clause), terms.conjoin(*demands))
        with reader.reading(run.guard, demands=False):
            result = applications.apply(function, arguments)
        applications.state_axioms()
        show_postconditions(context, function.contract, evolve(scope, result=result))

"""A call in the code, to a function that has a contract."""

from __future__ import annotations

from attrs import evolve

from pcg.errors import UnsupportedError
from pcg.mir.types import BOOL, UNIT
from pcg.specs import terms as t
from pcg.specs.contracts import Marker, Signature, SpecificationError, WrittenContract
from viper_encoder import silver as v
from viper_encoder.contracts import checks
from viper_encoder.contracts.context import Context
from viper_encoder.contracts.expiry import Debts
from viper_encoder.contracts.reader import TermBindings
from viper_encoder.values import terms
from viper_encoder.values.equality import same
from viper_encoder.values.run import Site
from viper_encoder.values.symbolic import Scalar, Value


def contract_of(context: Context, site: Site) -> tuple[Site, WrittenContract]:
    """The site gains the types that the dump left out."""
    assert site.callee
    catalogue, span = context.catalogue, context.run.trace.position.span
    callee = catalogue.resolve(site.callee)
    try:
        declared = catalogue.of_call(callee, Signature((), site.result)).parameters
        guessed = [
            BOOL if isinstance(a, Scalar) and a.sort == v.BOOL else context.run.shapes.usize
            for a in site.arguments
        ]
        fallback = declared if len(declared) == len(site.types) else guessed
        types = tuple(each or other for each, other in zip(site.types, fallback, strict=True))
        signature = Signature(types, site.result)
        contract = catalogue.of_call(callee, signature)
    except UnsupportedError as error:
        fault = "is wrong" if isinstance(error, SpecificationError) else f"has {error}"
        feature = f"a call to `{callee.item.path.name}`, whose specification {fault}"
        raise UnsupportedError(feature, span) from error
    return evolve(site, callee=callee, types=types), contract


def call(context: Context, debts: Debts, site: Site, contract: WrittenContract) -> Value:
    run, algebra, position = context.run, context.run.algebra, context.run.trace.position
    assert site.callee
    name, shape = site.callee.item.path.name, run.shapes.of(site.result)
    if contract.of(Marker.PREDICATE):
        raise SpecificationError(
            f"the predicate `{name}` can be used in specifications only", position.span
        )
    if contract.vouched_by:
        run.assume(f"that the {contract.vouched_by} of `{name}` is true")
    scope = TermBindings([algebra.settle(each) for each in site.arguments])
    for clause in contract.of(Marker.REQUIRES):
        run.check(checks.of_precondition(clause, name, position), context.read(clause, scope).holds)

    run.trace.doubt(run.guard)
    run.forget_exposed()
    result = algebra.unknown(shape, site.name, f"the contract of `{name}` does not say enough")
    if run.is_surveying:
        return result
    if (
        contract.is_pure
        and not run.shapes.owns_borrow(site.result)
        and not _equate(context, site, result)
    ):
        return result

    scope = evolve(scope, result=result)
    for clause in contract.of(Marker.ENSURES):
        context.grant(context.read(clause, scope).holds)
    pledges = contract.of(Marker.PLEDGE)
    owed = [(c, context.read(c, scope, at=0).holds) for c in pledges if c.terms[0] != t.TRUE]
    for clause in pledges:
        promise = context.read(clause, scope).holds
        context.grant(terms.implies(terms.conjoin(*(claim for _, claim in owed)), promise))
    for clause, claim in owed:
        debts.add_at_call(checks.of_obligation(clause, name, position), claim)
    return result


def _equate(context: Context, site: Site, result: Value) -> bool:
    """A pure function returns what its definition says, and writes through no `&mut`. False if it
    may run code of a type parameter's that is not pure, so that nothing is known of this call."""
    run, applications = context.run, context.applications
    assert site.callee
    types = Signature(tuple(each or UNIT for each in site.types), site.result)
    function = context.functions.of_callee(site.callee, types, run.trace.position.span)
    assert function
    with context.reader.reading(run.guard, demands=False):
        applied = applications.apply(function, site.arguments)
    applications.state_axioms()
    if applications.comparing.intersection([function, *context.functions.after(function, False)]):
        return False
    context.grant(same(run, result, applied, run.shapes.of(site.result)), "pure")
    for value, type_ in zip(site.arguments, types.parameters, strict=True):
        run.memory.release(value, type_)
    return True

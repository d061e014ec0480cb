"""A call of std in a clause. Its contract runs aside, and what that checks is demanded."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve, frozen

from pcg.mir.types import BOOL, Kind, Type
from pcg.specs import terms as t
from viper_encoder import silver as v
from viper_encoder.values.clauses import reality
from viper_encoder.values.clauses.context import Context
from viper_encoder.values.evaluate import interpreter, unknown
from viper_encoder.values.evaluate.run import Again, Run, Site
from viper_encoder.values.model.equality import has_list
from viper_encoder.values.model.memory import Address, Memory, PathState
from viper_encoder.values.model.symbolic import FunctionValue, Value
from viper_encoder.values.std.catalogue import library
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.steps import Doubt, Fact, Obligation


class _ImpureError(Exception):
    """The contract has a loop, or leaves the call to a listing."""


@frozen
class _PureCalls:
    make: Callable[[Site], Value]

    def call(self, run: Run, site: Site) -> Value:
        return self.make(site)

    def call_value(self, run: Run, function: Value, type_: Type, site: Site) -> Value:
        if isinstance(function, FunctionValue):
            return self.make(evolve(site, callee=function.callee))
        return unknown.call_value(run, function, type_, site)

    def drop(self, run: Run, address: Address, type_: Type) -> bool:
        if run.shapes.may_drop_by_code(type_):
            run.doubt()
        return True

    def call_listed(self, run: Run, site: Site) -> Value:
        raise _ImpureError

    def repeat(self, run: Run, one_round: Again) -> list[PathState]:
        raise _ImpureError


def call(context: Context, site: Site, inner: Callable[[Site], Value]) -> Value | None:
    """None if it has no contract, or is not pure. `inner` makes the contract's own calls."""
    run, algebra = context.run, context.run.algebra
    assert site.callee
    found = library().contract(site.callee.item, site.result, run.shapes.usize)
    if not found or site.callee.target or any(x and x.kind is Kind.MUT_REF for x in site.types):
        return None
    aside = Run(run.subject, run.goal, Memory(algebra), _PureCalls(inner), run.frames, True)
    try:
        with run.log.apart() as steps:
            result = interpreter.apply(aside, site, *found)
    except _ImpureError:
        return None
    is_lent = any(each and run.shapes.owns_borrow(each) for each in site.types)
    if is_lent and any(isinstance(step, Doubt) for step in steps):
        return None  # It may have run a destructor.
    shapes = [run.shapes.of(each or BOOL) for each in site.types]
    are_real = [
        reality.condition(algebra, *each) for each in zip(site.arguments, shapes, strict=True)
    ]
    # The range of a part rests on the values that it is taken from, and not on an index.
    wholes = [
        c for c, x in zip(are_real, site.types, strict=True) if not (x and t.plain(x).integer)
    ]
    passed = [*are_real]
    for step in steps:
        if isinstance(step, Obligation):
            passed.append(terms.implies(step.guard, step.claim))
            context.demand(passed[-1])
        elif isinstance(step, Fact):
            is_part = step.rule == "range" and (step.about or isinstance(step.claim, v.Application))
            guard = terms.all_of(context.given, *wholes, *([] if is_part else passed), step.guard)
            run.log.fact(guard, step.claim, step.rule, step.about)
    if result is None:
        context.demand(v.FALSE)
        return algebra.fixed("absent", run.shapes.of(site.result), "absent")
    return (
        result if any(map(has_list, shapes)) else reality.only_if(terms.all_of(*are_real), result)
    )

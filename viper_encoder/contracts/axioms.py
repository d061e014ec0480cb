"""What a proof may assume of a pure function, and what the function's own proof owes for that.

    #[pure] #[requires(P)] #[ensures(Q)] fn f(x) { E }

    inhale forall x :: {f(x)} f(x) == E                  the definition
    inhale forall x :: {f(x)} real(x) && P ==> Q         the postcondition

A recursive definition holds only under `P`, and only if the recursion ends. Its own proof has the
definition but not the postcondition, which it shows by induction.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from attrs import evolve

from pcg.mir.body import Assumption
from pcg.mir.types import Kind
from pcg.specs import terms as t
from pcg.specs.contracts import Marker
from pcg.specs.pure import PureFunction, PureFunctions
from pcg.specs.ranges import Range, result_range
from pcg.specs.termination import evidently_ends
from viper_encoder import silver as v
from viper_encoder.contracts import quantifiers
from viper_encoder.contracts.reader import TermBindings
from viper_encoder.values import terms
from viper_encoder.values.goal import Level
from viper_encoder.values.shapes import Form
from viper_encoder.values.trace import Fact

if TYPE_CHECKING:
    from viper_encoder.contracts.pure import Applications

ALWAYS = ()
"""What a fact is about if no slice may leave it out."""

FUEL = 2
"""How often a recursive function is unfolded from a term that the proof mentions."""


def state(applications: Applications, function: PureFunction) -> None:
    run, functions = applications.run, applications.functions
    if function.contract.vouched_by:
        run.assume(f"that the {function.contract.vouched_by} of `{function.name}` is true")
    if not is_known_to_end(functions, function):
        ends = f"that the pure function `{function.name}` terminates"
        run.assumptions[Assumption(ends, function.span)] = None
    if functions.is_recursive(function):
        for fuel in range(FUEL, 0, -1):
            _define(applications, function, fuel)
    elif function.definition is not None:
        _define(applications, function, FUEL)
    _promise(applications, function)


def is_known_to_end(functions: PureFunctions, function: PureFunction) -> bool:
    """A measure in `#[terminates(..)]` is checked by the function's own proof."""
    if function.definition is None:
        return True
    if any(_may_lead_back(each) for each in functions.callees(function.code)):
        return False
    cycle = functions.cycle(function)
    return not cycle or is_measured(functions, cycle) or evidently_ends(functions, cycle)


def _may_lead_back(function: PureFunction) -> bool:
    """A trait's method whose impl is not known, though the type is no parameter: `dyn`, say."""
    callee = function.callee
    if callee is None or callee.target or function.contract.vouched_by:
        return False
    owner = callee.item.self_type
    return owner is not None and owner.kind not in (Kind.PARAMETER, Kind.ASSOCIATED)


def measure_of(function: PureFunction) -> t.Term | None:
    clause = function.contract.measure
    return clause.term if clause else None


def is_measured(functions: PureFunctions, cycle: list[PureFunction]) -> bool:
    """Each function's own proof must see the whole cycle, which a generic one may not."""
    written = (c.term for f in cycle for c in f.contract.of(Marker.REQUIRES, Marker.TERMINATES))
    if set(functions.callees(written)) & set(cycle):
        return False
    is_generic = len(cycle) > 1 and any(
        f.callee and f.callee.target and f.callee.target.substitution for f in cycle
    )
    has_proofs = not any(each.contract.of(Marker.PREDICATE) for each in cycle)
    return (
        has_proofs
        and not is_generic
        and all(f.definition is not None and measure_of(f) for f in cycle)
    )


@contextmanager
def _axiom(
    applications: Applications, function: PureFunction, fuel: int, inner: int
) -> Iterator[tuple[TermBindings, v.Expression, list[v.Expression]]]:
    """Gives the quantified arguments with the result, that they are real, and a list for the
    claims. The functions of its cycle are applied with the `inner` fuel."""
    run, reader, reality = applications.run, applications.reader, applications.reality
    shapes = list(map(run.shapes.of, function.signature.parameters))
    cycle = applications.functions.cycle(function, with_ensures=True)
    applications.fuel, claims = dict.fromkeys(cycle, inner), list[v.Expression]()
    variables = list(zip(function.parameter_names, shapes, strict=True))
    with quantifiers.binding(reader, variables) as (bindings, steps):
        pairs = [(each.variable, shape) for each, shape in zip(bindings, shapes, strict=True)]
        are_real = terms.conjoin(*(reality.of_term(*pair) for pair in pairs))
        wholes = (reality.of_term(*pair) for pair in pairs if pair[1].form is not Form.INTEGER)
        term = v.apply(applications.name(function, fuel), *(each.variable for each in bindings))
        result = reality.value(term, run.shapes.of(function.signature.result))
        with reader.reading(terms.conjoin(*wholes), demands=False):
            yield TermBindings([reality.value(*pair) for pair in pairs], result), are_real, claims
    applications.fuel = {}
    if claims := [each for each in claims if each != v.TRUE]:
        facts: dict[v.Expression, list[v.Expression]] = {}
        for fact in (each for each in steps if isinstance(each, Fact)):
            facts.setdefault(fact.guard, []).append(fact.claim)
        claims += (terms.implies(guard, terms.conjoin(*each)) for guard, each in facts.items())
        claim = terms.conjoin(*claims)
        run.trace.fact(
            v.TRUE, v.forall(bindings, claim, [term]) if bindings else claim, "pure", ALWAYS
        )


def precondition(
    applications: Applications, function: PureFunction, scope: TermBindings
) -> v.Expression:
    clauses = function.contract.of(Marker.REQUIRES)
    return terms.conjoin(*(applications.reader.read(each.term, scope).holds for each in clauses))


def _define(applications: Applications, function: PureFunction, fuel: int) -> None:
    run, reader, functions = applications.run, applications.reader, applications.functions
    shape = run.shapes.of(function.signature.result)
    with _axiom(applications, function, fuel, fuel - 1) as (scope, _, claims):
        assert scope.result
        own = run.algebra.pack(scope.result, shape)
        assert isinstance(own, v.Application)
        if functions.is_recursive(function):
            claims.append(v.equal(own, evolve(own, name=applications.name(function, fuel - 1))))
        if function.definition is None:
            return
        is_recursive = bool(functions.cycle(function))
        applications.demands_preconditions, before = False, applications.comparisons_made
        with reader.reading(reader.given, demands=is_recursive) as demands:
            value = run.algebra.pack(reader.value(function.definition, scope), shape)
        applications.demands_preconditions = True
        if applications.comparisons_made != before:
            applications.comparing.add(function)
        if is_recursive:
            pairs = zip(scope.arguments, function.signature.parameters, strict=True)
            naturals = (a for a, p in pairs if (i := t.plain(p).integer) and not i.signed)
            demands[:0] = [v.at_most(terms.ZERO, run.algebra.term(each)) for each in naturals]
            demands.append(precondition(applications, function, scope))
        claims.append(terms.implies(terms.conjoin(*dict.fromkeys(demands)), v.equal(own, value)))


def _promise(applications: Applications, function: PureFunction) -> None:
    """A function that leads to the one being proved may owe its postcondition to this proof."""
    functions, own = applications.functions, applications.own
    is_proved = own is None or not functions.may_rest_on(function, own)
    with _axiom(applications, function, 0, 0) as (scope, are_real, claims):
        claims.append(
            terms.implies(
                are_real,
                _in_range(applications, function, scope, result_range(functions, function)),
            )
        )
        if is_proved and (promised := postcondition(applications, function, scope)) != v.TRUE:
            premise = terms.conjoin(are_real, precondition(applications, function, scope))
            claims.append(terms.implies(premise, promised))


def postcondition(
    applications: Applications, function: PureFunction, scope: TermBindings
) -> v.Expression:
    """With overflow checked, that includes that the result is a value of its type."""
    clauses = function.contract.of(Marker.ENSURES)
    claims = [applications.reader.read(each.term, scope).holds for each in clauses]
    functions = applications.functions
    reached = (function, *functions.after(function, False))
    # A predicate is no code, so nothing shows that it does not overflow.
    is_code = not any(each.contract.of(Marker.PREDICATE) for each in reached)
    is_checked = is_code and applications.run.goal.level is Level.ALL
    if is_checked and result_range(functions, function) is not Range.TYPE:
        claims.append(_in_range(applications, function, scope, Range.TYPE))
    return terms.conjoin(*claims)


def _in_range(
    applications: Applications, function: PureFunction, scope: TermBindings, known: Range
) -> v.Expression:
    assert scope.result
    shape = applications.run.shapes.of(function.signature.result)
    term = applications.run.algebra.pack(scope.result, shape)
    if known is Range.NATURAL:
        return v.at_most(terms.ZERO, term)
    return applications.reality.of_term(term, shape) if known is Range.TYPE else v.TRUE

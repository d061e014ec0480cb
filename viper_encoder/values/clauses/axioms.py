"""What a proof may assume of a pure function, and what the function's own proof owes for that.

    #[pure] #[requires(P)] #[ensures(Q)] fn f(x) { E }

    inhale forall x :: {f(x)} f(x) == E                  the definition
    inhale forall x :: {f(x)} real(x) && P ==> Q         the postcondition

A recursive definition holds only under `P`, and only if the recursion ends. Its own proof has the
definition but not the postcondition, which it shows by induction.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from attrs import evolve

from pcg.mir.body import Assumption
from pcg.specs import terms as t
from pcg.specs.contracts import Marker
from pcg.specs.pure import PureFunction
from pcg.specs.ranges import Range, result_range
from pcg.specs.termination import is_known_to_end
from viper_encoder import silver as v
from viper_encoder.values.clauses import quantifiers, reader, reality
from viper_encoder.values.clauses.context import Context, Scope
from viper_encoder.values.clauses.functions import FUEL, PureSymbols
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.goal import Level
from viper_encoder.values.model.shapes import Form
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.chains import ALWAYS
from viper_encoder.values.trace.steps import Fact

_Claims = Callable[[Context, PureFunction], Iterator[v.Expression]]


def state(run: Run, symbols: PureSymbols, own: PureFunction | None) -> None:
    """Of the functions that have been applied since the last time. `own` is being proved."""
    functions, context = symbols.functions, Context(run, symbols, Scope(()), v.TRUE)
    while symbols.applied:
        if ("axioms", function := symbols.applied.pop(0)) in run.log.memo:
            continue
        run.log.memo["axioms", function] = None
        if function.contract.vouched_by:
            run.assume(f"that the {function.contract.vouched_by} of `{function.name}` is true")
        if not is_known_to_end(functions, function):
            ends = f"that the pure function `{function.name}` terminates"
            run.log.assumptions[Assumption(ends, function.span)] = None
        levels = FUEL if functions.is_recursive(function) else int(function.definition is not None)
        for fuel in range(FUEL, FUEL - levels, -1):
            _axiom(context, function, fuel, _definition)
        # A function that leads to the one being proved may owe its postcondition to this proof.
        is_proved = own is None or not functions.may_rest_on(function, own)
        _axiom(context, function, 0, partial(_promise, is_proved))


def _axiom(context: Context, function: PureFunction, fuel: int, say: _Claims) -> None:
    """The functions of its cycle are applied with less fuel."""
    run, algebra, symbols = context.run, context.run.algebra, context.symbols
    shapes = list(map(run.shapes.of, function.signature.parameters))
    context, bindings = quantifiers.binding(context, zip(function.names, shapes, strict=True))
    pairs = [(each.variable, shape) for each, shape in zip(bindings, shapes, strict=True)]
    wholes = (reality.of_term(algebra, *pair) for pair in pairs if pair[1].form is not Form.INTEGER)
    term = v.apply(symbols.name(function, fuel), *(each.variable for each in bindings))
    result = reality.value(algebra, term, run.shapes.of(function.signature.result))
    scope = Scope([reality.value(algebra, *pair) for pair in pairs], result)
    less = dict.fromkeys(symbols.functions.cycle(function, with_ensures=True), max(fuel - 1, 0))
    context = evolve(context, scope=scope, given=terms.conjoin(*wholes), fuel=less)
    with run.log.apart(encloses=True) as steps:
        claims = [each for each in say(context, function) if each != v.TRUE]
    facts: dict[v.Expression, list[v.Expression]] = {}
    for fact in (each for each in steps if isinstance(each, Fact) and claims):
        facts.setdefault(fact.guard, []).append(fact.claim)
    claim = terms.conjoin(*claims, *(terms.implies(g, terms.conjoin(*facts[g])) for g in facts))
    run.log.fact(
        v.TRUE, v.forall(bindings, claim, [term]) if bindings and claims else claim, "pure", ALWAYS
    )


def _result(context: Context, function: PureFunction) -> v.Expression:
    assert context.scope.result
    shape = context.run.shapes.of(function.signature.result)
    return context.run.algebra.pack(context.scope.result, shape)


def _definition(context: Context, function: PureFunction) -> Iterator[v.Expression]:
    algebra, symbols, own = context.run.algebra, context.symbols, _result(context, function)
    if symbols.functions.is_recursive(function):
        assert isinstance(own, v.Application)
        yield v.equal(own, evolve(own, name=symbols.name(function, context.fuel[function])))
    if function.definition is None:
        return
    demands: list[v.Expression] | None = [] if symbols.functions.cycle(function) else None
    start = len(symbols.applied)
    value = reader.value(evolve(context, demands=demands), function.definition)
    if any(each.is_comparison for each in symbols.applied[start:]):
        symbols.comparing.add(function)
    if demands is not None:
        pairs = zip(context.scope.arguments, function.signature.parameters, strict=True)
        naturals = (a for a, p in pairs if (i := t.plain(p).integer) and not i.signed)
        demands[:0] = [v.at_most(terms.ZERO, algebra.term(each)) for each in naturals]
        demands.append(reader.precondition(context, function))
    packed = algebra.pack(value, algebra.shapes.of(function.signature.result))
    yield terms.implies(terms.all_of(*demands or ()), v.equal(own, packed))


def _promise(is_proved: bool, context: Context, function: PureFunction) -> Iterator[v.Expression]:
    known = result_range(context.symbols.functions, function)
    yield terms.implies(are_real(context, function), _in_range(context, function, known))
    if is_proved:
        yield promise(context, function)


def are_real(context: Context, function: PureFunction) -> v.Expression:
    shapes = map(context.run.shapes.of, function.signature.parameters)
    pairs = zip(context.scope.arguments, shapes, strict=True)
    return terms.all_of(*(reality.condition(context.run.algebra, *p, context.given) for p in pairs))


def promise(context: Context, function: PureFunction) -> v.Expression:
    """Its postcondition, for arguments that meet its precondition. With overflow checked, that
    includes that the result is a value of its type."""
    functions, quiet = context.symbols.functions, context.quietly()
    claims = [reader.scalar(quiet, each.term) for each in function.contract.of(Marker.ENSURES)]
    reached = (function, *functions.after(function, False))
    # A predicate is no code, so nothing shows that it does not overflow.
    is_code = not any(each.contract.of(Marker.PREDICATE) for each in reached)
    is_checked = is_code and context.run.goal.level is Level.ALL
    if is_checked and result_range(functions, function) is not Range.TYPE:
        claims.append(_in_range(context, function, Range.TYPE))
    if (promised := terms.conjoin(*claims)) == v.TRUE:
        return promised
    premise = terms.conjoin(are_real(context, function), reader.precondition(context, function))
    return terms.implies(premise, promised)


def _in_range(context: Context, function: PureFunction, known: Range) -> v.Expression:
    if known is Range.NATURAL:
        return v.at_most(terms.ZERO, _result(context, function))
    shape = context.run.shapes.of(function.signature.result)
    is_real = reality.of_term(context.run.algebra, _result(context, function), shape)
    return is_real if known is Range.TYPE else v.TRUE

"""Evaluates the terms of specifications."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from pcg.errors import UnsupportedError
from pcg.mir.body import Span
from pcg.mir.statements import Operator
from pcg.mir.types import BOOL
from pcg.specs import terms as t
from pcg.specs.contracts import Marker, Signature
from pcg.specs.pure import PureFunction
from viper_encoder import silver as v
from viper_encoder.values.clauses import operations, quantifiers, reality, std_calls
from viper_encoder.values.clauses.context import Context, Scope
from viper_encoder.values.clauses.functions import FUEL
from viper_encoder.values.clauses.snapshots import snapshot
from viper_encoder.values.evaluate.constants import constant
from viper_encoder.values.evaluate.run import Site
from viper_encoder.values.model import moves
from viper_encoder.values.model.equality import same, structural_call
from viper_encoder.values.model.shapes import END, NOW, Form
from viper_encoder.values.model.symbolic import Built, Scalar, Tag, Value, boolean
from viper_encoder.values.trace import terms


def scalar(context: Context, term: t.Term) -> v.Expression:
    return context.run.algebra.term(value(context, term))


def value(context: Context, term: t.Term) -> Value:
    run, algebra, scope, shape = (
        context.run,
        context.run.algebra,
        context.scope,
        context.shape(term),
    )
    match term:
        case t.Argument(_, position):
            return algebra.conform(scope.arguments[position], shape)
        case t.Result() if scope.result is not None:
            return algebra.conform(scope.result, shape)
        case t.Variable(_, local) if scope.variable:
            return scope.variable(local)
        case t.Bound(_, _, local):
            return scope.bound[local]
        case t.Literal(type_, literal):
            # Its types are those of the function that is being proved.
            return constant(evolve(run, frames=run.frames[:1]), literal, type_)
        case t.Current(_, borrow):
            return algebra.conform(algebra.now(value(context, borrow)), shape)
        case t.Final(_, borrow):
            return algebra.conform(algebra.end(value(context, borrow)), shape)
        case t.Lent(_, target):
            return Built(shape, 0, (value(context, target),) * 2)
        case t.Snapshot(_, inner, is_final, declared):
            return snapshot(
                algebra, value(context, inner), declared, shape, END if is_final else NOW
            )
        case t.Discriminant(_, subject):
            return Tag(value(context, subject), context.shape(subject), shape)
        case t.Same(_, left, right):
            both = value(context, left), value(context, right)
            return boolean(same(algebra, *both, context.shape(left)))
        case t.Operation(_, Operator.EQ, (t.Discriminant() as tag, t.Literal(_, literal))) if (
            literal.number is not None
        ):
            return boolean(algebra.is_number(value(context, tag), literal.number))
        case t.Operation(_, _, operands):
            return operations.operate(context, term, [value(context, each) for each in operands])
        case t.Cast(_, _, operand):
            return operations.cast(context, term, value(context, operand))
        case t.Build(operands=operands):
            return operations.build(context, term, [value(context, each) for each in operands])
        case t.Projected() | t.Element():
            whole, move = _part(context, term)
            given = context.given
            if isinstance(move, moves.IntoElement):
                given = reality.condition(
                    algebra, whole, context.shape(next(t.children(term))), given
                )
            return moves.follow(algebra, whole, move, shape, given)
        case t.Replaced(_, part, replacement):
            (whole, move), new = _part(context, part), value(context, replacement)
            return operations.holding(
                context, moves.replace(algebra, whole, shape, move, new), shape, [new]
            )
        case t.Conditional():
            return _conditional(context, term)
        case t.Quantifier():
            return boolean(_quantifier(context, term))
        case t.Call(type_, callee, arguments, span, types):
            values = tuple(_operand(context, each) for each in arguments)
            return _call(context, Site(callee, values, types, type_.identity), span)
        case t.Panic():
            context.demand(v.FALSE)
            return algebra.fixed("absent", shape, "absent")
    raise UnsupportedError(f"`{type(term).__name__.lower()}` at this place of a specification")


def _operand(context: Context, term: t.Term) -> Value:
    """A value that may become part of a trigger, which cannot hold what it is made from."""
    return quantifiers.named(context, value(context, term), context.shape(term))


def _part(context: Context, part: t.Term) -> tuple[Value, moves.Move]:
    owner, *index = t.children(part)
    whole = (_operand if operations.is_element(part) else value)(context, owner)
    return whole, operations.move(context, part, whole, value(context, *index) if index else None)


def _conditional(context: Context, term: t.Conditional) -> Value:
    algebra, shape = context.run.algebra, context.shape(term)
    condition, values = terms.decide(scalar(context, term.condition)), list[Value]()
    for branch, taken in ((term.then, condition), (term.otherwise, terms.not_(condition))):
        if isinstance(branch, t.Panic):
            context.demand(terms.not_(taken))
            values += [boolean(v.FALSE)] if shape.form is Form.BOOL else []
        elif taken != v.FALSE:
            values.append(value(context.assuming(taken), branch))
    if len(values) < 2:
        return values[0] if values else value(context, t.Panic(term.type))
    if not shape.is_scalar:
        return algebra.merge(condition, values[0], values[1], shape, "either")
    then, otherwise = map(algebra.term, values)
    if otherwise == v.TRUE:
        return boolean(terms.implies(condition, then))
    return Scalar(terms.choose(condition, then, otherwise), shape.sort)


def _quantifier(context: Context, term: t.Quantifier) -> v.Expression:
    algebra, scope = context.run.algebra, context.scope
    shapes = {each: context.shape(each) for each in term.variables}
    inner, bindings = quantifiers.binding(context, ((x.name, shapes[x]) for x in shapes))
    pairs = {x.local: (own.variable, shapes[x]) for x, own in zip(shapes, bindings, strict=True)}
    bound = {local: reality.value(algebra, *pair) for local, pair in pairs.items()}
    demands: list[v.Expression] | None = None if context.demands is None else []
    inner = evolve(inner, scope=evolve(scope, bound={**scope.bound, **bound}), demands=demands)
    with context.run.log.apart(encloses=True) as steps:
        body, quiet = scalar(inner, term.body), inner.quietly()
        written = [
            [algebra.pack(value(quiet, x), quiet.shape(x)) for x in each] for each in term.triggers
        ]
    quantifiers.pass_on(context, steps, bindings)

    ranges = terms.conjoin(*(reality.of_term(algebra, *pair) for pair in pairs.values()))
    triggers = quantifiers.triggers(context, body, bindings, written)
    if demands and context.demands is not None:
        is_defined = terms.implies(ranges, terms.all_of(*demands))
        context.demands.append(v.forall(bindings, is_defined, *triggers))
    if not term.is_universal:
        return v.exists(bindings, terms.conjoin(ranges, body), *triggers)
    if isinstance(body, v.Operation) and body.operator is v.Operator.IMPLIES:
        ranges, body = terms.conjoin(ranges, body.operands[0]), body.operands[1]
    return v.forall(bindings, terms.implies(ranges, body), *triggers)


def _call(context: Context, site: Site, span: Span) -> Value:
    """A contract of std may make further calls, which have no span of their own."""
    assert site.callee
    functions = context.symbols.functions
    types = Signature(tuple(each or BOOL for each in site.types), site.result)
    if (function := functions.of_callee(site.callee, types, span)) is None:
        known = structural_call(context.run.algebra, site.callee, site.arguments)
        if known := known or std_calls.call(context, site, lambda x: _call(context, x, span)):
            return known
        function = functions.comparison(site.callee, types, span)
    result = apply(context, function, site.arguments)
    if context.on_call:
        context.on_call(evolve(context, scope=Scope(site.arguments, result)), function)
    return result


def precondition(context: Context, function: PureFunction) -> v.Expression:
    quiet = context.quietly()
    return terms.conjoin(*(scalar(quiet, c.term) for c in function.contract.of(Marker.REQUIRES)))


def apply(context: Context, function: PureFunction, arguments: Sequence[Value]) -> Value:
    """It depends on the present target of a `&mut` alone, unless it cannot tell that it has one."""
    algebra, types, packed = context.run.algebra, function.signature, []
    if algebra.shapes.owns_borrow(types.result.identity):
        raise UnsupportedError(f"the pure function `{function.name}`, which returns a `&mut`")
    declared = function.declared or types.parameters
    for given, type_, own in zip(arguments, types.parameters, declared, strict=True):
        given = snapshot(algebra, given, own, shape := algebra.shapes.of(type_), NOW)
        packed.append(quantifiers.name_of(context, algebra.pack(given, shape), shape))
        reality.note(algebra, given, packed[-1], shape, context.given)
    context.symbols.applied.append(function)
    term = v.apply(context.symbols.name(function, context.fuel.get(function, FUEL)), *packed)
    return reality.value(algebra, term, algebra.shapes.of(types.result))

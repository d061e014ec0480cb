"""Shows that recursive pure functions end, where the shape of their calls is enough to tell.

A *measure* is one parameter that no call makes worse: a value that is replaced by a part of itself,
or a number that moves towards a bound. The calls that improve it cannot happen for ever, so they
are set aside, and another measure is sought for the cycles that are left.

    fn tile(w, d)   requires w > 0 && d > 0
        tile(w - d, d)      improves `w`
        tile(w, d - w)      keeps `w`, and improves `d`
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from attrs import frozen

from pcg.mir.paths import std
from pcg.mir.places import Subslice
from pcg.mir.statements import Operator
from pcg.mir.types import Kind
from pcg.specs import terms as t
from pcg.specs.contracts import Marker
from pcg.specs.pure import PureFunction, PureFunctions

_OPPOSITE = {
    Operator.LT: Operator.GE,
    Operator.LE: Operator.GT,
    Operator.GT: Operator.LE,
    Operator.GE: Operator.LT,
    Operator.EQ: Operator.NE,
    Operator.NE: Operator.EQ,
}
_INDEX, _RANGE_FROM = std("ops::Index::index"), std("ops::RangeFrom")


@frozen
class _Order:
    """`low < high`, or `low <= high`."""

    low: t.Term
    high: t.Term
    is_strict: bool


@frozen(eq=False)
class _Edge:
    caller: PureFunction
    callee: PureFunction
    arguments: tuple[t.Term, ...]
    known: tuple[_Order, ...]
    """What holds of the caller's arguments when the call is made."""

    def keeps(self, position: int) -> bool:
        return position < len(self.arguments) and _is_argument(self.arguments[position], position)


def is_known_to_end(functions: PureFunctions, function: PureFunction) -> bool:
    """A measure in `#[terminates(..)]` is checked by the function's own proof."""
    if function.definition is None:
        return True
    if any(_may_lead_back(each) for each in functions.callees(function.code)):
        return False
    cycle = functions.cycle(function)
    return not cycle or is_measured(functions, cycle) or _evidently_ends(functions, cycle)


def _may_lead_back(function: PureFunction) -> bool:
    """A trait's method whose impl is not known, though the type is no parameter: `dyn`, say."""
    callee = function.callee
    if callee is None or callee.target or function.contract.vouched_by:
        return False
    owner = callee.item.self_type
    return owner is not None and owner.kind not in (Kind.PARAMETER, Kind.ASSOCIATED)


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
        and all(f.definition is not None and f.contract.measure for f in cycle)
    )


def _evidently_ends(functions: PureFunctions, cycle: Sequence[PureFunction]) -> bool:
    edges = []
    for caller in cycle:
        conditions = [clause.term for clause in caller.contract.of(Marker.REQUIRES)]
        if caller.definition is None or set(functions.callees(conditions)) & set(cycle):
            return False
        known = tuple(order for each in conditions for order in _orders(each, True))
        for call, orders in (each for term in caller.code for each in _calls(term, known)):
            if (callee := functions.of_call(call)) in cycle and callee:
                edges.append(_Edge(caller, callee, call.arguments, orders))
    while edges := _on_cycles(edges):
        positions = range(min(len(edge.arguments) for edge in edges))
        fixed = {at for at in positions if all(edge.keeps(at) for edge in edges)}
        for at, improves in product(positions, (_shrinks, _falls, _rises)):
            rest = [edge for edge in edges if not improves(edge, at, fixed)]
            if len(rest) < len(edges) and all(edge.keeps(at) for edge in rest):
                edges = rest
                break
        else:
            return False
    return True


def _on_cycles(edges: list[_Edge]) -> list[_Edge]:
    def leads_back(edge: _Edge) -> bool:
        reached = [edge.callee]
        for function in reached:
            reached += {e.callee for e in edges if e.caller is function} - set(reached)
        return edge.caller in reached

    return list(filter(leads_back, edges))


def _calls(term: t.Term, known: tuple[_Order, ...]) -> Iterator[tuple[t.Call, tuple[_Order, ...]]]:
    if isinstance(term, t.Conditional):
        yield from _calls(term.condition, known)
        yield from _calls(term.then, (*known, *_orders(term.condition, True)))
        yield from _calls(term.otherwise, (*known, *_orders(term.condition, False)))
        return
    if isinstance(term, t.Call):
        yield term, known
    for child in (term.body,) if isinstance(term, t.Quantifier) else t.children(term):
        yield from _calls(child, known)


def _orders(condition: t.Term, holds: bool) -> Iterator[_Order]:
    match condition:
        case t.Operation(_, Operator.NOT, (inner,)):
            yield from _orders(inner, not holds)
        case t.Conditional(_, test, then, otherwise):
            excluded = t.FALSE if holds else t.TRUE
            if excluded in (then, otherwise):
                yield from _orders(test, otherwise == excluded)
                yield from _orders(then if otherwise == excluded else otherwise, holds)
        case t.Operation(_, operator, (left, right)) if t.plain(left.type).integer:
            actual = operator if holds else _OPPOSITE.get(operator)
            if actual in (Operator.LT, Operator.LE):
                yield _Order(left, right, actual is Operator.LT)
            elif actual in (Operator.GT, Operator.GE):
                yield _Order(right, left, actual is Operator.GT)
            elif actual is Operator.NE and _is_natural(left) and t.number_of(right) == 0:
                yield _Order(right, left, True)


def _is_argument(term: t.Term, position: int) -> bool:
    while isinstance(term, t.Lent | t.Current):
        term = term.target if isinstance(term, t.Lent) else term.borrow
    return isinstance(term, t.Argument) and term.position == position


def _is_natural(term: t.Term) -> bool:
    """A definition applies only to arguments that are not below their type's least value."""
    integer = t.plain(term.type).integer
    return isinstance(term, t.Argument) and integer is not None and not integer.signed


def _is_positive(term: t.Term, edge: _Edge) -> bool:
    if (number := t.number_of(term)) is not None:
        return number > 0
    lows = ((t.number_of(o.low), o.is_strict) for o in edge.known if o.high == term)
    return any(low is not None and low + is_strict > 0 for low, is_strict in lows)


def _is_fixed(term: t.Term, fixed: set[int]) -> bool:
    arguments = (each for each in t.walk(term) if isinstance(each, t.Argument | t.Bound))
    is_unchanged = all(isinstance(a, t.Argument) and a.position in fixed for a in arguments)
    return is_unchanged and all(call.callee.item.path.name == "len" for call in t.calls_in([term]))


def _shrinks(edge: _Edge, position: int, fixed: set[int]) -> bool:
    """A shared reference within a value may point back at it, by way of a static."""
    term, is_smaller = edge.arguments[position], False
    while not _is_argument(term, position):
        match term:
            case t.Projected(type_, whole, step):
                is_smaller |= not isinstance(step, Subslice) or step.start > 0
            case t.Element(type_, whole):
                is_smaller = True
            case t.Lent(type_, whole):
                pass
            case t.Call(_, callee, (whole, index)) if (
                callee.item.path == _INDEX and not callee.target
            ):
                type_, owner = t.plain(term.type), t.plain(whole.type)
                if owner.kind is not Kind.SLICE and owner.path != std("vec::Vec"):
                    return False
                is_rest = isinstance(index, t.Build) and index.type.path == _RANGE_FROM
                is_smaller |= t.plain(index.type).integer is not None or (
                    is_rest and _is_positive(next(t.children(index)), edge)
                )
            case _:
                return False
        if any(part.kind is Kind.SHARED_REF for part in type_.walk()):
            return False
        term = whole
    return is_smaller


def _falls(edge: _Edge, position: int, fixed: set[int]) -> bool:
    match edge.arguments[position]:
        case t.Operation(_, Operator.SUB, (own, step)) if _is_argument(own, position):
            bounds = (each.low for each in edge.known if each.high == own)
            is_bounded = _is_natural(own) or any(_is_fixed(each, fixed) for each in bounds)
            return is_bounded and _is_positive(step, edge)
        case t.Operation(_, Operator.DIV, (own, divisor)) if _is_argument(own, position):
            return _is_positive(own, edge) and (t.number_of(divisor) or 0) > 1
        case t.Operation(_, Operator.REM, (_, own)) if _is_argument(own, position):
            return _is_positive(own, edge)
    return False


def _rises(edge: _Edge, position: int, fixed: set[int]) -> bool:
    match edge.arguments[position]:
        case t.Operation(_, Operator.ADD, (own, step)) if _is_argument(own, position):
            bounds = (each.high for each in edge.known if each.low == own)
            return _is_positive(step, edge) and any(_is_fixed(each, fixed) for each in bounds)
    return False

"""Leaves out the wand of a temporary borrow that goes straight into a call.

MIR borrows anew for each argument. For `self.items.push(x)`, the graph has

    _3 := lend_Vec(Stack_items(self))
    call_Vec_push(_3)
    apply Vec(_3) --* Vec(Stack_items(self))

and this pass leaves `call_Vec_push(Stack_items(self))`: the callee asks for what was lent, and
gives it back itself, at once or through its own wands.

In effect the borrow starts later, at the call, and ends as soon as the callee lets go. Ending early
is harmless, as the temporary is never used again. Starting late would hide a conflict, as in
`f(&mut x, x)`, so a borrow stays if anything in between may conflict with it.

A call that gives nothing but a borrow, such as `iter` in `v.iter().rev()`, has the contract of one,
and can go in the same way. So can a borrow that is no argument. But that may be kept alive by
something without Silver, or for ever, so nothing may conflict with it until it expires.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import zip_longest

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.encode.assertions import Assertions
from viper_encoder.encode.calls import BorrowCall, CalleeCall
from viper_encoder.silver import Operator, trees


class _NeededError(Exception):
    """Something relies on the borrow's own token or wand."""


def pass_borrows_to_callees(
    code: Sequence[v.Statement],
    assertions: Assertions,
    temporaries: Collection[str],
    may_go: Callable[[v.Call], bool],
) -> list[v.Statement]:
    statements: list[v.Statement | None] = list(code)
    mentions: defaultdict[str, set[int]] = defaultdict(set)
    for position, statement in enumerate(code):
        for name in trees.variables_of(statement):
            mentions[name].add(position)
    labels = [position for position, each in enumerate(code) if isinstance(each, v.Label)]

    # Backwards, so that a borrow of a borrow goes first, and leaves the other next to the call.
    stop = len(code)
    for position in reversed(range(len(code))):
        if labels and labels[-1] == position:
            stop = labels.pop()
        call = statements[position]
        if not (isinstance(call, BorrowCall | CalleeCall) and call.targets and may_go(call)):
            continue
        if (borrow := call if isinstance(call, BorrowCall) else call.as_borrow()) is None:
            continue
        roots = trees.variables_in(borrow.arguments)
        uses = mentions[borrow.targets[0].name] - {position}
        nearby = {at for root in roots for at in mentions[root] if position < at < stop}
        is_passed = any(isinstance(statements[at], CalleeCall) for at in uses)
        is_argument = borrow.targets[0].name in temporaries and (call is borrow or is_passed)
        bypass = _Bypass(borrow, assertions, is_argument=is_argument)
        try:
            changed = bypass.rewrite(statements, position, stop, uses, nearby)
        except _NeededError:
            continue
        if isinstance(call, CalleeCall) and len(call.lent) > len(borrow.shares):
            changed[position] = assertions.lent_to(call)  # Some of it comes back at once.
        for at in changed:
            statements[at] = changed[at]
        for root in roots:
            mentions[root].update(changed)
    return [statement for statement in statements if statement is not None]


def without_implied_assertions(
    code: Sequence[v.Statement], assertions: Assertions
) -> list[v.Statement]:
    pairs = zip_longest(code, code[1:])
    return [each for each, following in pairs if not _is_asked_again(each, following, assertions)]


def _is_asked_again(
    statement: v.Statement, following: v.Statement | None, assertions: Assertions
) -> bool:
    """Whether it asserts only a part of what the next step needs whole, as a reservation does."""
    if not isinstance(statement, v.Assert):
        return False
    if isinstance(following, CalleeCall):
        asked = list(v.conjuncts(assertions.lent_to(following).assertion))
    else:
        asked = list(v.conjuncts(following.assertion)) if isinstance(following, v.Assert) else []
    whole = [_location(each) for each in asked if not _is_fraction(each)]
    # Counted, since the step for `f(&mut x, &mut x)` asks for more than all of `x`.
    return Counter(map(_location, v.conjuncts(statement.assertion))) <= Counter(whole)


def _is_fraction(resource: v.Expression) -> bool:
    return isinstance(resource, v.Operation) and resource.operator is Operator.PARTIAL_ACCESS


def _location(resource: v.Expression) -> v.Expression:
    """The predicate or the field, without an amount."""
    match resource:
        case v.Operation(Operator.ACCESS | Operator.PARTIAL_ACCESS, (location, *_)):
            return location
    return resource


class _Bypass:
    """Rewrites what mentions one borrow, with its sources in place of its target."""

    def __init__(self, borrow: BorrowCall, assertions: Assertions, *, is_argument: bool) -> None:
        self._may_end_early = is_argument or not borrow.shares
        self._borrow = borrow
        self._target = borrow.targets[0]
        self._sources = tuple(map(assertions.at_address, borrow.shares, borrow.arguments))

    def rewrite(
        self,
        statements: Sequence[v.Statement | None],
        start: int,
        stop: int,
        uses: set[int],
        nearby: set[int],
    ) -> dict[int, v.Statement | None]:
        """The borrow is at `start`, and the next label at `stop`. `uses` mention its target, and
        `nearby` its sources."""
        changed: dict[int, v.Statement | None] = {start: None}
        last_use, is_passed = start, False
        for at in sorted(uses):
            statement = statements[at]
            if not isinstance(statement, v.Assert | CalleeCall):
                changed[at] = statement and self._expiry(statement)
                continue
            if is_passed or not start < at < stop:
                raise _NeededError
            last_use, is_passed = at, isinstance(statement, CalleeCall)
            changed[at] = self._use(statement)
        if self._sources and last_use == start:
            # It is never used, as when `v.push(x)` reserves `v`. It must still be possible, and
            # hold off conflicts until it ends.
            if len(uses) != 1 or not start < (last_use := max(uses)) < stop:
                raise _NeededError
            changed[start] = v.Assert(v.conjoin(self._sources), origin=self._borrow.origin)
        end = last_use if self._may_end_early else _expiry_at(statements, uses, stop)
        for at in nearby - uses:
            if at < end and (other := statements[at]) and self._conflicts(other):
                raise _NeededError
        if any(at < last_use and not isinstance(statements[at], v.Assert | None) for at in uses):
            raise _NeededError
        return changed

    def _use(self, statement: v.Assert | CalleeCall) -> v.Statement:
        if isinstance(statement, CalleeCall):
            if trees.variables_of(statement).count(self._target.name) != 1:
                raise _NeededError
            if (call := statement.passing(self._borrow)) is None:
                raise _NeededError
            return call
        parts = v.conjuncts(statement.assertion)
        return evolve(statement, assertion=self._with_sources(parts))

    def _expiry(self, statement: v.Statement) -> v.Statement | None:
        """What is left of a statement that gives the target back, or that holds a wand for it."""
        if self._target.name not in trees.variables_of(statement):
            return statement
        match statement:
            case v.Apply(wand):
                wand = self._wands(wand)
                return None if wand == v.TRUE else evolve(statement, assertion=wand)
            case v.Exhale(owned) if not self._sources and _address(owned) == self._target:
                return None
            case v.Label(_, clauses):
                clauses = trees.map_clauses(clauses, self._wands)
                return evolve(statement, invariants=clauses)
            case v.Package(wand, body) if self._target.name not in trees.variables_in([wand]):
                return evolve(statement, body=tuple(filter(None, map(self._expiry, body))))
            case v.If(_, body, ()):
                body = tuple(filter(None, map(self._expiry, body)))
                return evolve(statement, body=body) if body else None
        raise _NeededError

    def _wands(self, assertion: v.Expression) -> v.Expression:
        """The borrow's own wand goes, and the callee's gives back the sources."""
        if self._target.name not in trees.variables_in([assertion]):
            return assertion
        match assertion:
            case v.Operation(Operator.AND, parts):
                return v.conjoin(map(self._wands, parts))
            case v.Operation(Operator.IMPLIES, (condition, held)):
                return v.implies(condition, self._wands(held))
            case v.Operation(Operator.WAND, (left, right)):
                if self._target.name not in trees.variables_in([left]):
                    return v.wand(left, self._with_sources(v.conjuncts(right)))
                if _address(left) == self._target and v.conjuncts(right) == self._sources:
                    return v.TRUE
        raise _NeededError

    def _with_sources(self, resources: Sequence[v.Expression]) -> v.Expression:
        own = [each for each in resources if self._target.name in trees.variables_in([each])]
        if len(own) != 1 or _address(own[0]) != self._target:
            raise _NeededError
        sources = v.conjoin(self._sources)
        return v.conjoin(sources if each is own[0] else each for each in resources)

    def _conflicts(self, statement: v.Statement) -> bool:
        """Two fractions of one place do not conflict. Nor do two different parts of it."""
        return any(
            (is_whole or share.amount == 1) and _overlap(address, source)
            for address, is_whole in _needs(statement)
            for share, source in zip(self._borrow.shares, self._borrow.arguments, strict=True)
        )


def _expiry_at(statements: Sequence[v.Statement | None], uses: set[int], stop: int) -> int:
    """Where a borrow ends, if it plainly does so before the next label."""
    ends = [at for at in uses if not isinstance(statements[at], v.Assert | CalleeCall | None)]
    if not ends or not all(at < stop and isinstance(statements[at], v.Apply) for at in ends):
        raise _NeededError
    return max(ends)


def _needs(statement: v.Statement) -> Iterator[tuple[v.Expression, bool]]:
    """Each address of which the statement may take or give, and whether more than a fraction."""
    match statement:
        case BorrowCall() | CalleeCall():
            yield from zip(statement.arguments, statement.needs_whole(), strict=True)
            yield from ((target, True) for target in statement.targets)
        case v.Call():
            yield from ((address, True) for address in trees.expressions_of(statement))
        case v.Apply(assertion) | v.Assert(assertion) | v.Unfold(assertion):
            sides = trees.children(assertion) if isinstance(statement, v.Apply) else [assertion]
            for resource in v.conjuncts(v.conjoin(sides)):
                yield _address(resource), not _is_fraction(resource)
        case _:
            yield from ((v.Variable(name), True) for name in trees.variables_of(statement))


def _address(resource: v.Expression) -> v.Expression:
    match _location(resource):
        case v.FieldAccess(address) | v.Application(_, (address,)):
            return address
    raise _NeededError


def _overlap(a: v.Expression, b: v.Expression) -> bool:
    """A part's address is a function of its parent's."""
    return a in trees.subexpressions([b]) or b in trees.subexpressions([a])

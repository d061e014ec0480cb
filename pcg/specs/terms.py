"""Terms: what a clause or a pure function says, as one expression without state.

A shared reference and a box stand for their target, so no term borrows or dereferences one. A
`&mut` has two targets: the value now, and the value when the borrow ends. In a postcondition,

    *x == old(*x) + 1       is       Operation(EQ, Final(x), Operation(ADD, Current(x), 1))

Arithmetic is mathematical: it neither wraps nor overflows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from attrs import evolve, field, fields, frozen

from pcg.mir import statements as mir
from pcg.mir.body import Span
from pcg.mir.callees import Callee
from pcg.mir.places import ConstantIndex, Field, Local, Subslice
from pcg.mir.types import BOOL, Kind, Type


@frozen(cache_hash=True)
class Term:
    type: Type


@frozen(cache_hash=True)
class Argument(Term):
    """Its value on entry."""

    position: int
    """From 0."""


@frozen(cache_hash=True)
class Result(Term):
    pass


@frozen(cache_hash=True)
class Variable(Term):
    """The present value of a variable, for a clause within a body."""

    local: Local


@frozen(cache_hash=True)
class Bound(Term):
    """A quantifier's variable."""

    name: str
    local: Local
    """Tells it from others of that name."""


@frozen(cache_hash=True)
class Literal(Term):
    constant: mir.Constant


@frozen(cache_hash=True)
class Projected(Term):
    whole: Term
    step: Field | ConstantIndex | Subslice


@frozen(cache_hash=True)
class Element(Term):
    sequence: Term
    index: Term


@frozen(cache_hash=True)
class Replaced(Term):
    """A value with one field or element changed."""

    part: Term
    """A `Projected` or an `Element` of that value."""
    replacement: Term


@frozen(cache_hash=True)
class Current(Term):
    """What a `&mut` points to."""

    borrow: Term


@frozen(cache_hash=True)
class Final(Term):
    """What a `&mut` points to when it ends."""

    borrow: Term


@frozen(cache_hash=True)
class Lent(Term):
    """A `&mut` that a specification takes. Nothing is written through it."""

    target: Term


@frozen(cache_hash=True)
class Snapshot(Term):
    """A value in which each `&mut` counts only by one of its two targets."""

    value: Term
    is_final: bool
    declared: Type
    """The type before any generic argument is filled in. A `&mut` that is passed for a type
    parameter is left as it is, since the generic code knows nothing of it."""


@frozen(cache_hash=True)
class Build(Term):
    kind: mir.AggregateKind
    variant: str | None
    discriminant: int | None
    operands: tuple[Term, ...]


@frozen(cache_hash=True)
class Discriminant(Term):
    value: Term


@frozen(cache_hash=True)
class Operation(Term):
    operator: mir.Operator
    operands: tuple[Term, ...]


@frozen(cache_hash=True)
class Cast(Term):
    kind: mir.CastKind
    operand: Term


@frozen(cache_hash=True)
class Same(Term):
    """`a === b`."""

    left: Term
    right: Term


@frozen(cache_hash=True)
class Conditional(Term):
    """Also `&&`, `||` and `==>`, with a literal for one branch."""

    condition: Term
    then: Term
    otherwise: Term


@frozen(cache_hash=True)
class Call(Term):
    callee: Callee
    arguments: tuple[Term, ...]
    span: Span = field(eq=False)
    types: tuple[Type, ...]
    """Of the arguments as they are passed. The term of `&x` has the type of `x`."""


@frozen(cache_hash=True)
class Quantifier(Term):
    is_universal: bool
    variables: tuple[Bound, ...]
    triggers: tuple[tuple[Term, ...], ...]
    body: Term


@frozen(cache_hash=True)
class Panic(Term):
    """A branch that has no value."""


TRUE = Literal(BOOL, mir.Constant(BOOL, "true", 1))
FALSE = Literal(BOOL, mir.Constant(BOOL, "false", 0))


def number(type_: Type, value: int) -> Literal:
    return Literal(type_, mir.Constant(type_, str(value), value))


def number_of(term: Term) -> int | None:
    return term.constant.number if isinstance(term, Literal) else None


def plain(type_: Type) -> Type:
    """The type behind any shared references and boxes, which has the same values."""
    while type_.kind in (Kind.SHARED_REF, Kind.BOX):
        type_ = type_.target
    return type_


def negate(term: Term) -> Term:
    if isinstance(term, Operation) and term.operator is mir.Operator.NOT:
        return term.operands[0]
    if term in (TRUE, FALSE):
        return FALSE if term == TRUE else TRUE
    if isinstance(term, Conditional) and {term.then, term.otherwise} & {TRUE, FALSE}:
        return evolve(term, then=negate(term.then), otherwise=negate(term.otherwise))
    return Operation(BOOL, mir.Operator.NOT, (term,))


def choose(condition: Term, then: Term, otherwise: Term) -> Term:
    """rustc turns `(a || b) && c` into branches that share `c`. This joins them again."""
    if (known := number_of(condition)) is not None or then == otherwise:
        return otherwise if known == 0 else then
    if (then, otherwise) == (TRUE, FALSE):
        return condition
    if (then, otherwise) == (FALSE, TRUE):
        return negate(condition)
    if isinstance(otherwise, Conditional) and then in (otherwise.then, otherwise.otherwise):
        inner, rest = otherwise.condition, otherwise.otherwise
        if then == rest:
            inner, rest = negate(inner), otherwise.then
        if number_of(then) is None:
            return choose(choose(condition, TRUE, inner), then, rest)
    if isinstance(then, Conditional) and otherwise in (then.then, then.otherwise):
        inner, rest = then.condition, then.then
        if otherwise == rest:
            inner, rest = negate(inner), then.otherwise
        if number_of(otherwise) is None:
            return choose(choose(condition, inner, FALSE), rest, otherwise)
    type_ = otherwise.type if isinstance(then, Panic) else then.type
    return Conditional(type_, condition, then, otherwise)


def children(term: Term) -> Iterator[Term]:
    pending = [getattr(term, each.name) for each in reversed(fields(type(term)))]
    while pending:
        if isinstance(value := pending.pop(), Term):
            yield value
        elif isinstance(value, tuple):
            pending += reversed(value)


def walk(term: Term) -> Iterator[Term]:
    """The term and all within it, each once."""
    seen, pending = {term}, [term]
    while pending:
        yield (current := pending.pop())
        fresh = [each for each in dict.fromkeys(children(current)) if each not in seen]
        seen.update(fresh)
        pending += reversed(fresh)


def calls_in(terms: Iterable[Term]) -> Iterator[Call]:
    return (each for term in terms for each in walk(term) if isinstance(each, Call))


def map_children(term: Term, change: Callable[[Term], Term]) -> Term:
    def changed(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(changed, value))
        return change(value) if isinstance(value, Term) else value

    return evolve(term, **{f.name: changed(getattr(term, f.name)) for f in fields(type(term))})


def conjoin(terms: Iterable[Term]) -> Term:
    joined: Term = TRUE
    for term in reversed([each for each in terms if each != TRUE]):
        joined = choose(term, joined, FALSE)
    return joined


def with_arguments(term: Term, arguments: Sequence[Term]) -> Term:
    if isinstance(term, Argument):
        return arguments[term.position]
    return map_children(term, lambda child: with_arguments(child, arguments))

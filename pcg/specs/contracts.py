"""What the specifications of a function, a type or a point of a body say, as data."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum

from attrs import frozen

from pcg.errors import UnsupportedError
from pcg.mir.body import Body, Span
from pcg.mir.types import Type
from pcg.specs.terms import TRUE, Term, plain


class SpecificationError(UnsupportedError):
    """A specification is wrong in itself. Its `feature` is the whole message."""


class Marker(Enum):
    """The stand-in's function that ends a clause, and says what kind it is."""

    REQUIRES = "requires"
    ENSURES = "ensures"
    PLEDGE = "pledge"
    INVARIANT = "invariant"
    TERMINATES = "terminates"
    SUBJECT = "subject"
    """Calls the function that the other clauses of its holder are about."""
    PURE = "pure"
    TRUSTED = "trusted"
    PREDICATE = "predicate"
    BODILESS = "bodiless"
    BODY_INVARIANT = "body_invariant"
    BODY_VARIANT = "body_variant"
    ASSERT = "prusti_assert"
    ASSUME = "prusti_assume"
    REFUTE = "prusti_refute"
    UNSUPPORTED = "unsupported"


@frozen
class Clause:
    marker: Marker
    terms: tuple[Term, ...]
    """A pledge has two: what the caller must see to when the borrow ends, and what then holds."""
    span: Span
    is_inherited: bool = False
    """Whether it is written at the trait's method, and the function is an impl's."""
    is_implicit: bool = False
    """Whether it comes from the invariants of types."""

    @property
    def term(self) -> Term:
        return self.terms[-1]


@frozen
class WrittenContract:
    clauses: tuple[Clause, ...] = ()
    parameters: tuple[Type, ...] = ()
    result: Type | None = None
    """None if no clause needs it."""
    vouched_by: str = ""
    """`#[extern_spec]` or `#[refine_spec]`, if some of it is taken on trust from there."""
    declared: tuple[Type, ...] = ()
    """The parameters before any generic argument is filled in."""

    def of(self, *markers: Marker) -> tuple[Clause, ...]:
        return tuple(clause for clause in self.clauses if clause.marker in markers)

    @property
    def is_pure(self) -> bool:
        return bool(self.of(Marker.PURE, Marker.PREDICATE))

    @property
    def is_trusted(self) -> bool:
        return bool(self.of(Marker.TRUSTED))

    @property
    def measure(self) -> Clause | None:
        """The `#[terminates]` that gives an integer, which each recursive call must lessen."""
        clauses = self.of(Marker.TERMINATES)
        return next((each for each in clauses if plain(each.term.type).integer), None)

    @property
    def demands_anything(self) -> bool:
        """Of its caller, at the call or when the result ends."""
        obligations = (clause.terms[0] for clause in self.of(Marker.PLEDGE))
        return bool(self.of(Marker.REQUIRES)) or any(each != TRUE for each in obligations)

    def terms(self) -> Iterator[Term]:
        return (term for clause in self.clauses for term in clause.terms)


@frozen
class Signature:
    parameters: tuple[Type, ...]
    result: Type


def signature(body: Body) -> Signature:
    return Signature(
        tuple(body.variables[at].type for at in body.arguments), body.variables[0].type
    )

"""Pure functions, each as one choice of generic arguments sees it, and which of them recurse."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from functools import cache, cached_property

from attrs import evolve, field, frozen

from pcg.errors import UnsupportedError
from pcg.mir.body import Span
from pcg.mir.callees import Callee, CallTarget
from pcg.mir.definitions import Definitions
from pcg.mir.paths import std
from pcg.mir.types import BOOL, ConstParameter, Kind, Type
from pcg.specs import terms as t
from pcg.specs.catalogue import Catalogue
from pcg.specs.contracts import Marker, Signature, SpecificationError, WrittenContract, signature
from pcg.specs.invariants import INVARIANT, Invariants

_MOST_INSTANCES = 300
_COMPARISONS = (std("cmp::PartialEq"), std("cmp::PartialOrd"))


@frozen(eq=False)
class PureFunction:
    name: str
    signature: Signature
    contract: WrittenContract
    definition: t.Term | None
    """None if it is known by its contract alone: it is trusted, external, or a trait's."""
    span: Span
    callee: Callee | None = None
    names: tuple[str, ...] = field()
    """Of its parameters."""
    unused: tuple[t.Term, ...] = ()
    """The calls that its code makes, and that its definition does not show."""
    declared: tuple[Type, ...] = ()
    """The parameters' types before any generic argument is filled in, if they are known."""
    is_comparison: bool = False

    @property
    def code(self) -> tuple[t.Term, ...]:
        return () if self.definition is None else (self.definition, *self.unused)

    @property
    def is_abstract(self) -> bool:
        """Whether it is a trait's method, of an impl that is not known."""
        return bool(self.callee and self.callee.item.trait and not self.callee.target)

    @names.default
    def _unnamed(self) -> tuple[str, ...]:
        return ("x",) * len(self.signature.parameters)


class PureFunctions:
    """Those that one proof uses. Equal calls yield the same object."""

    def __init__(self, catalogue: Catalogue, definitions: Definitions) -> None:
        self._catalogue = catalogue
        self.invariants = Invariants(catalogue.invariants, definitions)
        self._known: dict[Hashable, PureFunction | None] = {}
        self._comparisons: dict[Hashable, PureFunction] = {}
        self.after = cache(self._after)

    def own(self, function: str) -> PureFunction:
        """A pure function, as its own body sees it."""
        body = self._catalogue.body(function)
        types, target = signature(body), CallTarget(function)
        made = self._make(function, target, types, self._catalogue.of_function(function), body.span)
        self._known[_key(target, types)] = made
        return made

    def of_call(self, call: t.Call) -> PureFunction | None:
        """None unless a specification says that the callee is pure."""
        return self.of_callee(call.callee, Signature(call.types, call.type), call.span)

    def of_callee(self, callee: Callee, types: Signature, span: Span) -> PureFunction | None:
        callee = self._catalogue.resolve(callee)
        key = _key(callee.target, types) if callee.target else (callee.item, _identities(types))
        if key not in self._known:
            if len(self._known) > _MOST_INSTANCES:
                raise UnsupportedError("pure functions with ever new generic arguments", span)
            self._known[key] = self._find(callee, types, span)
        return self._known[key]

    def comparison(self, callee: Callee, types: Signature, span: Span) -> PureFunction:
        """`==` or `<` of a type parameter. Each use of the contract reads it with its own type."""
        item = callee.item
        is_generic = item.self_type and item.self_type.kind in (Kind.PARAMETER, Kind.ASSOCIATED)
        is_test = item.trait and item.trait.path in _COMPARISONS and types.result.kind is Kind.BOOL
        if not (is_generic and is_test):
            raise SpecificationError(
                f"`{item.path.name}` is called in a specification or a pure function, but it is "
                "not pure: mark it `#[pure]`, or if it is another crate's, do so in an "
                "`#[extern_spec]`",
                span,
            )
        name = f"{item.self_type}::{item.path.name}"
        made = PureFunction(name, types, WrittenContract(), None, span, is_comparison=True)
        return self._comparisons.setdefault(item, made)

    def _find(self, callee: Callee, types: Signature, span: Span) -> PureFunction | None:
        item = callee.item
        if item.path == INVARIANT and item.self_type:
            kept = self.invariants.kept_by(t.Argument(item.self_type, 0), unfolded=True)
            types = Signature((item.self_type,), BOOL)
            return PureFunction(
                f"{item.self_type}::invariant", types, WrittenContract(), kept, span
            )
        contract = self._catalogue.of_call(callee, types)
        if not contract.is_pure:
            return None
        name = callee.target.function if callee.target else str(item.path).removeprefix("crate::")
        return evolve(self._make(name, callee.target, types, contract, span), callee=callee)

    def _make(
        self,
        name: str,
        target: CallTarget | None,
        types: Signature,
        contract: WrittenContract,
        span: Span,
    ) -> PureFunction:
        definition, names, unused = None, ("x",) * len(types.parameters), list[t.Term]()
        if contract.of(Marker.PREDICATE) and (promises := contract.of(Marker.ENSURES)):
            message = "a predicate cannot have a postcondition, since nothing would prove it"
            raise SpecificationError(message, promises[0].span)
        if target is not None:
            own = self._catalogue.of_function(target.function)
            if own.is_pure and not own.of(Marker.TRUSTED, Marker.BODILESS):
                definition, *unused = self._catalogue.code(target, types)
                body = self._catalogue.body(target.function)
                span, names = (
                    body.span,
                    tuple(body.variables[at].name or "x" for at in body.arguments),
                )
        is_exempt = contract.of(Marker.PREDICATE) or (target and self.is_helper(target))
        if self._catalogue.has_invariants and not is_exempt:
            implicit = self.invariants.clauses(types, span)
            contract = evolve(contract, clauses=(*implicit, *contract.clauses))
        declared = contract.declared if len(contract.declared) == len(types.parameters) else ()
        return PureFunction(
            name, types, contract, definition, span, None, names, tuple(unused), declared
        )

    def is_helper(self, target: CallTarget) -> bool:
        """Whether it takes values that do not keep their invariants, as one of those calls it."""
        given = [each for _, each in target.substitution if isinstance(each, Type)]
        is_generic = self._helpers.get(target.function)
        return is_generic is not None and not (
            is_generic and any(map(self.invariants.concern, given))
        )

    @cached_property
    def _helpers(self) -> dict[str, bool]:
        return self._catalogue.helpers()

    def callees(self, terms: Iterable[t.Term]) -> list[PureFunction]:
        return [*dict.fromkeys(filter(None, map(self.of_call, t.calls_in(terms))))]

    def reached(self, start: Iterable[PureFunction], *, with_ensures: bool) -> list[PureFunction]:
        """These, and all that their definitions and contracts lead to."""
        found = list(dict.fromkeys(start))
        for function in found:  # The list grows as it is walked.
            found += [f for f in self.callees(_terms(function, with_ensures)) if f not in found]
        return found

    def _after(self, function: PureFunction, with_ensures: bool) -> list[PureFunction]:
        return self.reached(self.callees(_terms(function, with_ensures)), with_ensures=with_ensures)

    def cycle(self, function: PureFunction, *, with_ensures: bool = False) -> list[PureFunction]:
        """The functions that it leads to, and that lead back to it. Empty if there are none."""
        later = self.after(function, with_ensures)
        return [each for each in later if function in self.after(each, with_ensures)]

    def may_rest_on(self, function: PureFunction, own: PureFunction) -> bool:
        """Whether the proof of its postcondition may use that of `own`, in any instance."""
        later = (function, *self.after(function, True))
        return any(
            self._may_lead_to(each.callee, own.name)
            if each.is_abstract and each.callee
            else each.name == own.name
            for each in later
        )

    def _may_lead_to(self, unknown: Callee, function: str) -> bool:
        """A cycle through an unknown impl has a method of an impl in it, or only the traits' own
        bodies. So it is cut there, unless the type gets smaller: `T` within `impl for Vec<T>`."""
        method = self._catalogue.implemented(function)
        if method and method.self_type:
            parts = [each for part in method.self_type.parts for each in part.walk()]
            return unknown.item.self_type not in parts
        is_provided = "Self" in self._catalogue.body(function).generics
        return is_provided and self._catalogue.has_provided_body(unknown.item)

    def is_recursive(self, function: PureFunction) -> bool:
        """Also if only its postcondition leads back to it."""
        return function in self.after(function, True)


def _terms(function: PureFunction, with_ensures: bool) -> Iterator[t.Term]:
    markers = (Marker.REQUIRES, Marker.TERMINATES, *[Marker.ENSURES] * with_ensures)
    yield from (clause.term for clause in function.contract.of(*markers))
    yield from function.code


def _key(target: CallTarget, types: Signature) -> Hashable:
    """A parameter that stands for itself is left out, as it is where the function is defined."""
    given = (
        (name, argument)
        for name, argument in target.substitution
        if argument != ConstParameter(name)
        and not (isinstance(argument, Type) and argument.text == name)
    )
    return target.function, frozenset(given), _identities(types)


def _identities(types: Signature) -> tuple[Type, ...]:
    return tuple(each.identity for each in (*types.parameters, types.result))

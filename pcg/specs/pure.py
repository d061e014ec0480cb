"""Pure functions, each as one choice of generic arguments sees it, and which of them recurse."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from functools import cache, cached_property

from attrs import evolve, frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Body, Span
from pcg.mir.callees import Callee, CallTarget
from pcg.mir.definitions import Definitions
from pcg.mir.paths import STD
from pcg.mir.types import BOOL, ConstParameter, Kind, Type
from pcg.mir.uses import statements_of
from pcg.specs import terms as t
from pcg.specs.catalogue import Catalogue
from pcg.specs.contracts import Marker, Signature, SpecificationError, WrittenContract, signature
from pcg.specs.invariants import INVARIANT, Invariants

_MOST_INSTANCES = 300


@frozen(eq=False)
class PureFunction:
    name: str
    signature: Signature
    contract: WrittenContract
    definition: t.Term | None
    """None if it is known by its contract alone: it is trusted, external, or a trait's."""
    span: Span
    callee: Callee | None = None
    names: tuple[str | None, ...] = ()
    unused: tuple[t.Term, ...] = ()
    """The calls that its code makes, and that its definition does not show."""
    declared: tuple[Type, ...] = ()
    """The parameters' types before any generic argument is filled in, if they are known."""

    @property
    def code(self) -> tuple[t.Term, ...]:
        return () if self.definition is None else (self.definition, *self.unused)

    @property
    def is_abstract(self) -> bool:
        """Whether it is a trait's method, of an impl that is not known."""
        return bool(self.callee and self.callee.item.trait and not self.callee.target)

    @property
    def parameter_names(self) -> list[str]:
        return [each or "x" for each in self.names or [None] * len(self.signature.parameters)]


class PureFunctions:
    """Those that one proof uses. Equal calls yield the same object."""

    def __init__(self, catalogue: Catalogue, definitions: Definitions) -> None:
        self._catalogue = catalogue
        self.invariants = Invariants(catalogue.invariants, definitions)
        self._known: dict[Hashable, PureFunction | None] = {}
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
        definition, names, unused = None, tuple[str | None, ...](), list[t.Term]()
        if contract.of(Marker.PREDICATE) and (promises := contract.of(Marker.ENSURES)):
            message = "a predicate cannot have a postcondition, since nothing would prove it"
            raise SpecificationError(message, promises[0].span)
        if target is not None:
            own = self._catalogue.of_function(target.function)
            if own.is_pure and not own.of(Marker.TRUSTED, Marker.BODILESS):
                definition, *unused = self._catalogue.code(target, types)
                body = self._catalogue.body(target.function)
                span, names = body.span, tuple(body.variables[at].name for at in body.arguments)
        contract = self._with_invariants(contract, name, types, span)
        declared = contract.declared if len(contract.declared) == len(types.parameters) else ()
        return PureFunction(
            name, types, contract, definition, span, None, names, tuple(unused), declared
        )

    def _with_invariants(
        self, contract: WrittenContract, name: str, types: Signature, span: Span
    ) -> WrittenContract:
        if not self._catalogue.has_invariants or self.is_helper(name):
            return contract
        if contract.of(Marker.PREDICATE):
            return contract
        return evolve(contract, clauses=(*self.invariants.clauses(types, span), *contract.clauses))

    def is_helper(self, function: str) -> bool:
        """Whether an invariant calls it. Then it takes values that do not keep theirs too."""
        return function in self._helpers

    @cached_property
    def _helpers(self) -> set[str]:
        catalogue, found = self._catalogue, set()
        pending = list(catalogue.invariant_terms())
        while pending:
            for call in calls_in([pending.pop()]):
                target = catalogue.resolve(call.callee).target
                name = target.function if target else str(call.callee.item.path)
                if name.removeprefix("crate::") not in found:
                    found.add(name.removeprefix("crate::"))
                    pending += catalogue.terms_of(target.function) if target else ()
        return found

    def callees(self, terms: Iterable[t.Term]) -> list[PureFunction]:
        return [*dict.fromkeys(filter(None, map(self.of_call, calls_in(terms))))]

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


def refuse_destructors(body: Body) -> None:
    """For a pure function. A destructor is a call, and none is pure."""
    below = Invariants(lambda _: (), body.definitions).below
    for location, statement in statements_of(body):
        if isinstance(statement, mir.Drop):
            for each in (statement.place.type, *below(statement.place.type)):
                is_own = each.kind is Kind.ADT and each.path and each.path.crate != STD
                if is_own and body.definitions.has_destructor(each):
                    message = f"a pure function cannot drop a `{each}`, which has a destructor"
                    raise SpecificationError(message, body.span_at(location))


def calls_in(terms: Iterable[t.Term]) -> Iterator[t.Call]:
    return (each for term in terms for each in t.walk(term) if isinstance(each, t.Call))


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

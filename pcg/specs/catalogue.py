"""Finds the contract of a function or a call: its own, its trait's, or an `#[extern_spec]`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cache, cached_property
from typing import Protocol

from attrs import evolve

from pcg.errors import UnsupportedError
from pcg.mir.body import Body
from pcg.mir.callees import Callee, CallTarget, ItemUse
from pcg.mir.definitions import Substitution
from pcg.mir.holders import HOLDER_PREFIX, Refinement, refined_name
from pcg.mir.paths import ItemPath, std
from pcg.mir.statements import BlockId
from pcg.mir.types import UNIT, Kind, Type
from pcg.specs import terms as t
from pcg.specs.clauses import (
    read_branches,
    read_closure,
    read_definition,
    signature_of,
    unused_calls,
)
from pcg.specs.contracts import Clause, Marker, Signature, WrittenContract, signature
from pcg.specs.externals import External, externals_of
from pcg.specs.instances import Instance, match_arguments
from pcg.specs.refinements import refine

# An impl inherits each of these kinds that it says nothing of.
_INHERITED = (Marker.REQUIRES, Marker.ENSURES, Marker.PLEDGE, Marker.PURE, Marker.TERMINATES)
_OPEN = (Kind.PARAMETER, Kind.ASSOCIATED)
READING = (std("ops::Deref"), std("ops::Index"))
_TYPE_HOLDER = f"{HOLDER_PREFIX}of_type_"


class Bodies(Protocol):
    """A compiled crate, as far as its specifications need it."""

    @property
    def closures(self) -> Mapping[str, Sequence[str]]:
        """For each function with attributes, the closures that these became."""

    def body(self, function: str) -> Body:
        """With the clauses among its statements."""

    def target(self, use: ItemUse) -> CallTarget | None: ...

    def provided(self, use: ItemUse) -> CallTarget | None:
        """The body that a trait itself has for a method."""

    def may_name(self, path: ItemPath, function: str) -> bool:
        """False if the two are certain to be of different crates."""

    def implemented(self, function: str) -> ItemUse | None:
        """The trait's method, if the function is in an impl of a trait."""

    def meets_bounds(self, refinement: Refinement, asker: str) -> bool:
        """In the scope of the function `asker`. Raises `UnsupportedError` if it is not known."""


class Catalogue:
    """Each method raises `UnsupportedError` if a clause that it needs is not checked or wrong."""

    def __init__(self, bodies: Bodies) -> None:
        self._bodies = bodies
        self._asker = ""
        self.body = cache(bodies.body)
        self.implemented = bodies.implemented
        self.written = cache(self._written)
        self.invariants = cache(self._invariants)

    def seen_from(self, function: str) -> Catalogue:
        """With calls in that function's types, whose own bounds may meet a refinement's."""
        seen = copy(self)
        seen._asker = function
        return seen

    def _written(self, function: str) -> WrittenContract:
        """What the function's own attributes say."""
        closures = [self._bodies.body(name) for name in self._bodies.closures.get(function, ())]
        signatures = [signature_of(closure) for closure in closures]
        result = next((type_ for _, type_ in signatures if type_ != UNIT), None)
        parameters = signatures[0][0] if signatures else ()
        return WrittenContract(
            tuple(map(read_closure, closures)), parameters, result, "", parameters
        )

    def branches(self, function: str) -> Mapping[BlockId, Clause]:
        return read_branches(self.body(function))

    def of_trait(self, function: str) -> WrittenContract | None:
        """What the trait demands of a function in one of its impls, in that function's types."""
        if (method := self._bodies.implemented(function)) is None:
            return None
        return self._declared(method, signature(self.body(function)), function) or WrittenContract()

    def of_function(self, function: str) -> WrittenContract:
        """What its body is checked against."""
        return _inherit(self.written(function), self.of_trait(function))

    def resolve(self, callee: Callee) -> Callee:
        """With its target also if that is in a dependency."""
        return evolve(callee, target=callee.target or self._bodies.target(callee.item))

    def of_call(self, callee: Callee, types: Signature) -> WrittenContract:
        """In the types of the call. An impl that is not certain is known by its trait's contract,
        which every impl keeps."""
        declared = self._declared(callee.item, types, self._asker)
        if (target := callee.target) is None:
            if declared is None:
                self._refuse_namesakes(callee.item)
            return declared or WrittenContract()
        own = self._instance(self.written(target.function), dict(target.substitution), types)
        if callee.item.trait is None:
            own = self._refined(own, self._beside(callee.item), types, self._asker)
        if declared and declared.vouched_by and own.clauses:
            # What is proved of the body may rest on its own precondition, so both contracts hold.
            return evolve(
                own, clauses=own.clauses + declared.clauses, vouched_by=declared.vouched_by
            )
        return _inherit(own, declared)

    def code(self, target: CallTarget, types: Signature) -> list[t.Term]:
        """What a pure function returns, and then its other calls, in the types of a call."""
        body = self.body(target.function)
        own = signature(body)
        pairs = [*zip(own.parameters, types.parameters, strict=True), (own.result, types.result)]
        instance = Instance(dict(target.substitution), self._bodies.target).with_types(pairs)
        return [instance.term(each) for each in (read_definition(body), *unused_calls(body))]

    @property
    def has_invariants(self) -> bool:
        return bool(self._type_holders)

    def is_constructor(self, callee: Callee) -> bool:
        """Whether it may be that of a tuple struct or variant with an invariant."""
        path, owner = callee.item.path, callee.item.self_type
        if callee.item.trait or self.resolve(callee).target:
            return False
        paths = (path, owner and owner.path, ItemPath(path.crate, path.segments[:-1]))
        return any(each in self._type_holders for each in paths if each)

    def has_provided_body(self, use: ItemUse) -> bool:
        return self._bodies.provided(use) is not None

    def helpers(self) -> dict[str, bool]:
        """The functions that an invariant of their own crate calls. Each comes with whether it may
        hand its arguments to an impl that depends on its generic arguments."""
        calls: dict[str, list[Callee]] = {}
        for path, holders in self._type_holders.items():
            pending = [term for holder, _ in holders for term in self.written(holder).terms()]
            for each in (self.resolve(call.callee).target for call in t.calls_in(pending)):
                if each and each.function not in calls and self._is_near(path, each.function):
                    own = list(self._terms_of(each.function))
                    calls[each.function] = [self.resolve(call.callee) for call in t.calls_in(own)]
                    pending += own  # The list grows as it is walked.
        found = {name: any(map(_depends_on_arguments, own)) for name, own in calls.items()}
        for _ in calls:
            for name, made in calls.items():
                found[name] |= any(
                    each.target and found.get(each.target.function, True) for each in made
                )
        return found

    def _is_near(self, path: ItemPath | None, function: str) -> bool:
        return path is None or self._bodies.may_name(path, function)

    def _terms_of(self, function: str) -> Iterator[t.Term]:
        """Those of its contract and, if it is pure, its definition."""
        contract = self.of_function(function)
        yield from contract.terms()
        if contract.is_pure and not contract.of(Marker.TRUSTED, Marker.BODILESS):
            yield read_definition(self.body(function))
            yield from unused_calls(self.body(function))

    def _invariants(self, type_: Type) -> tuple[Clause, ...]:
        """Of the type itself, not of its fields. The value is their one argument."""
        clauses: list[Clause] = []
        for holder, own in self._type_holders.get(type_.path, ()):
            if (names := match_arguments([own], [type_])) is None:
                raise UnsupportedError(f"the invariant of `{type_}`, which may have a namesake")
            instance = Instance(names, self._bodies.target).with_types([(own, type_)])
            clauses += instance.contract(self.written(holder)).clauses
        return tuple(clauses)

    @cached_property
    def _type_holders(self) -> Mapping[ItemPath | None, list[tuple[str, Type]]]:
        holders: dict[ItemPath | None, list[tuple[str, Type]]] = {}
        for function, closures in self._bodies.closures.items():
            if _last_name(function) == _TYPE_HOLDER:
                type_ = signature_of(self._bodies.body(closures[0]))[0][0].target.identity
                holders.setdefault(type_.path, []).append((function, type_))
        return holders

    def _declared(self, use: ItemUse, types: Signature, asker: str) -> WrittenContract | None:
        """What is said of an item elsewhere than at the body that runs."""
        if external := self._external(use, types):
            return self._refined(external, self._external_refinements(use), types, asker)
        if use.trait is None:
            return None
        holder = use.sibling(HOLDER_PREFIX + _last_name(use.path.name))
        if (found := self._bodies.provided(use) or self._bodies.provided(holder)) is None:
            return None
        own = self._instance(self.written(found.function), dict(found.substitution), types)
        return self._refined(own, self._beside(use), types, asker)

    def _refined(
        self, base: WrittenContract, offered: Iterable[Refinement], types: Signature, asker: str
    ) -> WrittenContract:
        met = [each for each in offered if self._bodies.meets_bounds(each, asker)]
        own = [self._instance(self.written(each.holder), each.names, types) for each in met]
        return refine(base, own) if own else base

    def _beside(self, use: ItemUse) -> Iterator[Refinement]:
        """The refinements that are written at the function, or at its trait's method."""
        find = self._bodies.provided if use.trait else self._bodies.target
        for name in dict.fromkeys(map(_last_name, self._refining(use))):
            if found := find(holder := use.sibling(name)):
                yield Refinement(found.function, dict(found.substitution), holder)

    def _external_refinements(self, use: ItemUse) -> Iterator[Refinement]:
        for each in self._externals(use, self._refining(use)):
            if self.written(each.holder).clauses[1:]:
                yield Refinement(each.holder, each.names, None)

    def _refining(self, use: ItemUse) -> list[str]:
        name = _last_name(use.path.name)
        return [each for each in self._bodies.closures if refined_name(_last_name(each)) == name]

    def _external(self, use: ItemUse, types: Signature) -> WrittenContract | None:
        contract = None
        for found in self._externals(use, self._holders_named(use.path.name)):
            written = self.written(found.holder)
            kept = tuple(each for each in written.clauses if each.marker is not Marker.SUBJECT)
            own = evolve(written, clauses=kept, vouched_by="`#[extern_spec]`")
            contract = _inherit(self._instance(own, found.names, types, found.owners), contract)
        return contract

    def _holders_named(self, name: str) -> list[str]:
        wanted = HOLDER_PREFIX + _last_name(name)
        return [function for function in self._bodies.closures if _last_name(function) == wanted]

    def _externals(self, use: ItemUse, holders: Iterable[str]) -> list[External]:
        closures = self._bodies.closures
        return externals_of(use, ((each, self.body(closures[each][-1])) for each in holders))

    def _instance(
        self,
        contract: WrittenContract,
        names: Substitution,
        types: Signature,
        shown: Iterable[tuple[Type, Type]] = (),
    ) -> WrittenContract:
        pairs = [*shown, *zip(contract.parameters, types.parameters, strict=False)]
        pairs += [(contract.result, types.result)] if contract.result else []
        return Instance(names, self._bodies.target).with_types(pairs).contract(contract)

    def _refuse_namesakes(self, use: ItemUse) -> None:
        """A body may rely on its precondition only if no call can miss it."""
        name = _last_name(use.path.name)
        for function in self._bodies.closures:
            own = _last_name(function)
            is_namesake = name in (own.removeprefix(HOLDER_PREFIX), refined_name(own))
            is_candidate = is_namesake and self._bodies.may_name(use.path, function)
            # An impl asks no more of its callers than its trait does.
            if use.trait and use.path.crate and is_candidate:
                is_candidate = function.split("::")[-2:-1] == [use.trait.path.name]
            if is_candidate and self.written(function).demands_anything:
                raise UnsupportedError(f"a call that may be to `{function}`, which has a contract")


def _depends_on_arguments(callee: Callee) -> bool:
    """`items[i]` runs no code of the items, though it is a call of a trait's method."""
    owner, trait = callee.item.self_type, callee.item.trait
    is_reading = trait and trait.path in READING and owner and owner.kind not in _OPEN
    return bool(trait and not callee.target and not is_reading)


def _last_name(function: str) -> str:
    return function.rpartition("::")[2].removeprefix("r#").partition("#")[0]


def _inherit(own: WrittenContract, declared: WrittenContract | None) -> WrittenContract:
    if declared is None:
        return own
    omitted = [marker for marker in _INHERITED if not own.of(marker)]
    if own.is_pure:
        omitted = [marker for marker in omitted if marker is not Marker.PURE]
    elif declared.of(Marker.PREDICATE):
        omitted.append(Marker.PREDICATE)
    inherited = tuple(
        evolve(clause, is_inherited=True)
        for clause in declared.of(*omitted)
        if clause not in own.clauses
    )
    vouched_by = own.vouched_by or (declared.vouched_by if inherited else "")
    return evolve(
        own,
        clauses=own.clauses + inherited,
        vouched_by=vouched_by,
        declared=own.declared or declared.declared,
    )

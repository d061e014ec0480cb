"""The clauses that `#[invariant]` on types adds to each function and each call.

A value keeps the invariants of its type and of all its parts whenever it passes from one function
to another. `fn pick(&mut self) -> &mut Part` thus has the clauses

    requires    *self keeps them
    ensures     *result keeps them
    pledge      if *result keeps them when it ends, then so does *self
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache

from pcg.mir import statements as mir
from pcg.mir.body import Span
from pcg.mir.callees import Callee, ItemUse
from pcg.mir.definitions import AdtKind, Definitions
from pcg.mir.markers import CRATE
from pcg.mir.paths import STD, ItemPath, std
from pcg.mir.places import Field
from pcg.mir.types import BOOL, Kind, Type, integer_type
from pcg.specs import terms as t
from pcg.specs.contracts import Clause, Marker, Signature

INVARIANT = ItemPath(CRATE, ("invariant",))
"""A made-up pure function, which stands for the invariants of a recursive type."""

_VEC = std("vec::Vec")
_USIZE, _ISIZE = integer_type("usize"), integer_type("isize")
_DEEPEST = 12
_MOST_TYPES = 1000

_Visit = Callable[[t.Term, tuple[Type, ...]], t.Term]


class Invariants:
    def __init__(
        self, written: Callable[[Type], Iterable[Clause]], definitions: Definitions
    ) -> None:
        self._written = written
        self._definitions = definitions
        self._below = cache(self._types_below)
        self.concern = cache(self._concern)

    def clauses(self, signature: Signature, span: Span) -> Iterator[Clause]:
        arguments = [t.Argument(each.identity, at) for at, each in enumerate(signature.parameters)]
        result = t.Result(signature.result.identity)
        lent = t.conjoin(self._at_expiry(each, ()) for each in arguments)
        returned = self._at_expiry(result, ())
        candidates = (
            (Marker.REQUIRES, (t.conjoin(map(self.kept_by, arguments)),)),
            (Marker.ENSURES, (self.kept_by(result),)),
            (Marker.PLEDGE, (returned, lent)),
        )
        for marker, terms in candidates:
            if any(term != t.TRUE for term in terms):
                yield Clause(marker, terms, span, is_implicit=True)

    def kept_by(
        self, value: t.Term, around: tuple[Type, ...] = (), *, unfolded: bool = False
    ) -> t.Term:
        """For a recursive type that is a call, unless it is to be `unfolded` by one level."""
        type_ = t.plain(value.type).identity
        if not self.concern(type_):
            return t.TRUE
        if type_.kind is Kind.MUT_REF:
            return self.kept_by(t.Current(type_.target, value), around)
        is_own = type_.path is not None and type_.path.crate != STD
        if (is_own and not unfolded and type_ in self._below(type_)) or len(around) > _DEEPEST:
            return t.Call(BOOL, Callee(ItemUse(INVARIANT, type_)), (value,), _NOWHERE, (type_,))
        own = (t.with_arguments(clause.term, [value]) for clause in self._written(type_))
        return t.conjoin([self._of_parts(value, (*around, type_), self.kept_by), *own])

    def _at_expiry(self, value: t.Term, around: tuple[Type, ...]) -> t.Term:
        """That each `&mut` which the value owns leaves its target with the invariants."""
        type_ = value.type.identity
        while type_.kind is Kind.BOX:
            type_ = type_.target
        if type_.kind is Kind.SHARED_REF or type_ in around or not self.concern(type_):
            return t.TRUE
        if type_.kind is Kind.MUT_REF:
            return self.kept_by(t.Final(type_.target, value))
        return self._of_parts(value, (*around, type_), self._at_expiry)

    def _of_parts(self, value: t.Term, around: tuple[Type, ...], visit: _Visit) -> t.Term:
        type_ = around[-1]
        if type_.kind in (Kind.ARRAY, Kind.SLICE) or type_.path == _VEC:
            index = t.Bound(_USIZE, "i", -len(around))
            element = t.Element(type_.parts[0], value, index)
            length = t.Operation(_USIZE, mir.Operator.PTR_METADATA, (value,))
            within = t.Operation(BOOL, mir.Operator.LT, (index, length))
            kept = t.choose(within, visit(element, around), t.TRUE)
            return (
                kept if kept == t.TRUE else t.Quantifier(BOOL, True, (index,), ((element,),), kept)
            )
        facts = []
        for step in self._fields(type_):
            kept = visit(t.Projected(step.type, value, step), around)
            if step.discriminant is not None:
                tag = (t.Discriminant(_ISIZE, value), t.number(_ISIZE, step.discriminant))
                kept = t.choose(t.Operation(BOOL, mir.Operator.EQ, tag), kept, t.TRUE)
            facts.append(kept)
        return t.conjoin(facts)

    def _fields(self, type_: Type) -> Iterator[Field]:
        if type_.kind is Kind.TUPLE:
            yield from (Field(part, at, str(at)) for at, part in enumerate(type_.parts))
        adt = self._definitions.adt(type_) if type_.kind is Kind.ADT else None
        for variant in adt.variants if adt and adt.kind is not AdtKind.UNION else ():
            for at, each in enumerate(variant.fields):
                yield Field(each.type, at, each.name, variant.name, variant.discriminant)

    def _concern(self, type_: Type) -> bool:
        """Whether a value of the type may have a part with an invariant."""
        owners = (each for each in (type_.identity, *self._below(type_)) if each.kind is Kind.ADT)
        return any(True for each in owners for _ in self._written(each))

    def _types_below(self, type_: Type) -> set[Type]:
        found: set[Type] = set()
        pending = [type_.identity]
        while pending and len(found) < _MOST_TYPES:
            if (each := pending.pop()).kind is not Kind.RAW_POINTER:
                parts = {*each.parts, *(step.type.identity for step in self._fields(each))}
                pending += parts - found
                found |= parts
        return found


_NOWHERE = Span("", 0, 0, 0, 0)

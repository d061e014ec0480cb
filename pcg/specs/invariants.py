"""What `#[invariant]` says of a value: that of its type, and those of all its parts *in sight*.

In sight are fields, captures, elements, and the targets of references and boxes. What a `Cell<T>`
or a `dyn Trait` holds is not, so it is checked when it is put there.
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
from pcg.mir.places import Deref, Field, Projection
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
        self.below = cache(self._types_below)
        self.concern = cache(self._concern)

    def clauses(self, signature: Signature, span: Span) -> Iterator[Clause]:
        """For a pure function, whose axioms speak only of arguments that keep them."""
        arguments = (t.Argument(each.identity, at) for at, each in enumerate(signature.parameters))
        for marker, term in (
            (Marker.REQUIRES, t.conjoin(map(self.kept_by, arguments))),
            (Marker.ENSURES, self.kept_by(t.Result(signature.result.identity))),
        ):
            if term != t.TRUE:
                yield Clause(marker, (term,), span, is_implicit=True)

    def has_own(self, type_: Type) -> bool:
        return type_.kind is Kind.ADT and any(True for _ in self._written(type_.identity))

    def is_in_sight(self, owner: Type, step: Projection) -> bool:
        if not self.concern(owner):
            return False
        if isinstance(step, Field):
            parts = ((f.variant, f.index, f.type.identity) for f in self._fields(owner))
            return (step.variant, step.index, step.type.identity) in parts
        return not isinstance(step, Deref) or owner.kind is not Kind.RAW_POINTER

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
        if (is_own and not unfolded and type_ in self.below(type_)) or len(around) > _DEEPEST:
            return t.Call(BOOL, Callee(ItemUse(INVARIANT, type_)), (value,), _NOWHERE, (type_,))
        own = (t.with_arguments(clause.term, [value]) for clause in self._written(type_))
        return t.conjoin([self._of_parts(value, (*around, type_), self.kept_by), *own])

    def kept_by_parts(self, value: t.Term) -> t.Term:
        return self._of_parts(value, (value.type.identity,), self.kept_by)

    def left_by(self, value: t.Term, around: tuple[Type, ...] = ()) -> t.Term:
        """Of a value that dies. Others go on to see its `&mut`s' targets, and destructors it."""
        type_ = value.type.identity
        while type_.kind is Kind.BOX:
            type_ = type_.target
        if type_.kind is Kind.SHARED_REF or not self.concern(type_):
            return t.TRUE
        if self._is_seen_after_death(type_):
            return self.kept_by(value)
        if type_ in around:
            is_seen = any(map(self._is_seen_after_death, self.below(type_)))
            return self.kept_by(value) if is_seen else t.TRUE
        return self._of_parts(value, (*around, type_), self.left_by)

    def _is_seen_after_death(self, type_: Type) -> bool:
        return type_.kind is Kind.MUT_REF or self._has_destructor(type_)

    def _has_destructor(self, type_: Type) -> bool:
        is_own = type_.kind is Kind.ADT and not (type_.path and type_.path.crate == STD)
        return is_own and self._definitions.has_destructor(type_) is not False

    def may_run_destructor(self, type_: Type) -> bool:
        return not type_.is_reference and any(
            map(self._has_destructor, (type_, *self.below(type_)))
        )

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
        if type_.kind in (Kind.TUPLE, Kind.CLOSURE):
            yield from (Field(part, at, str(at)) for at, part in enumerate(type_.parts))
        adt = self._definitions.adt(type_) if type_.kind is Kind.ADT else None
        for variant in adt.variants if adt and adt.kind is not AdtKind.UNION else ():
            for at, each in enumerate(variant.fields):
                yield Field(each.type, at, each.name, variant.name, variant.discriminant)

    def _concern(self, type_: Type) -> bool:
        """Whether a value of the type may have a part with an invariant."""
        return any(map(self.has_own, (type_, *self.below(type_))))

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

"""The declarations that one proof needs: predicates for its types, and instances of rules.

A place with E holds its type's predicate, or for a scalar, the one field that has its value.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from attrs import evolve

from pcg.borrowck.registers import is_scalar
from pcg.graph.layout import TAG, TypeLayout
from pcg.graph.nodes import PathStep, StepKind
from pcg.mir.body import Body
from pcg.mir.places import Field
from pcg.mir.types import Kind, Type
from pcg.mir.uses import places_of, statements_of
from viper_encoder import silver as v
from viper_encoder.encode.names import Names, identifier, type_name
from viper_encoder.encode.parts import Part, is_filler
from viper_encoder.silver.templates import Filling, method_instance
from viper_encoder.silver.trees import subexpressions, walk

BORROWS = "Borrows"
_SELF = v.Binding("self", v.REF)
_PLACE = (v.Binding("place", v.REF),)
_FIXED: tuple[v.Declaration, ...] = (
    v.Field("int", v.INT),
    v.Field("bool", v.BOOL),
    v.Predicate("Uninit", _PLACE, comment="Memory that may be written, but not read."),
    v.Predicate(
        BORROWS, (v.Binding("set", v.REF),), comment="A set of borrows that have not expired."
    ),
    v.Predicate("Reference", _PLACE, comment="The memory that holds a reference."),
)
FIXED_NAMES = tuple(each.name for each in _FIXED)


def uninitialised(address: v.Expression, amount: v.Expression | None = None) -> v.Expression:
    return v.access(v.apply("Uninit", address), amount)


def without_unopened_bodies(
    declared: Sequence[v.Declaration], methods: Sequence[v.Method]
) -> Sequence[v.Declaration]:
    """A predicate keeps its body only if the methods fold or unfold it."""
    opened = {
        each.name
        for method in methods
        for statement in walk(method.body or ())
        if isinstance(statement, v.Fold | v.Unfold)
        for each in subexpressions([statement.assertion])
        if isinstance(each, v.Application)
    }
    return [
        evolve(each, body=None)
        if isinstance(each, v.Predicate) and each.body and each.name not in opened
        else each
        for each in declared
    ]


def _field_of(scalar: Type) -> str:
    return "bool" if scalar.kind is Kind.BOOL else "int"


@lru_cache(maxsize=1 << 12)
def _instance(
    rule: str, name: str, comment: str, fillings: tuple[tuple[str, Filling], ...]
) -> v.Method:
    return evolve(method_instance(rule, name, dict(fillings)), comment=comment)


class RecurringParts(NamedTuple):
    """Permissions to the parts of a place that lead back to its type."""

    whole: v.Expression
    held: v.Expression
    """By the predicate, which has none where the recursion ends."""
    stand_ins: v.Expression
    """The difference."""


class Declarations:
    def __init__(
        self, names: Names, body: Body, layout: TypeLayout, used_fillers: Collection[Part] | None
    ) -> None:
        """Without `used_fillers`, no part is left out."""
        self._used_fillers = used_fillers
        self._body = body
        self._names = names
        self._layout = layout
        self._declared = list(_FIXED)
        self._held: dict[Type, set[Type]] = {}
        self._types: dict[str, Type] = {}
        self._recurring = cache(self._find_recurring)
        self._discriminants = cache(self._find_discriminants)

    def all(self) -> Sequence[v.Declaration]:
        return tuple(self._declared)

    def rule(self, rule: str, preferred: str, comment: str = "", /, **fillings: Filling) -> str:
        """Declares an instance of a trusted rule, once, and returns its name."""
        key = (rule, preferred, comment, *fillings.values())
        if (name := self._names.get(key)) is None:
            name = self._names.claim(key, preferred)
            self._declared.append(_instance(rule, name, comment, tuple(fillings.items())))
        return name

    def title(self, type_: Type | None) -> str:
        """The word for a type, or for a set of borrows, in the names of rules."""
        if type_ is None:
            return "set"
        return _field_of(type_) if is_scalar(type_) else self._predicate(type_)

    def owns(
        self, type_: Type | None, address: v.Expression, amount: v.Expression | None = None
    ) -> v.Expression:
        """The assertion for an initialised place of the type, or for a set of borrows."""
        if type_ is None:
            return v.access(v.apply(BORROWS, address), amount)
        if is_scalar(type_):
            return v.access(v.FieldAccess(address, _field_of(type_)), amount)
        return v.access(v.apply(self._predicate(type_), address), amount)

    def part(self, type_: Type, step: PathStep, address: v.Expression) -> v.Application:
        """The address of a part of a place."""
        if (function := self._names.get(key := (type_.identity, step))) is None:
            name = step.name.replace("-", "last ").replace("..", " to ")
            words = identifier(f"{step.variant or ''} {name}").strip("_") or "element"
            function = self._names.claim(key, f"{self._predicate(type_)}_{words}")
        return v.apply(function, address)

    def parts(self, type_: Type, address: v.Expression) -> list[v.Application]:
        return [self.part(type_, step, address) for step in self._steps(type_)]

    def is_left_out(self, type_: Type, step: PathStep) -> bool:
        """A rest or a tag is, unless it is used, is the only part, or ends a recursion."""
        used = self._used_fillers
        if used is None or not is_filler(step) or (type_.identity, step) in used:
            return False
        return len(self._layout.parts(type_)) > 1 and not (step == TAG and self._recurring(type_))

    def recurring_parts(self, type_: Type, address: v.Expression) -> RecurringParts | None:
        if not (steps := self._recurring(type_)):
            return None
        goes_on = self._goes_on(type_, address)
        return RecurringParts(
            *(
                v.conjoin(self._owns_part(type_, step, address, condition) for step in steps)
                for condition in (None, goes_on, v.not_(goes_on))
            )
        )

    def _predicate(self, type_: Type) -> str:
        if type_.is_reference:
            return "Reference"
        if (name := self._names.get(("type", type_.identity))) is not None:
            return name
        name = self._names.claim(("type", type_.identity), type_name(type_))
        self._types[name], body = type_, None
        if self._layout.is_unpacked(type_):
            body = self.unfolded(type_, _SELF.variable)
            self._declared.append(self._domain(type_, name))
        comment = "" if name == str(type_) else str(type_)[:200]
        self._declared.append(v.Predicate(name, (_SELF,), body, comment=comment))
        return name

    def _domain(self, type_: Type, predicate: str) -> v.Domain:
        addresses = self.parts(type_, _SELF.variable)
        functions = [v.DomainFunction(each.name, (_SELF,), v.REF) for each in addresses]
        if length := self._names.get(("length", type_.identity)):
            functions.append(v.DomainFunction(length, (_SELF,), v.INT))
        name = self._names.claim(("parts", type_.identity), f"{predicate}_parts")
        return v.Domain(name, tuple(functions))

    def type_of(self, predicate: str) -> Type:
        return self._types[predicate]

    def unfolded(self, type_: Type, place: v.Expression) -> v.Expression:
        recurring, goes_on = self._recurring(type_), self._goes_on(type_, place)
        return v.conjoin(
            self._owns_part(type_, step, place, goes_on if step in recurring else None)
            for step in self._steps(type_)
        )

    def _owns_part(
        self, type_: Type, step: PathStep, address: v.Expression, condition: v.Expression | None
    ) -> v.Expression:
        """The condition is in the amount, since an implication would cost Silicon a branch."""
        amount = condition and v.conditional(condition, v.WRITE, v.NO_PERMISSION)
        return self.owns(step.type, self.part(type_, step, address), amount)

    def _steps(self, type_: Type) -> list[PathStep]:
        return [step for step in self._layout.parts(type_) if not self.is_left_out(type_, step)]

    def _find_recurring(self, type_: Type) -> list[PathStep]:
        """The parts that may be absent, and lead back to the type."""
        return [
            step
            for step in self._layout.parts(type_)
            if step.variant or step.kind is StepKind.ELEMENTS
            if type_.identity in self._types_held(step.type.identity)
        ]

    def _goes_on(self, type_: Type, address: v.Expression) -> v.Expression:
        """A recursion must be able to end, or no finite heap satisfies the predicate.

        struct List { next: Option<Box<List>> }    // ends where the tag is not `Some`
        struct Tree { children: Box<[Tree]> }      // ends where the slice is empty
        """
        if not (steps := self._recurring(type_)):
            return v.FALSE
        if steps[0].kind is StepKind.ELEMENTS:
            length = self._names.claim(
                ("length", type_.identity), f"{self._predicate(type_)}_length"
            )
            return v.unequal(v.apply(length, address), v.Integer(0))
        tag = v.FieldAccess(self.part(type_, TAG, address), "int")
        numbers = self._discriminants(type_)
        variants = dict.fromkeys(step.variant for step in steps)
        return v.disjoin(v.equal(tag, v.Integer(numbers[each])) for each in variants)

    def _find_discriminants(self, enum: Type) -> dict[str | None, int]:
        """The proof never sets a tag, so where Rust's numbers are unknown, any distinct ones do."""
        fields = (
            step
            for _, statement in statements_of(self._body)
            for place in places_of(statement)
            for owner, step in zip(place.types, place.projections, strict=False)
            if isinstance(step, Field) and owner.identity == enum.identity
        )
        known = {each.variant: each.discriminant for each in fields}
        numbers = {variant: number for variant, number in known.items() if number is not None}
        if len(numbers) == len(known):
            return numbers
        return {variant: number for number, variant in enumerate(known, 1)}

    def _types_held(self, type_: Type) -> set[Type]:
        """Itself, and all that its predicate holds, as far as this function unfolds it."""
        if type_ not in self._held:
            reached = self._held[type_] = {type_}
            pending = [type_]
            while pending:
                if self._layout.is_unpacked(outer := pending.pop()):
                    inner = {step.type.identity for step in self._layout.parts(outer)}
                    pending += inner - reached
                    reached |= inner
        return self._held[type_]

"""Answers questions about one crate's definitions, from its records."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from attrs import evolve, field, frozen

from pcg.mir.callees import CallTarget, Impl, ItemUse, TraitRef
from pcg.mir.definitions import Adt, AdtKind, FieldDefinition, Substitution, Variant
from pcg.mir.paths import ItemPath, std
from pcg.mir.substitution import completed, substitute
from pcg.mir.types import UNIT, Argument, Kind, Type
from pcg.rustc.definitions import visibility
from pcg.rustc.definitions.impls import Impls
from pcg.rustc.definitions.namespace import Namespace
from pcg.rustc.definitions.records import AdtRecord, MemberRecord, Records, VariantRecord
from pcg.rustc.definitions.standard import STANDARD
from pcg.rustc.syntax.text import argument_types

_DROP = std("ops::Drop")


@frozen
class ResolvedMember:
    """A function or constant of the crate, as one use of it sees it."""

    record: MemberRecord
    substitution: Mapping[str, Argument] = field(factory=dict)
    impl: Impl | None = None


class Table:
    def __init__(self, records: Records) -> None:
        self.records = records
        self.namespace = Namespace(records)
        self.impls = Impls(records, self.namespace)
        self.adt = cache(self._adt)
        self._variant = cache(self._find_variant)
        self.member = cache(self._member)

    def __reduce__(self) -> tuple[type[Table], tuple[Records]]:
        return Table, (self.records,)

    def _record(self, type_: Type) -> AdtRecord | None:
        found = self.namespace.adts(type_.path) if type_.path else []
        return found[0] if found and type_.kind is Kind.ADT else None

    def kind(self, type_: Type) -> AdtKind | None:
        if record := self._record(type_):
            return record.kind
        return STANDARD[type_.path].adt.kind if type_.path in STANDARD else None

    def variant(self, type_: Type, name: str | None) -> VariantRecord | None:
        """Names and discriminants alone, which are known more often, and sooner, than types."""
        return self._variant(type_.identity, name)

    def _find_variant(self, type_: Type, name: str | None) -> VariantRecord | None:
        name = name and name.removeprefix("r#")
        if record := self._record(type_):
            return next((each for each in record.variants if each.name == name), None)
        known = STANDARD[type_.path].adt.variant(name) if type_.path in STANDARD else None
        if known is None:
            return None
        names = tuple(each.name for each in known.fields)
        return VariantRecord(name, names, (True,) * len(names), known.discriminant)

    def _adt(self, type_: Type) -> Adt | None:
        if standard := STANDARD.get(type_.path):
            # The one default among them is that of `ControlFlow`.
            given = {str(at): part for at, part in enumerate([*type_.parts, UNIT])}
            return _filled(standard.adt, given) if standard.has_field_types else None
        record = self._record(type_)
        if record is None or record.signature is None:
            return None
        scope = self.namespace.scope((each.name for each in record.parameters), is_probe=True)
        try:
            types = [self.namespace.type(t, scope).target for t in argument_types(record.signature)]
        except ValueError:
            return None
        # If a parameter has the name of a struct, a field might be of either.
        if scope.shadowed or (arguments := _arguments(record, type_, types)) is None:
            return None
        fields = iter(types[len(types) - sum(len(each.fields) for each in record.variants) :])
        variants = tuple(
            Variant(
                variant.name,
                tuple(map(FieldDefinition, variant.fields, fields, variant.is_public)),
                variant.discriminant,
                variant.is_unit,
            )
            for variant in record.variants
        )
        return _filled(Adt(record.kind, variants), arguments)

    def has_destructor(self, type_: Type) -> bool | None:
        if type_.kind is not Kind.ADT:
            hides = (Kind.PARAMETER, Kind.OPAQUE, Kind.ASSOCIATED, Kind.TRAIT_OBJECT)
            return None if type_.kind in hides else type_.kind is Kind.BOX
        if type_.path in STANDARD:
            return False
        if (own := self._record(type_)) is None:
            return None
        known = False if self.records.is_complete else None
        for impl, record in self.impls.of_trait(_DROP.name):
            if "drop" not in record.members:
                continue
            if impl is None or impl.trait is None or impl.trait.path.crate is None:
                known = None
            elif impl.trait.path == _DROP and impl.self_type.path:
                meant = self.namespace.meant_by_probe(impl.self_type.path)
                if meant == [own]:
                    return True
                known = None if own in meant else known
        return known

    def is_destructor(self, function: str) -> bool:
        return any(
            impl and impl.trait and impl.trait.path == _DROP
            for impl, record in self.impls.of_trait(_DROP.name)
            if "drop" in record.members and record.members["drop"].function == function
        )

    def _member(self, use: ItemUse) -> ResolvedMember | None:
        name = use.path.name
        if use.self_type is None:
            return self._only(use.path)
        if use.trait is None:
            match = self.impls.inherent(use.self_type, name)
        else:
            match = self.impls.select(use.self_type, use.trait)
        if match and name.removeprefix("r#") in match.record.members:
            record = match.record.members[name.removeprefix("r#")]
            return ResolvedMember(
                record, completed(match.substitution, match.impl.parameters), match.impl
            )
        if match and use.trait and (provided := self._only(use.path)):
            return ResolvedMember(provided.record, _of_trait(provided.record, use), match.impl)
        return None

    def _only(self, path: ItemPath) -> ResolvedMember | None:
        found = self.namespace.members(path)
        return ResolvedMember(found[0]) if len(found) == 1 else None

    def provided(self, use: ItemUse) -> CallTarget | None:
        """The body that the crate's trait has for a method, whether or not an impl overrides it."""
        member = self._only(use.path)
        if not (member and member.record.function and use.trait and use.self_type):
            return None
        return _target(ResolvedMember(member.record, _of_trait(member.record, use)), use)

    def target(self, use: ItemUse) -> CallTarget | None:
        member = self.member(use)
        return _target(member, use) if member else None


def _target(member: ResolvedMember, use: ItemUse) -> CallTarget | None:
    if member.record.function is None:
        return None
    own = _bound(member.record.parameters, use.arguments)
    named = (*member.substitution.items(), *own.items())
    return CallTarget(member.record.function, named, member.impl, use.arguments[len(own) :])


def _of_trait(record: MemberRecord, use: ItemUse) -> dict[str, Argument]:
    given = use.trait.arguments if use.trait else ()
    return _bound(("Self", *record.trait_parameters), (use.self_type, *given))


def _bound(parameters: tuple[str, ...], given: tuple[Argument, ...]) -> dict[str, Argument]:
    return completed(dict(zip(parameters, given, strict=False)), parameters)


def _arguments(record: AdtRecord, type_: Type, probed: list[Type]) -> dict[str, Argument] | None:
    """What each parameter stands for. `probed` has the type itself, and then the defaults."""
    types, constants, defaults = iter(type_.parts), iter(type_.constants), iter(probed[1:])
    if record.parameters and "<" in type_.text and not (type_.parts or type_.constants):
        return None  # The arguments of a type within a method are not read.
    given: dict[str, Argument] = {}
    for parameter in record.parameters:
        default = substitute(next(defaults), given) if parameter.has_default_type else None
        given[parameter.name] = (
            next(constants, None) if parameter.is_const else next(types, default)
        )
    return given


def _filled(adt: Adt, arguments: Mapping[str, Argument]) -> Adt:
    def fill(variant: Variant) -> Variant:
        fields = (evolve(each, type=substitute(each.type, arguments)) for each in variant.fields)
        return evolve(variant, fields=tuple(fields))

    return Adt(adt.kind, tuple(map(fill, adt.variants)))


@frozen
class BodyDefinitions:
    """The `Definitions` of one body."""

    table: Table
    destructors: Mapping[ItemPath | None, bool] = field(factory=dict)
    """What was asked of rustc for this body, about types that the table does not know."""

    def adt(self, type_: Type) -> Adt | None:
        return self.table.adt(type_.identity)

    def impl(self, type_: Type, trait: TraitRef) -> Impl | None:
        match = self.table.impls.select(type_.identity, trait)
        return match.impl if match else None

    def target(self, use: ItemUse) -> CallTarget | None:
        return self.table.target(use)

    def spelling(self, path: ItemPath) -> str | None:
        return visibility.spelling(self.table.records.names, path)

    def invocation(self, function: str, constants: Substitution) -> str | None:
        return visibility.invocation(self.table.records, self.table.impls, function, constants)

    def constant_types(self, function: str) -> Mapping[str, Type]:
        return visibility.constant_types(self.table.records, function)

    @property
    def pointer_bits(self) -> int:
        return self.table.records.names.pointer_bits

    @property
    def has_std(self) -> bool:
        return self.table.namespace.std_crate == "std"

    def has_destructor(self, type_: Type) -> bool | None:
        return self.destructors.get(type_.path, self.table.has_destructor(type_))

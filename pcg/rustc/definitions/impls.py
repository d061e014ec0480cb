"""Finds the impl that a use of a method or constant is certain to mean. No dump says which."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from attrs import frozen

from pcg.mir.callees import Impl, TraitRef
from pcg.mir.definitions import Substitution
from pcg.mir.paths import LOCAL, STD
from pcg.mir.types import Argument, ConstParameter, Kind, Type, is_certain
from pcg.rustc.definitions.namespace import Namespace
from pcg.rustc.definitions.records import ImplRecord, MemberRecord, Records
from pcg.rustc.definitions.standard import BLANKET_TRAITS

_MAY_BE_ANYTHING = (Kind.PARAMETER, Kind.ASSOCIATED, Kind.OPAQUE)
_KNOWN_BY_TEXT = (Kind.FUNCTION, Kind.TRAIT_OBJECT, Kind.CLOSURE)


@frozen
class Match:
    impl: Impl
    record: ImplRecord
    substitution: Substitution


class Impls:
    def __init__(self, records: Records, namespace: Namespace) -> None:
        self._records = records.impls
        self._is_complete = records.is_complete
        self._namespace = namespace
        self._read = cache(self._read_header)
        self.of_trait = cache(self._of_trait)

    def header(self, at: int) -> Impl | None:
        """Of the impl with that index in the records."""
        return self._read(at)

    def inherent(self, type_: Type, member: str) -> Match | None:
        """Two inherent impls that could apply to one type cannot share a member's name."""
        for at, record in enumerate(self._records):
            is_candidate = not record.is_of_trait and member in record.members
            if is_candidate and (impl := self._read(at)):
                substitution = _match([impl.self_type], [type_], impl)
                if substitution is not None and not self._has_rival(at, member, type_):
                    return Match(impl, record, substitution)
        return None

    def _has_rival(self, chosen: int, member: str, type_: Type) -> bool:
        """Bounds may keep two impls apart: `impl<T: Local> W<T>` and `impl W<u8>`."""
        if not self._records[chosen].parameters:
            return False
        return not self._is_complete or any(
            (rival := self._read(at)) is None or _may_unify(rival.self_type, type_)
            for at, record in enumerate(self._records)
            if at != chosen and not record.is_of_trait and member in record.members
        )

    def select(self, type_: Type, trait: TraitRef) -> Match | None:
        """An impl without parameters applies if it matches. One with parameters has bounds, which
        are not read. So it is certain only if no other impl, of any crate, could apply instead."""
        given = [type_, *trait.arguments]
        candidates = [
            (impl, record)
            for impl, record in self.of_trait(trait.path.name)
            if impl is None or (impl.trait and impl.trait.path == trait.path)
        ]
        matches = [
            Match(impl, record, substitution)
            for impl, record in candidates
            if impl and (substitution := _match(_header(impl), given, impl)) is not None
        ]
        if len(matches) != 1 or trait.path.crate is None or type_.kind is Kind.TRAIT_OBJECT:
            return None
        rivals = (
            impl is None or all(map(_may_unify, _header(impl), given))
            for impl, record in candidates
            if record is not matches[0].record
        )
        is_closed = trait.path.crate in (LOCAL, STD) and trait.path not in BLANKET_TRAITS
        is_closed &= self._is_complete
        if matches[0].impl.parameters and (
            not is_closed or any(map(_may_be_downstream, given)) or any(rivals)
        ):
            return None
        return matches[0]

    def of_function(self, function: str) -> tuple[Impl | None, str, MemberRecord] | None:
        """The impl of a trait that holds a body, and the body's name and record there."""
        for at, record in enumerate(self._records):
            for name, member in record.members.items() if record.is_of_trait else ():
                if member.function == function:
                    return self._read(at), name, member
        return None

    def _of_trait(self, name: str) -> list[tuple[Impl | None, ImplRecord]]:
        """The impls that may be of a trait with this name. None is one whose probe failed."""
        return [
            (self._read(at), record)
            for at, record in enumerate(self._records)
            if record.is_of_trait and (record.header is None or name in record.header)
        ]

    def _read_header(self, at: int) -> Impl | None:
        record = self._records[at]
        if record.header is None:
            return None
        try:
            use = self._namespace.item(
                f"{record.header}::_", self._namespace.scope(record.parameters, is_probe=True)
            )
        except ValueError:
            return None
        if use.self_type is None:
            return None
        return Impl(use.self_type, use.trait, record.parameters, record.is_derived)


def _header(impl: Impl) -> list[Argument]:
    return [impl.self_type, *(impl.trait.arguments if impl.trait else ())]


def _arguments(type_: Type) -> list[Argument]:
    return [*type_.parts, *type_.constants]


def _match(
    patterns: Sequence[Argument], given: Sequence[Argument], impl: Impl
) -> dict[str, Argument] | None:
    """What the impl's parameters must stand for, if that makes the two lists certainly equal."""
    bound: dict[str, Argument] = {}
    for pattern, argument in _leaves(patterns, given):
        name = pattern.name if isinstance(pattern, ConstParameter) else None
        if isinstance(pattern, Type) and pattern.kind is Kind.PARAMETER:
            name = pattern.text
        if name is not None:
            if name not in bound:
                bound[name] = argument
                continue
            pattern = bound[name]
        elif impl.parameters and isinstance(pattern, Type) and pattern.kind in _KNOWN_BY_TEXT:
            return None  # A parameter may hide in the text.
        if pattern != argument or _is_uncertain(pattern):
            return None
    return bound


def _is_uncertain(argument: Argument) -> bool:
    """Function types print alike whether or not they bind their lifetimes, and impls tell."""
    is_text = isinstance(argument, Type) and argument.kind in _KNOWN_BY_TEXT
    return is_text or not is_certain(argument)


def _leaves(
    left: Sequence[Argument], right: Sequence[Argument]
) -> Iterator[tuple[Argument, Argument]]:
    """Walks two lists of arguments together, down to where either ends or they differ."""
    if len(left) != len(right):
        yield None, None  # rustc left out a default on one side.
    for one, other in zip(left, right, strict=False):
        if isinstance(one, Type) and isinstance(other, Type) and _share_a_head(one, other):
            yield from _leaves(_arguments(one), _arguments(other))
        else:
            yield one, other


def _share_a_head(one: Type, other: Type) -> bool:
    if one.kind in (Kind.RAW_POINTER, Kind.CLOSURE) or not _arguments(one):
        return False
    is_certain = one.path is None or one.path.crate is not None
    return is_certain and (one.kind, one.path) == (other.kind, other.path)


def _may_unify(one: Argument, other: Argument) -> bool:
    """False only if no choice of parameters, on either side, makes the two equal."""
    return all(
        left == right or _is_open(left) or _is_open(right)
        for left, right in _leaves([one], [other])
    )


def _is_open(argument: Argument) -> bool:
    if not isinstance(argument, Type):
        return not isinstance(argument, int)
    is_unparted = argument.kind is Kind.ADT and not _arguments(argument) and "<" in argument.text
    return (
        argument.kind in (*_MAY_BE_ANYTHING, *_KNOWN_BY_TEXT, Kind.RAW_POINTER)
        or (argument.path is not None and argument.path.crate is None)
        or is_unparted
    )


def _may_be_downstream(argument: Argument) -> bool:
    """Whether a crate that depends on this one may write an impl for the argument."""
    if not isinstance(argument, Type):
        return False
    is_transparent = (
        argument.is_reference
        or argument.kind is Kind.BOX
        or (argument.path is not None and argument.path.name == "Pin" and bool(argument.parts))
    )
    return argument.kind in _MAY_BE_ANYTHING or (
        is_transparent and _may_be_downstream(argument.target)
    )

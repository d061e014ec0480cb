"""Fills generic arguments into types: `Option<T>` with `T = u8` is `Option<u8>`.

Parameters are known by name, so one that a callee's substitution left out would be taken for the
caller's namesake. A call therefore binds them all, if only to `UNBOUND`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

from attrs import evolve

from pcg.mir.callees import ItemUse, TraitRef
from pcg.mir.definitions import Substitution
from pcg.mir.types import Argument, ConstArgument, ConstParameter, Kind, Type, is_certain

UNBOUND = Type(Kind.PARAMETER, "{unbound}", is_uncertain=True).identity
"""For a type or const parameter whose argument is not printed, such as one left at its default.
The printed arguments determine it."""
UNKNOWN = Type(Kind.PARAMETER, "_", is_uncertain=True).identity
"""What such a type parameter becomes. Two of these need not be one type."""
ANONYMOUS = "impl"
"""As a key, it stands for each `impl Trait` parameter that has no entry of its own."""

_NAME = r"(?<![\w:#'])\w+(?![\w#]|::)"
_END_OF_TYPE = r"(?=[,;>)\]]| as |$)"


def completed(given: Substitution, parameters: Iterable[str]) -> dict[str, Argument]:
    return {**given, **{name: UNBOUND for name in parameters if name not in given}}


def substitute(type_: Type, substitution: Substitution) -> Type:
    """The result has no regions. An associated type stays one, though rustc might know more."""
    if type_.kind is Kind.PARAMETER:
        given = substitution.get(type_.text)
        if given is None and type_.is_anonymous:
            given = substitution.get(ANONYMOUS)
        return (
            UNKNOWN if given is UNBOUND else (given if isinstance(given, Type) else type_).identity
        )
    used: list[Argument] = []

    def show(name: re.Match[str]) -> str:
        if name[0] not in substitution:
            return name[0]
        used.append(given := substitution[name[0]])
        if isinstance(given, ConstParameter):
            return given.name
        return "_" if given is None or given is UNBOUND else str(given)

    text = _names(tuple(substitution)).sub(show, type_.text)
    if not used and not type_.parts:
        return type_.identity
    return evolve(
        type_,
        text=text,
        parts=tuple(substitute(part, substitution) for part in type_.parts),
        constants=tuple(substitute_constant(each, substitution) for each in type_.constants),
        is_uncertain=type_.is_uncertain or (type_.is_text and not all(map(is_certain, used))),
    ).identity


@lru_cache(maxsize=1 << 10)
def _names(parameters: tuple[str, ...]) -> re.Pattern[str]:
    anonymous = sorted((each for each in parameters if " " in each), key=len, reverse=True)
    return re.compile("|".join([*(re.escape(each) + _END_OF_TYPE for each in anonymous), _NAME]))


def substitute_constant(constant: ConstArgument, substitution: Substitution) -> ConstArgument:
    if not isinstance(constant, ConstParameter):
        return constant
    given = substitution.get(constant.name, constant)
    return None if isinstance(given, Type) else given


def substitute_argument(argument: Argument, substitution: Substitution) -> Argument:
    if isinstance(argument, Type):
        return substitute(argument, substitution)
    return substitute_constant(argument, substitution)


def with_parts(type_: Type, parts: tuple[Type, ...]) -> Type:
    """The type with other parts, in its text too."""
    if type_.is_text or parts == type_.parts:
        return evolve(type_, parts=parts).identity
    text, end = type_.text, len(type_.text)
    for old, new in zip(type_.parts[::-1], parts[::-1], strict=True):
        uses = re.finditer(rf"(?<![\w:]){re.escape(old.text)}{_END_OF_TYPE}", text[:end])
        if last := [*uses][-1:]:
            text, end = text[: last[0].start()] + new.text + text[last[0].end() :], last[0].start()
    return evolve(type_, text=text, parts=parts).identity


def map_arguments(use: ItemUse, change: Callable[[Argument], Argument]) -> ItemUse:
    """The use with each of its generic arguments changed. A type must stay a type."""
    owner = use.self_type and change(use.self_type)
    assert owner is None or isinstance(owner, Type)
    trait = use.trait and TraitRef(use.trait.path, tuple(map(change, use.trait.arguments)))
    own, outer = tuple(map(change, use.arguments)), tuple(map(change, use.outer))
    return ItemUse(use.path, owner, trait, own, outer)


def aligned(declared: Type, actual: Type) -> Iterator[tuple[Type, Type]]:
    """A declared type with the type that stands in its place, and likewise for their parts."""
    is_alike = declared.kind is actual.kind and declared.path == actual.path
    if is_alike or declared.kind in (Kind.PARAMETER, Kind.ASSOCIATED, Kind.OPAQUE):
        yield declared.identity, actual.identity
    if is_alike:
        for pair in zip(declared.parts, actual.parts, strict=False):
            yield from aligned(*pair)

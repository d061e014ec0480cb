"""Whose code a call may run: std's, or that of a type which is not known here."""

from __future__ import annotations

from collections.abc import Iterator

from pcg.mir.callees import ItemUse
from pcg.mir.paths import LOCAL, STD
from pcg.mir.types import Argument, Kind, Type
from viper_encoder.values.std.catalogue import library

_UNKNOWN = (Kind.PARAMETER, Kind.ASSOCIATED, Kind.TRAIT_OBJECT, Kind.OPAQUE)


def is_foreign(type_: Type) -> bool:
    """Whether it is another crate's type, or may be."""
    is_named = type_.path is not None and type_.path.crate in (STD, LOCAL)
    return type_.kind in _UNKNOWN or (type_.kind is Kind.ADT and not is_named)


def is_function_pointer(type_: Type) -> bool:
    """A function item, which may be std's, is printed with its path in braces."""
    return type_.kind is Kind.FUNCTION and not type_.text.endswith("}")


def is_std_code(item: ItemUse) -> bool:
    """Of a call that has no target in the crate. `<T as Clone>::clone` is not, nor is the call of
    a closure or a pointer. A method that the crate's type inherits from std's trait is."""
    if item.path.crate != STD or not (item.trait and (owner := item.self_type)):
        return item.path.crate == STD
    while owner.is_reference:
        owner = owner.target
    is_called = owner.kind in (Kind.CLOSURE, Kind.FUNCTION) and item.trait.path.name != "Clone"
    # The crate's impl is not always found, but std has none of these for another's type.
    is_written = (
        owner.path is not None
        and owner.path.crate == LOCAL
        and item.trait.path.name in ("From", "Extend", "FromIterator")
        and item.trait.arguments != (owner,)
    )
    return not (is_foreign(owner) or is_called or is_written)


def generic_arguments(item: ItemUse) -> tuple[Argument, ...]:
    return item.self_type, *(item.trait.arguments if item.trait else ()), *item.arguments


def untamed(argument: Argument) -> Iterator[Type]:
    """The types within it that keep it from being tame."""
    if isinstance(argument, Type) and not library().is_tame(argument):
        if library().is_tame_itself(argument):
            for part in argument.parts:
                yield from untamed(part)
        else:
            yield argument

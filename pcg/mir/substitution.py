"""Fills generic arguments into types: `Option<T>` with `T = u8` is `Option<u8>`."""

from __future__ import annotations

import re

from attrs import evolve

from pcg.mir.definitions import Substitution
from pcg.mir.types import Argument, ConstArgument, ConstParameter, Kind, Type

_NAME = re.compile(r"(?<![\w:#'])\w+(?![\w#]|::)")


def substitute(type_: Type, substitution: Substitution) -> Type:
    """The result has no regions. An associated type stays one, though rustc might know more."""
    if type_.kind is Kind.PARAMETER:
        given = substitution.get(type_.text)
        return (given if isinstance(given, Type) else type_).identity
    text = _NAME.sub(lambda name: _show(name[0], substitution), type_.text)
    if text == type_.text and not type_.parts:
        return type_.identity
    parts = tuple(substitute(part, substitution) for part in type_.parts)
    constants = tuple(substitute_constant(each, substitution) for each in type_.constants)
    return evolve(type_, text=text, parts=parts, constants=constants).identity


def substitute_constant(constant: ConstArgument, substitution: Substitution) -> ConstArgument:
    if not isinstance(constant, ConstParameter):
        return constant
    given = substitution.get(constant.name, constant)
    return None if isinstance(given, Type) else given


def substitute_argument(argument: Argument, substitution: Substitution) -> Argument:
    if isinstance(argument, Type):
        return substitute(argument, substitution)
    return substitute_constant(argument, substitution)


def _show(name: str, substitution: Substitution) -> str:
    given = substitution.get(name, name)
    if isinstance(given, ConstParameter):
        return given.name
    return "_" if given is None else str(given)

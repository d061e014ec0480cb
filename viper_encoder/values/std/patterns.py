"""Patterns of Rust types, as the contracts write them: `&mut [T]`, `Option<T:int>`, `[T; N]`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping

from attrs import frozen

from pcg.mir.paths import LOCAL, STD, ItemPath
from pcg.mir.types import BOOL, STATIC, Argument, Kind, Type, integer_type, reference_to

Bindings = dict[str, Argument]

_TOKEN = re.compile(r"&mut\b|\w+(?:::\w+)*(?::\w+)?|\S")
_CLASSES: dict[str, Callable[[Type], bool]] = {
    "": lambda _: True,
    "int": lambda type_: type_.integer is not None and type_.integer.name != "char",
    "signed": lambda type_: type_.integer is not None and type_.integer.signed,
    "unsigned": lambda type_: type_.integer is not None and type_.integer.name[0] == "u",
    "ordinal": lambda type_: type_.integer is not None,
    "scalar": lambda type_: type_.integer is not None or type_.kind is Kind.BOOL,
    "operand": lambda type_: (type_.target if type_.is_reference else type_).integer is not None,
    "pointer": lambda type_: type_.kind is Kind.RAW_POINTER,
    "closure": lambda type_: type_.kind is Kind.CLOSURE,
    "local": lambda type_: type_.path is not None and type_.path.crate == LOCAL,
    "std": lambda type_: (
        type_.kind is Kind.ADT and type_.path is not None and type_.path.crate == STD
    ),
    "float": lambda type_: type_.kind is Kind.FLOAT,
}
_INTEGER = re.compile(r"[iu](?:\d+|size)|char")
_PLAIN = {"bool": BOOL, "str": Type(Kind.STR, "str")}


@frozen
class Pattern:
    kind: Kind | None
    """None for a variable, which is a capital letter."""
    name: str = ""
    parts: tuple[Pattern, ...] = ()
    """An array's second is its length."""
    path: ItemPath | None = None
    family: str = ""
    """The class of types that a variable may stand for."""

    def match(self, given: Argument, bindings: Bindings) -> bool:
        if self.kind is None:
            return self._bind(given, bindings)
        if not isinstance(given, Type) or given.kind is not self.kind:
            return False
        if self.kind is Kind.INTEGER:
            return given.text == self.name
        if self.kind is Kind.ADT and given.path != self.path:
            return False
        parts = (*given.parts, *given.constants)
        return len(parts) == len(self.parts) and all(
            pattern.match(part, bindings) for pattern, part in zip(self.parts, parts, strict=True)
        )

    def _bind(self, given: Argument, bindings: Bindings) -> bool:
        if self.family and not (isinstance(given, Type) and _CLASSES[self.family](given)):
            return False
        if self.name not in bindings:
            bindings[self.name] = given
            return True
        is_certain = given is not None and not (isinstance(given, Type) and given.is_ambiguous)
        return is_certain and bindings[self.name] == given

    def fill(self, bindings: Mapping[str, Argument], usize: Type) -> Type:
        if self.kind is None:
            found = bindings[self.name]
            assert isinstance(found, Type)
            return found
        if self.kind is Kind.INTEGER:
            assert usize.integer
            return integer_type(self.name, usize.integer.bits)
        if self.name in _PLAIN:
            return _PLAIN[self.name]
        parts = tuple(each.fill(bindings, usize) for each in self.parts)
        listed = ", ".join(each.text for each in parts)
        if self.kind in (Kind.SHARED_REF, Kind.MUT_REF):
            return reference_to(parts[0], STATIC, mutable=self.kind is Kind.MUT_REF).identity
        if self.path:
            text = f"{self.path}<{listed}>" if parts else str(self.path)
        else:
            text = f"[{listed}]" if self.kind is Kind.SLICE else f"({listed})"
        return Type(self.kind, text, (), parts, self.path).identity


def parse_patterns(text: str, names: Mapping[str, ItemPath]) -> tuple[Pattern, ...]:
    """Several, with commas or bars between them."""
    tokens = _TOKEN.findall(text)[::-1]
    return tuple(_listed(tokens, names, None))


def _listed(tokens: list[str], names: Mapping[str, ItemPath], end: str | None) -> Iterator[Pattern]:
    while tokens and tokens[-1] != end:
        yield _pattern(tokens, names)
        if tokens and tokens[-1] in (",", ";", "|"):
            tokens.pop()
    if end:
        tokens.pop()


def _pattern(tokens: list[str], names: Mapping[str, ItemPath]) -> Pattern:
    token = tokens.pop()
    if token in ("&", "&mut"):
        return Pattern(Kind(token), parts=(_pattern(tokens, names),))
    if token == "(":
        return Pattern(Kind.TUPLE, parts=tuple(_listed(tokens, names, ")")))
    if token == "[":
        parts = tuple(_listed(tokens, names, "]"))
        return Pattern(Kind.ARRAY if len(parts) == 2 else Kind.SLICE, parts=parts)
    if variable := re.fullmatch(r"([A-Z])(?::(\w+))?", token):
        return Pattern(None, variable[1], family=variable[2] or "")
    if _INTEGER.fullmatch(token):
        return Pattern(Kind.INTEGER, token)
    if token in _PLAIN:
        return Pattern(_PLAIN[token].kind, token)
    parts = ()
    if tokens and tokens[-1] == "<":
        tokens.pop()
        parts = tuple(_listed(tokens, names, ">"))
    return Pattern(Kind.BOX if token == "Box" else Kind.ADT, token, parts, names[token])

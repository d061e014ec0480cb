"""Patterns of Rust types, as the contracts write them: `&mut [T]`, `Option<T:int>`, `[T; N]`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from attrs import frozen

from pcg.mir.paths import LOCAL, STD, ItemPath
from pcg.mir.types import BOOL, STATIC, Argument, Kind, Type, integer_type, reference_to
from viper_encoder.values.std.syntax import MistakeError, Node, parse_types

Bindings = dict[str, Argument]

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
    "unknown": lambda type_: type_.kind in (Kind.PARAMETER, Kind.ASSOCIATED),
    "local": lambda type_: type_.path is not None and type_.path.crate == LOCAL,
    "std": lambda type_: (
        type_.kind is Kind.ADT and type_.path is not None and type_.path.crate == STD
    ),
    "float": lambda type_: type_.kind is Kind.FLOAT,
}
_INTEGERS = {"char", *(f"{sign}{bits}" for sign in "iu" for bits in (8, 16, 32, 64, 128, "size"))}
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
    """Several, with commas between them."""
    return patterns_of(parse_types(text), names)


def patterns_of(nodes: Iterable[Node], names: Mapping[str, ItemPath]) -> tuple[Pattern, ...]:
    return tuple(_pattern(each, names) for each in nodes)


def _pattern(node: Node, names: Mapping[str, ItemPath]) -> Pattern:
    rule, *children = node
    if rule == "tuple":
        return Pattern(Kind.TUPLE, parts=patterns_of(children, names))
    if rule == "row":
        kind = Kind.ARRAY if len(children) == 2 else Kind.SLICE
        return Pattern(kind, parts=patterns_of(children, names))
    head, *rest = children
    name = head[1]
    if rule == "variable":
        if rest[0][1] not in _CLASSES:
            raise MistakeError(rest[0], "is no class of types")
        return Pattern(None, name, family=rest[0][1])
    parts = patterns_of(rest, names)
    if rule == "reference":
        return Pattern(Kind(name), parts=parts)
    if len(name) == 1 and name.isupper() and not parts:
        return Pattern(None, name)
    if name in _INTEGERS:
        return Pattern(Kind.INTEGER, name)
    if name in _PLAIN:
        return Pattern(_PLAIN[name].kind, name)
    if name not in names:
        raise MistakeError(head, "is named by no `use`")
    return Pattern(Kind.BOX if name == "Box" else Kind.ADT, name, parts, names[name])


def spelt(node: Node) -> str:
    """A pattern, as it is written."""
    rule, *children = node
    if rule in ("tuple", "row"):
        inner = [spelt(each) for each in children]
        return f"({', '.join(inner)})" if rule == "tuple" else f"[{'; '.join(inner)}]"
    (_, name, _), *rest = children
    if rule == "variable":
        return f"{name}:{rest[0][1]}"
    parts = ", ".join(map(spelt, rest))
    if rule == "reference":
        return f"&{parts}" if name == "&" else f"&mut {parts}"
    return f"{name}<{parts}>" if parts else str(name)

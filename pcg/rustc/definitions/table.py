"""The structs, enums and unions whose definitions are known: the crate's and a few of std's."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import takewhile

from attrs import field, frozen

from pcg.mir.types import Type
from pcg.rustc.definitions.items import Item, after_group, impl_parts, split_tokens
from pcg.rustc.dumps.text import bare_path


@frozen
class Variant:
    fields: tuple[str, ...] = ()
    """In order. Those of a tuple struct are numbers."""
    discriminant: int | None = None
    field_types: tuple[tuple[str, ...], ...] = ()
    """The tokens with which the source spells each."""


@frozen
class Definition:
    variants: Mapping[str | None, Variant]
    """A struct or union has the single variant None."""
    is_union: bool = False
    is_copy: bool = False
    """Provided that its type arguments are."""
    has_destructor: bool = False
    parameters: tuple[str, ...] = ()
    """The names of its type parameters."""


def _enum(*names: str, first: int = 0, is_copy: bool = True) -> Definition:
    return Definition(
        {name: Variant((), at) for at, name in enumerate(names, first)}, is_copy=is_copy
    )


def _struct(*fields: str) -> Definition:
    return Definition({None: Variant(fields)})


_STANDARD = {
    "option::Option": _enum("None", "Some"),
    "result::Result": _enum("Ok", "Err"),
    "ops::ControlFlow": _enum("Continue", "Break"),
    "ops::Bound": _enum("Included", "Excluded", "Unbounded"),
    "task::Poll": _enum("Ready", "Pending"),
    "cmp::Ordering": _enum("Less", "Equal", "Greater", first=-1),
    "borrow::Cow": _enum("Borrowed", "Owned", is_copy=False),
    "collections::hash_map::Entry": _enum("Occupied", "Vacant", is_copy=False),
    "collections::btree_map::Entry": _enum("Vacant", "Occupied", is_copy=False),
    "ops::Range": _struct("start", "end"),
    "ops::RangeFrom": _struct("start"),
    "ops::RangeTo": _struct("end"),
    "ops::RangeToInclusive": _struct("end"),
}
_STANDARD_CRATE = re.compile(r"(?:std|core|alloc)::")
_UNNAMED_PARTS = re.compile(r"\{\w+#\d+\}::|\br#|#\d+")
_INTEGER = re.compile(r"(-?(?:0x[0-9a-fA-F_]+|0[ob][0-7_]+|[1-9][\d_]*|0))(?:[iu]\w+)?")
_IN_IMPL = "{impl}::"
_UNKNOWN = Variant()


def is_standard(path: str) -> bool:
    return _STANDARD_CRATE.match(path) is not None


@frozen(eq=False)
class Definitions:
    """The crate's own are keyed by path, or by `{impl}::method::Name` if a method declares them."""

    local: Mapping[str, Definition] = field(factory=dict)
    destructors: frozenset[str] = frozenset()

    def of(self, type_: Type) -> Definition | None:
        keys = _keys(type_.text)
        for key in keys:
            if key in self.local:
                return self.local[key]
        return _STANDARD.get(keys[0].partition("::")[2]) if is_standard(keys[0]) else None

    def variant(self, type_: Type, name: str | None) -> Variant:
        if (definition := self.of(type_)) is None:
            return _UNKNOWN
        return definition.variants.get(name and name.removeprefix("r#"), _UNKNOWN)

    def destructors_among(self, types: Iterable[Type]) -> frozenset[str]:
        """Add the types declared inside functions, whose printed paths only a dump can tell."""
        found = {
            bare_path(type_.text)
            for type_ in types
            if (definition := self.of(type_)) and definition.has_destructor
        }
        return self.destructors if found <= self.destructors else self.destructors | found


@lru_cache(maxsize=1 << 14)
def _keys(text: str) -> tuple[str, ...]:
    path = _UNNAMED_PARTS.sub("", bare_path(text))
    segments = path.split("::")
    return path, *(_IN_IMPL + "::".join(segments[at:]) for at in range(1, len(segments) - 1))


def collect_definitions(crate: Item) -> Definitions:
    items = list(crate.walk())
    types: dict[str, list[Item]] = {}
    for item in items:
        if item.keyword in ("struct", "enum", "union"):
            types.setdefault(item.name, []).append(item)
    implementors: dict[str, set[Item]] = {"Copy": set(), "Drop": set()}
    for impl in (item for item in items if item.keyword == "impl"):
        _, trait, type_ = impl_parts(impl)
        if trait and trait[-1] in implementors and "!" not in trait:
            implementors[trait[-1]].update(_resolve(type_, impl, types))

    local: dict[str, Definition] = {}
    for item in (item for namesakes in types.values() for item in namesakes):
        definition = Definition(
            _variants(item),
            item.keyword == "union",
            item in implementors["Copy"],
            item in implementors["Drop"],
            _type_parameters(item.header),
        )
        other = local.setdefault(_key(item), definition)
        if other != definition:  # Two types share the key, so keep only what errs on the safe side.
            is_union = other.is_union or definition.is_union
            has_destructor = other.has_destructor or definition.has_destructor
            local[_key(item)] = Definition({}, is_union, False, has_destructor)
    destructors = (key for key in local if local[key].has_destructor and _IN_IMPL not in key)
    return Definitions(local, frozenset(destructors))


def _key(item: Item) -> str:
    path = "::".join(step.name or "{impl}" for step in item.ancestry())
    return path[max(path.rfind(_IN_IMPL), 0) :]


def _resolve(type_: list[str], impl: Item, types: Mapping[str, list[Item]]) -> list[Item]:
    """The definitions that an impl's type may mean: one beside the impl, or else any namesake."""
    path = [token.removeprefix("r#") for token in takewhile("<".__ne__, type_) if token != "::"]
    namesakes = types.get(path[-1], []) if path else []
    if len(path) == 1:
        return [item for item in namesakes if item.parent is impl.parent] or namesakes
    return [item for item in namesakes if item.parent and item.parent.name == path[-2]] or namesakes


def _type_parameters(header: list[str]) -> tuple[str, ...]:
    generics = header[1 : after_group(header) - 1] if header[:1] == ["<"] else []
    names = (entry[0] for entry in _entries(generics))
    return tuple(name for name in names if name != "const" and not name.startswith("'"))


def _variants(item: Item) -> dict[str | None, Variant]:
    if item.keyword != "enum":
        rest = item.header[after_group(item.header) :] if item.header[:1] == ["<"] else item.header
        tokens = rest[1 : after_group(rest) - 1] if rest[:1] == ["("] else item.contents
        return {None: _variant(tokens, None)}
    variants: dict[str | None, Variant] = {}
    discriminant: int | None = 0
    for entry in _entries(item.contents):
        (name, *fields), *value = split_tokens(entry, "=")
        if value:
            literal = _INTEGER.fullmatch("".join(t for t in value[0] if t not in ("(", ")")))
            discriminant = int(literal[1].replace("_", ""), 0) if literal else None
        variants[name.removeprefix("r#")] = _variant(fields[1:-1], discriminant)
        discriminant = None if discriminant is None else discriminant + 1
    return variants


def _variant(tokens: list[str], discriminant: int | None) -> Variant:
    names, types = [], []
    for index, entry in enumerate(_entries(tokens)):
        *label, type_ = split_tokens(entry, ":")
        names.append(label[0][-1] if label else str(index))
        types.append(tuple(type_[type_[:1] == ["pub"] :]))
    return Variant(tuple(names), discriminant, tuple(types))


def _entries(tokens: list[str]) -> list[list[str]]:
    """Fields or variants, without their attributes."""
    entries = []
    for entry in split_tokens(tokens, ","):
        while entry[:1] == ["#"]:
            entry = entry[1 + after_group(entry[1:]) :]
        if entry:
            entries.append(entry)
    return entries

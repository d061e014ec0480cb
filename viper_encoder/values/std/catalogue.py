"""Reads the files of `silver_templates/std`, whose format `README.md` there describes, and finds
what they say of a type or a callee. Both are known by their paths in std, never by a bare name."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum
from functools import cache, cached_property, lru_cache
from importlib.resources import files

from attrs import frozen

from pcg.mir.callees import ItemUse
from pcg.mir.definitions import Adt, AdtKind, FieldDefinition, Variant
from pcg.mir.paths import LOCAL, STD, ItemPath, std
from pcg.mir.types import Argument, Kind, Type
from viper_encoder import silver as v
from viper_encoder.silver.parser import parse_expression, parse_statements
from viper_encoder.values.std.patterns import Bindings, Pattern, parse_patterns

_ITEM = re.compile(r"^(?=\S)", re.MULTILINE)
_MEMBER = re.compile(r"^  (?=\S)", re.MULTILINE)
_COMMENT = re.compile(r" *//.*")
_IMPL = re.compile(r"impl (?:(\w+)(?:<(.*)>)? for )?(.*)")
_FUNCTION = re.compile(r"fn ([\w |]+)(?:<(.*?)>)?\((.*?)\)(?: -> ([^=\n]*))?\s*(=)?(.*)", re.DOTALL)
_STRUCT = re.compile(r"struct (.*?) \{(.*)\}", re.DOTALL)
_LISTING = re.compile(r"(\w+) ([\w* ]+?)(?:<(.*)>)?(?: if (.*))?")
_DEMAND = re.compile(r"(\w+)\((.*?)\)")
_FIELD = re.compile(r"(\w+): ")
_NEVER_CALLED = (Kind.BOOL, Kind.INTEGER, Kind.FLOAT, Kind.NEVER, Kind.STR, Kind.RAW_POINTER)
_TRANSPARENT = (Kind.TUPLE, Kind.SHARED_REF, Kind.MUT_REF, Kind.BOX, Kind.ARRAY, Kind.SLICE)


class Conduct(Enum):
    """All that is known of a function without a contract."""

    RETURNS = "returns"
    DELEGATES = "delegates"
    """It panics only if code of its generic arguments does."""
    PANICS = "panics"


@frozen(eq=False)
class Owner:
    """An impl, or a module."""

    text: str
    trait: ItemPath | None = None
    trait_arguments: tuple[Pattern, ...] = ()
    types: tuple[Pattern, ...] = ()
    """Any one of them may be the impl's type."""
    module: ItemPath | None = None

    def matches(self, item: ItemUse) -> Iterator[Bindings]:
        if self.module or item.self_type is None:
            is_free = self.module is not None and item.self_type is None
            yield from [{}] if is_free and self.module == _parent(item.path) else []
            return
        if self.trait != (item.trait and item.trait.path):
            return
        given: tuple[Argument, ...] = item.trait.arguments if item.trait else ()
        # rustc may leave out the argument of `PartialEq<Self>`.
        if self.trait_arguments and not given:
            given = (item.self_type,)
        elif not self.trait_arguments and given == (item.self_type,):
            given = ()
        for own in self.types:
            bindings: Bindings = {"Self": item.self_type}
            if own.match(item.self_type, bindings) and _match_all(
                self.trait_arguments, given, bindings
            ):
                yield bindings


@frozen(eq=False, slots=False)
class StdContract:
    owner: Owner
    names: tuple[str, ...]
    generics: tuple[Pattern, ...]
    parameters: tuple[str, ...]
    borrowed: tuple[str, ...]
    """The parameters that are a `&mut`, which ends with the call unless it is passed on."""
    result: tuple[Pattern, ...]
    text: str

    @cached_property
    def body(self) -> tuple[v.Statement, ...]:
        return parse_statements(self.text)

    @property
    def is_plain(self) -> bool:
        """Whether it can neither panic nor call anything."""
        return not re.search(r"\bassert\b|\$|(call|grow|allocate)\(", self.text)

    def __str__(self) -> str:
        return f"{self.owner.text}: {' | '.join(self.names)}"


@frozen(eq=False)
class Listing:
    """Functions without a contract: `delegates collect<B> if collects(I, B)`."""

    owner: Owner
    conduct: Conduct
    generics: tuple[Pattern, ...]
    demands: tuple[tuple[str, tuple[str, ...]], ...]
    """Each with the variables of its types."""


@frozen(eq=False, slots=False)
class Definition:
    """An abbreviation that the contracts use."""

    parameters: tuple[str, ...]
    text: str

    @cached_property
    def body(self) -> v.Expression:
        return parse_expression(self.text)


class Library:
    def __init__(self, text: str) -> None:
        self.names: dict[str, ItemPath] = {}
        self.definitions: dict[str, Definition] = {}
        self.contracts: defaultdict[str, list[StdContract]] = defaultdict(list)
        self.listings: defaultdict[str, list[Listing]] = defaultdict(list)
        self.groups: defaultdict[str, set[ItemPath]] = defaultdict(set)
        self._aliases: defaultdict[ItemPath | None, list[tuple[Pattern, ...]]] = defaultdict(list)
        self._models: dict[ItemPath | None, tuple[Pattern, dict[str, Pattern]]] = {}
        items = [each.strip() for each in _ITEM.split(_COMMENT.sub("", text)) if each.strip()]
        for item in sorted(items, key=lambda each: not each.startswith("use ")):
            self._read(item)
        self.alias = lru_cache(maxsize=1 << 12)(self._alias)
        self.model = lru_cache(maxsize=1 << 12)(self._model)
        self.contract = lru_cache(maxsize=1 << 12)(self._contract)
        self.listing = lru_cache(maxsize=1 << 12)(self._listing)

    def _read(self, item: str) -> None:
        keyword, _, rest = item.partition(" ")
        if keyword == "use":
            for path, alias in re.findall(r"([\w:]+)(?: as (\w+))?", rest):
                self.names[alias or path.rpartition("::")[2]] = std(path)
        elif keyword in ("tame", "group"):
            name, *paths = (item if keyword == "tame" else rest).split()
            self.groups[name].update(map(std, paths))
        elif keyword == "type":
            patterns = self._patterns(rest.replace("=", ","))
            self._aliases[patterns[0].path].append(patterns)
        elif keyword == "define":
            name, parameters, body = re.split(r"[()]", rest, maxsplit=2)
            self.definitions[name] = Definition(tuple(re.findall(r"\w+", parameters)), body)
        elif found := _STRUCT.fullmatch(item):
            (own,) = self._patterns(found[1])
            types = self._patterns(_FIELD.sub("", found[2]))
            self._models[own.path] = own, dict(zip(_FIELD.findall(found[2]), types, strict=True))
        else:
            header, *members = _MEMBER.split(item)
            owner = self._owner(" ".join(header.split()))
            for member in members:
                self._read_member(owner, member.strip())

    def _patterns(self, text: str | None) -> tuple[Pattern, ...]:
        return parse_patterns(text or "", self.names)

    def _owner(self, header: str) -> Owner:
        if header.startswith("mod "):
            return Owner(header, module=std(header.removeprefix("mod ")))
        found = _IMPL.fullmatch(header)
        assert found, header
        trait = self.names[found[1]] if found[1] else None
        return Owner(header, trait, self._patterns(found[2]), self._patterns(found[3]))

    def _read_member(self, owner: Owner, member: str) -> None:
        if not (found := _FUNCTION.fullmatch(member)):
            self._read_listing(owner, member)
            return
        listed = [each.split() for each in found[3].split(",") if each]
        contract = StdContract(
            owner,
            tuple(re.findall(r"\w+", found[1])),
            self._patterns(found[2]),
            tuple(words[-1] for words in listed),
            tuple(words[-1] for words in listed if words[0] == "&mut"),
            self._patterns(found[4]),
            f"res := {found[6]}" if found[5] else found[6],
        )
        for name in contract.names:
            self.contracts[name].append(contract)

    def _read_listing(self, owner: Owner, member: str) -> None:
        found = _LISTING.fullmatch(member)
        assert found, member
        demands = (
            (name, (*filter(None, of.split(", ")),)) for name, of in _DEMAND.findall(found[4] or "")
        )
        listing = Listing(owner, Conduct(found[1]), self._patterns(found[3]), tuple(demands))
        for name in found[2].split():
            self.listings[name].append(listing)

    def _alias(self, type_: Type, usize: Type) -> Type | None:
        """The type that stands for one of std: `[T]` for `Vec<T>`."""
        for own, other in self._aliases.get(type_.path, ()):
            bindings: Bindings = {}
            if own.match(type_.identity, bindings):
                return other.fill(bindings, usize)
        return None

    def _model(self, type_: Type, usize: Type) -> Adt | None:
        """Fields that stand for the private ones of a type of std."""
        own, fields = self._models.get(type_.path, (None, {}))
        bindings: Bindings = {}
        if own is None or not own.match(type_.identity, bindings):
            return None
        filled = (
            FieldDefinition(name, each.fill(bindings, usize), False)
            for name, each in fields.items()
        )
        return Adt(AdtKind.STRUCT, (Variant(None, tuple(filled)),))

    def _contract(
        self, item: ItemUse, result: Type, usize: Type
    ) -> tuple[StdContract, Bindings] | None:
        for contract in self.contracts.get(item.path.name, ()) if item.path.crate == STD else ():
            for bindings in contract.owner.matches(item):
                fits = not contract.generics or _match_all(
                    contract.generics, item.arguments, bindings
                )
                if fits and all(each.match(result, bindings) for each in contract.result):
                    return contract, bindings
        return None

    def _listing(self, item: ItemUse) -> tuple[Listing, Bindings] | None:
        for name in (item.path.name, "*") if item.path.crate == STD else ():
            for listing in self.listings.get(name, ()):
                for bindings in listing.owner.matches(item):
                    wanted = listing.generics
                    if not wanted or _match_all(wanted, item.arguments, bindings):
                        return listing, bindings
        return None

    def is_in(self, group: str, type_: Type) -> bool:
        return type_.path in self.groups[group]

    def is_tame(self, type_: Argument) -> bool:
        """Whether it names only the crate's types, and those of std that are listed as tame."""
        if not isinstance(type_, Type) or type_.kind in (*_NEVER_CALLED, Kind.CLOSURE):
            return True
        return self.is_tame_itself(type_) and all(map(self.is_tame, type_.parts))

    def is_tame_itself(self, type_: Type) -> bool:
        """Whether a type with arguments is tame if they are."""
        is_own = type_.path is not None and type_.path.crate == LOCAL
        is_named = type_.kind is Kind.ADT and (is_own or self.is_in("tame", type_))
        return is_named or type_.kind in _TRANSPARENT


def _match_all(
    patterns: tuple[Pattern, ...], given: tuple[Argument, ...], bindings: Bindings
) -> bool:
    pairs = zip(patterns, given, strict=False)
    return len(patterns) == len(given) and all(each.match(one, bindings) for each, one in pairs)


def _parent(path: ItemPath) -> ItemPath:
    return ItemPath(path.crate, path.segments[:-1])


@cache
def library() -> Library:
    folder = files("silver_templates").joinpath("std")
    names = sorted(each.name for each in folder.iterdir() if each.name.endswith(".contracts"))
    return Library("\n".join(folder.joinpath(name).read_text(encoding="utf-8") for name in names))

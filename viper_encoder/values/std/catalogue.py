"""Reads the files of `silver_templates/std`, whose format `README.md` there describes, and finds
what they say of a type or a callee. Both are known by their paths in std, never by a bare name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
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
from viper_encoder.values.std.patterns import Bindings, Pattern, patterns_of, spelt
from viper_encoder.values.std.syntax import MistakeError, Node, parse_file, within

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
    file: str
    line: int

    @cached_property
    def body(self) -> tuple[v.Statement, ...]:
        with within(self.file, self.line - 1):  # The parser puts a heading before it.
            return parse_statements(self.text)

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
    file: str
    line: int

    @cached_property
    def body(self) -> v.Expression:
        with within(self.file, self.line - 1):
            return parse_expression(self.text)


class Library:
    def __init__(self, texts: Mapping[str, str]) -> None:
        """Each file's text, under its name."""
        self.names: dict[str, ItemPath] = {}
        self.definitions: dict[str, Definition] = {}
        self.contracts: defaultdict[str, list[StdContract]] = defaultdict(list)
        self.listings: defaultdict[str, list[Listing]] = defaultdict(list)
        self.groups: defaultdict[str, set[ItemPath]] = defaultdict(set)
        self._aliases: defaultdict[ItemPath | None, list[tuple[Pattern, ...]]] = defaultdict(list)
        self._models: dict[ItemPath | None, tuple[Pattern, dict[str, Pattern]]] = {}
        items = [(file, each) for file, text in texts.items() for each in parse_file(file, text)]
        for file, item in sorted(items, key=lambda each: each[1][0] != "use"):
            with within(file):
                self._read(file, item)
        self.alias = lru_cache(maxsize=1 << 12)(self._alias)
        self.model = lru_cache(maxsize=1 << 12)(self._model)
        self.contract = lru_cache(maxsize=1 << 12)(self._contract)
        self.listing = lru_cache(maxsize=1 << 12)(self._listing)

    def _read(self, file: str, item: Node) -> None:
        match item:
            case ("use", *renames):
                for _, path, *alias in renames:
                    name = alias[0][1] if alias else path[1].rpartition("::")[2]
                    if self.names.setdefault(name, std(path[1])) != std(path[1]):
                        raise MistakeError(path, f"needs an `as`: {name} is {self.names[name]}")
            case ("tame", *paths):
                self.groups["tame"].update(map(std, _words(paths)))
            case ("group", (_, name, _), *paths):
                self.groups[name].update(map(std, _words(paths)))
            case ("alias", *types):
                patterns = self._patterns(types)
                self._aliases[patterns[0].path].append(patterns)
            case ("define", (_, name, _), (_, *parameters), (_, text, line)):
                self.definitions[name] = Definition(_words(parameters), text, file, line)
            case ("struct", type_, *fields):
                own, *types = self._patterns([type_, *(each[2] for each in fields)])
                names = _words(each[1] for each in fields)
                self._models[own.path] = own, dict(zip(names, types, strict=True))
            case ("module", (_, path, _), (_, *members)):
                self._read_members(file, Owner(f"mod {path}", module=std(path)), members)
            case ("impl", *trait, (_, *types), (_, *members)):
                self._read_members(file, self._impl(trait, types), members)

    def _patterns(self, nodes: Iterable[Node]) -> tuple[Pattern, ...]:
        return patterns_of(nodes, self.names)

    def _impl(self, trait: list[Node], types: list[Node]) -> Owner:
        text = " | ".join(map(spelt, types))
        if not trait:
            return Owner(f"impl {text}", types=self._patterns(types))
        (own,) = self._patterns(trait)
        return Owner(f"impl {spelt(*trait)} for {text}", own.path, own.parts, self._patterns(types))

    def _read_members(self, file: str, owner: Owner, members: Iterable[Node]) -> None:
        for member in members:
            match member:
                case ("function", (_, *names), (_, *generics), (_, *given), (_, *result), *body):
                    _, text, line = body[0] if body else ("BODY", "", names[0][2])
                    contract = StdContract(
                        owner,
                        _words(names),
                        self._patterns(generics),
                        _words(each[-1] for each in given),
                        _words(each[-1] for each in given if each[1][0] == "MUTABLE"),
                        self._patterns(result),
                        f"res :{text}" if text.startswith("=") else text,
                        file,
                        line,
                    )
                    for name in contract.names:
                        self.contracts[name].append(contract)
                case ("listing", (_, conduct, _), (_, *names), (_, *generics), (_, *demands)):
                    asked = tuple((name[1], _words(of[1:])) for _, name, of in demands)
                    listing = Listing(owner, Conduct(conduct), self._patterns(generics), asked)
                    for name in _words(names):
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


def _words(tokens: Iterable[Node]) -> tuple[str, ...]:
    return tuple(text for _, text, _ in tokens)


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
    return Library({name: folder.joinpath(name).read_text(encoding="utf-8") for name in names})

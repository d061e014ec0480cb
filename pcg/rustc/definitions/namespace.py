"""Says what a printed name means: which crate it is of, and whether it is a type parameter.

rustc prints the crate's own items without the crate, and others with it. So `log::Level` is the
crate's own if it has a module `log`, and another crate's if rustc loaded one called `log`. Where
both hold, or two crates have the name, the path gets no crate, and nothing is known of it.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

from attrs import evolve

from pcg.mir.callees import ItemUse, TraitRef
from pcg.mir.paths import LOCAL, STD, ItemPath, std
from pcg.mir.types import Argument, Kind, Type, integer_type
from pcg.rustc.definitions.records import AdtRecord, ItemAddress, MemberRecord, Records
from pcg.rustc.syntax.grammar import parse_path, parse_type, renumber
from pcg.rustc.syntax.trees import PrintedPath, Qualifier, Segment, Words


class PrintScope(NamedTuple):
    """Where a name was printed."""

    shadowed: frozenset[str] = frozenset()
    """The type parameters that have the name of a type at the crate's root. Both print alike."""
    is_probe: bool = False
    """The skeleton has no closures, and numbers namesakes in its own way: `f::S#1`."""
    has_twins: bool = False
    """Whether two of the function's `impl Trait` parameters may print alike."""


PROBE_SCOPE = PrintScope(is_probe=True)

_Record = TypeVar("_Record", AdtRecord, MemberRecord)

_STD_CRATES = ("std", "core", "alloc")
# Where std exports a type twice, rustc may print the other path than it does for `core`.
_HOMES: dict[tuple[str, ...], tuple[str, ...]] = {("collections", "Bound"): ("ops", "Bound")}
_BOX = std("boxed::Box")
_SIMPLE_PATH = re.compile(r"[\w#]+(?:::[\w#]+)*")
_FIRST_NAME = re.compile(r"(?<![\w:#])\w+")
_NUMBERING = re.compile(r"^r#|#\d+$")
_BRACKET_OR_FOR = re.compile(r"->|[<(\[{}\])>]| for ")


class Namespace:
    def __init__(self, records: Records) -> None:
        self._records = records
        self._names = records.names
        self._adts = _by_name(records.adts)
        self._members = _by_name(records.members)
        self.type = lru_cache(maxsize=1 << 15)(self._type)
        self.shape = lru_cache(maxsize=1 << 15)(self._shape)
        self._path = cache(self._read_path)
        self._impl_prefix = cache(self._read_impl_prefix)

    def scope(self, parameters: Iterable[str], *, is_probe: bool = False) -> PrintScope:
        return PrintScope(self._names.root_types.intersection(parameters), is_probe)

    @property
    def std_crate(self) -> str:
        return "std" if "std" in self._names.crates else "core"

    def is_in_module(self, path: ItemPath) -> bool:
        """Whether a path of this crate can be written: it passes through no function."""
        return len(path.segments) == 1 or _plain(path.segments[:-1]) in self._names.modules

    def _type(self, text: str, scope: PrintScope) -> Type:
        shape, regions = parse_type(text)
        return renumber(self.shape(shape, scope), regions)

    def _shape(self, printed: Type, scope: PrintScope) -> Type:
        """The type with every name resolved, and the same regions."""
        if printed.text in ("usize", "isize"):
            return integer_type(printed.text, self._names.pointer_bits)
        parts = tuple([self.shape(part, scope) for part in printed.parts])
        if printed.kind is Kind.PARAMETER:
            path = ItemPath(None, (printed.text,))
            return evolve(printed, path=path, is_uncertain=scope.has_twins)
        if printed.kind is not Kind.ADT:
            is_uncertain = printed.is_text and self._has_uncertain_name(printed.text, scope)
            return evolve(printed, parts=parts, is_uncertain=is_uncertain)
        segments = self._printed_segments(printed.text, bool(parts or printed.constants))
        if len(segments) == 1 and not parts and self._is_parameter(segments[0]):
            return evolve(printed, kind=Kind.PARAMETER, path=ItemPath(None, segments))
        path = self._path(segments)
        if self._is_ambiguous(path, scope):
            path = ItemPath(None, segments)
        # A crate that cannot see `alloc` itself prints a box by way of one that can.
        is_box = path == _BOX or (
            path.crate != LOCAL and segments[-3:] == ("alloc", *_BOX.segments)
        )
        return evolve(printed, kind=Kind.BOX if is_box else Kind.ADT, parts=parts, path=path)

    def _has_uncertain_name(self, text: str, scope: PrintScope) -> bool:
        crates, local = self._names.crates, self._names.local
        return any(
            name in scope.shadowed
            or (name == "impl" and scope.has_twins)
            or (name not in _STD_CRATES and crates.get(name, 0) + ((name,) in local) > 1)
            for name in _FIRST_NAME.findall(text)
        )

    def _is_ambiguous(self, path: ItemPath, scope: PrintScope) -> bool:
        if path.segments[0] in scope.shadowed:
            return True
        if not scope.is_probe:
            return len(self.adts(path)) > 1
        meant = self.meant_by_probe(path)
        return len(meant) > 1 or meant != self.adts(path)

    def _printed_segments(self, text: str, has_arguments: bool = False) -> tuple[str, ...]:
        simple = _SIMPLE_PATH.match(text)
        if simple and text[simple.end() :][:1] == "<" * has_arguments:
            return tuple(simple[0].split("::"))
        try:
            return _segments(self._with_impls(parse_path(text)))
        except ValueError:  # An unstable kind of type, such as `u8 is 1..`.
            return (text, "")

    def _is_parameter(self, name: str) -> bool:
        return name.removeprefix("r#") not in self._names.root_types

    def _read_path(self, segments: tuple[str, ...]) -> ItemPath:
        names, plain = self._names, _plain(segments)
        for length in range(len(plain) - 1, 0, -1):
            if (crate := names.aliases.get(plain[:length])) and crate != "self":
                return self._foreign(crate, segments[length:])
        known = 0
        while known < len(plain) and plain[: known + 1] in names.local:
            known += 1
        # What may follow the longest known path is an impl, or a member of a type or trait.
        is_local = known == len(plain) or plain[known][:1] == "<" or plain[:known] in names.owners
        is_foreign = len(plain) > 1 and plain[0] in names.crates
        if plain[0] in _STD_CRATES and is_local and plain[:2] not in names.modules:
            is_foreign = False  # std has only modules at its root.
        if is_local == is_foreign:
            return ItemPath(None, segments)
        return ItemPath(LOCAL, segments) if is_local else self._foreign(plain[0], segments[1:])

    def _foreign(self, crate: str, segments: tuple[str, ...]) -> ItemPath:
        if self._names.crates.get(crate) != 1:
            return ItemPath(None, (crate, *segments))
        if crate not in _STD_CRATES:
            return ItemPath(crate, segments)
        return ItemPath(STD, _HOMES.get(segments[:2], segments[:2]) + segments[2:])

    def adts(self, path: ItemPath) -> list[AdtRecord]:
        """The crate's types that may be printed so."""
        return self._find(self._adts, path)

    def meant_by_probe(self, path: ItemPath) -> list[AdtRecord]:
        """Those that a probe may print so."""
        wanted = _plain(path.segments)
        candidates = self._adts.get(wanted[-1], ()) if path.crate in (LOCAL, None) else ()
        return [
            each
            for each in candidates
            if self._is_at(evolve(each.address, names=_plain(each.address.names)), wanted)
        ]

    def members(self, path: ItemPath) -> list[MemberRecord]:
        """The crate's functions and constants, outside impls, that may be printed so."""
        return self._find(self._members, path)

    def _find(self, index: dict[str, list[_Record]], path: ItemPath) -> list[_Record]:
        wanted = tuple(each.removeprefix("r#") for each in path.segments)
        candidates = index.get(_NUMBERING.sub("", wanted[-1]), ()) if path.crate == LOCAL else ()
        return [each for each in candidates if self._is_at(each.address, wanted)]

    def _is_at(self, address: ItemAddress, wanted: tuple[str, ...]) -> bool:
        if address.impl is None:
            return wanted == address.names
        before, names = wanted[: -len(address.names)], wanted[-len(address.names) :]
        if names != address.names or not before:
            return False
        return self._impl_prefix(address.impl) in (None, _plain(before))

    def _read_impl_prefix(self, impl: int) -> tuple[str, ...] | None:
        header = self._records.impls[impl].header
        return _plain(self._printed_segments(f"{header}::_")[:-1]) if header else None

    def item(self, text: str, scope: PrintScope) -> ItemUse:
        """A function or constant, from its path as a dump prints it. Raises `ValueError`."""
        *owner, last = self._with_impls(parse_path(text))
        if not isinstance(last, Segment):
            raise ValueError(f"`{text}` names no item")
        arguments = self._arguments(last, scope)
        match owner:
            case [*_, Qualifier(type_, printed)] if printed:
                trait = self._trait(printed, scope)
                outer = self._outer(self._with_impls(printed)[:-1], scope)
                self_type = self._erased(type_, scope)
                return ItemUse(trait.path.child(last.name), self_type, trait, arguments, outer)
            case [*modules, Qualifier(type_)]:
                self_type = self._erased(type_, scope)
                home = self._path(_segments([*modules, last])) if modules else None
            case [*_, Segment() as parent] if self._is_type(owner, parent):
                self_type, home = self._erased(_as_type(owner, parent), scope), None
            case _:
                path = self._path(_segments([*owner, last]))
                return ItemUse(path, arguments=arguments, outer=self._outer(owner, scope))
        if self_type.path and self_type.kind is not Kind.PARAMETER:
            home = self_type.path.child(last.name)
        return ItemUse(home or ItemPath(None, (last.name,)), self_type, None, arguments)

    def _outer(
        self, owner: Sequence[Segment | Qualifier], scope: PrintScope
    ) -> tuple[Argument, ...]:
        """The generic arguments along a path, which `_segments` drops or keeps only as text."""
        found: list[Argument] = []
        for each in owner:
            if isinstance(each, Segment):
                found += self._arguments(each, scope)
            else:
                found += [self._erased(each.type, scope), *self._outer(each.trait or (), scope)]
        return tuple(found)

    def _is_type(self, owner: Sequence[Segment | Qualifier], last: Segment) -> bool:
        """Whether `a::B` in `a::B::f` is a type. Of other crates, only the spelling tells."""
        path = self._path(_segments(owner))
        if path.crate == LOCAL:
            return bool(self.meant_by_probe(path))
        return bool(last.arguments) or last.name[:1].isupper()

    def _trait(self, printed: PrintedPath, scope: PrintScope) -> TraitRef:
        *_, last = printed = self._with_impls(printed)
        arguments = self._arguments(last, scope) if isinstance(last, Segment) else ()
        return TraitRef(self._path(_segments(printed)), arguments)

    def _arguments(self, segment: Segment, scope: PrintScope) -> tuple[Argument, ...]:
        return tuple(
            each.value if isinstance(each, Words) else self._erased(each, scope)
            for each in segment.arguments
        )

    def _erased(self, printed: Type, scope: PrintScope) -> Type:
        return self.shape(printed, scope).identity

    def _with_impls(self, printed: PrintedPath) -> PrintedPath:
        """In `num::<impl u32>::pow` the brackets hold an impl, and in `Vec::<impl Copy>::push`
        an argument. The grammar cannot tell, so it reads both as arguments."""
        path: list[Segment | Qualifier] = []
        for at, each in enumerate(printed):
            match each:
                case Qualifier(Type(Kind.PARAMETER, text), None):
                    path.append(_impl(text))
                case Segment(name, (Type(Kind.PARAMETER, text),)) if at + 1 < len(printed) and (
                    not name or not self._is_type([*path, each], Segment(name))
                ):
                    path += [Segment(name), _impl(text)] if name else [_impl(text)]
                case _:
                    path.append(each)
        return tuple(path)


def _impl(text: str) -> Qualifier:
    """`impl Trait for Type`, or `impl Type`."""
    text, depth = text.removeprefix("impl "), 0
    for found in _BRACKET_OR_FOR.finditer(text):
        if found[0] == " for " and depth == 0:
            return Qualifier(parse_type(text[found.end() :])[0], parse_path(text[: found.start()]))
        depth += (found[0] in "<([{") - (found[0] in ">)]}")
    return Qualifier(parse_type(text)[0], None)


def _as_type(path: Sequence[Segment | Qualifier], last: Segment) -> Type:
    """As the grammar would read it, which gives no parts to a type within a method."""
    is_simple = all(isinstance(each, Segment) and not each.arguments for each in path[:-1])
    arguments = last.arguments if is_simple else ()
    parts = tuple(each for each in arguments if isinstance(each, Type))
    constants = tuple(each.value for each in arguments if isinstance(each, Words))
    return Type(Kind.ADT, _show(path), (), parts, None, constants)


def _segments(printed: Sequence[Segment | Qualifier]) -> tuple[str, ...]:
    return tuple(each.name if isinstance(each, Segment) else _show([each]) for each in printed)


def _show(printed: Sequence[Segment | Qualifier]) -> str:
    texts = []
    for each in printed:
        if isinstance(each, Qualifier):
            texts.append(
                f"<{each.type} as {_show(each.trait)}>" if each.trait else f"<{each.type}>"
            )
        else:
            arguments = ", ".join(argument.text for argument in each.arguments)
            texts.append(f"{each.name}<{arguments}>" if arguments else each.name)
    return "::".join(texts)


def _plain(segments: tuple[str, ...]) -> tuple[str, ...]:
    """Without closures and numbers, in which the skeleton differs from the crate."""
    return tuple(_NUMBERING.sub("", each) for each in segments if not each.startswith("{"))


def _by_name(records: Iterable[_Record]) -> dict[str, list[_Record]]:
    index = defaultdict(list)
    for record in records:
        index[_NUMBERING.sub("", record.address.names[-1])].append(record)
    return index

"""Finds the stable functions of std whose HTML docs, in the toolchain, have a `# Panics`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from attrs import frozen

from pcg.errors import InputError
from pcg.mir.callees import ItemUse
from pcg.mir.paths import STD, ItemPath
from pcg.mir.types import BOOL, Kind, Type, integer_type
from pcg.rustc.tools.process import run_tool
from viper_encoder.values.std.catalogue import Conduct, Owner, library
from viper_encoder.values.std.patterns import Pattern

_PAGES = ("struct", "enum", "union", "trait", "fn", "primitive")
_PART = re.compile(r'<section id="(impl|(?:ty)?method)[-.]([^"]*)"|<h2 id="([^"]*)" class="section')
_OWN_SECTIONS = re.compile(r"(trait-)?implementations|(required|provided)-methods")
_PANICS = re.compile(r'<h\d id="panics?(-\d+)?"')
_UNSTABLE = 'class="stab unstable"'
_PRIMITIVES = {
    "slice": Kind.SLICE,
    "array": Kind.ARRAY,
    "str": Kind.STR,
    "pointer": Kind.RAW_POINTER,
    "f32": Kind.FLOAT,
    "f64": Kind.FLOAT,
}
_SYSTEM = ("env", "fs", "io", "net", "os", "panic", "path", "process", "sync", "thread", "arch")
"""Modules that are neither of `core` and `alloc`, nor collections, cells, time or text."""
_PORTABLE = ("atomic", "Arc", "Weak")


@frozen
class Documented:
    page: str
    """The kind of item whose page it is on."""
    path: ItemPath
    """Of that item."""
    name: str
    trait: str | None = None
    """The name of the trait, in an impl of one."""

    @property
    def sample(self) -> Type:
        """The type whose page it is on, without arguments."""
        name = self.path.name
        if self.page != "primitive":
            return Type(Kind.BOX if name == "Box" else Kind.ADT, name, path=self.path)
        if re.fullmatch(r"[iu](\d+|size)|char", name):
            return integer_type(name)
        return BOOL if name == "bool" else Type(_PRIMITIVES.get(name, Kind.NEVER), name)

    def may_be(self, item: ItemUse) -> bool:
        """What a trait's own page says counts for every impl."""
        if self.name != item.path.name or self.page == "fn":
            return item.path == self.path
        if self.page == "trait":
            return item.trait is not None and item.trait.path == self.path
        own, given = self.sample, item.self_type
        return (
            given is not None
            and (own.kind, own.path, own.integer) == (given.kind, given.path, given.integer)
            and self.trait == (item.trait and item.trait.path.name)
        )

    def lies_in(self, owner: Owner) -> bool:
        """Whether the impl or module covers it, at least for some generic arguments."""
        if self.page == "fn":
            return owner.module is not None and owner.module.child(self.name) == self.path
        if self.page == "trait":
            return owner.trait == self.path
        is_alike = self.trait == (owner.trait and owner.trait.name)
        return is_alike and any(_may_match(each, self.sample) for each in owner.types)

    def __str__(self) -> str:
        owner = self.path.name if self.page == "primitive" else "::".join(self.path.segments)
        if self.page == "fn":
            return owner
        return f"<{owner} as {self.trait}>::{self.name}" if self.trait else f"{owner}::{self.name}"


def _may_match(pattern: Pattern, type_: Type) -> bool:
    if pattern.parts:
        return (pattern.kind, pattern.path) == (type_.kind, type_.path)
    return pattern.match(type_, {})


def is_in_scope(function: Documented) -> bool:
    segments = function.path.segments
    return segments[0] not in _SYSTEM or (segments[0] == "sync" and segments[1] in _PORTABLE)


def standing(function: Documented) -> str:
    """What the contracts have for it."""
    if any(function.lies_in(each.owner) for each in library().contracts.get(function.name, ())):
        return "a contract"
    listings = [x for x in library().listings.get(function.name, ()) if function.lies_in(x.owner)]
    if function.trait and not library().is_tame(function.sample):
        listings = [each for each in listings if each.conduct is not Conduct.DELEGATES]
    if not listings:
        return "nothing"
    if all(each.demands or each.conduct is Conduct.PANICS for each in listings):
        return "a listing with a demand"
    return "a listing that says it does not panic"


def documented_panics() -> list[Documented]:
    sysroot = run_tool(["rustc", "--print", "sysroot"], Path.cwd()).stdout.strip()
    root = Path(sysroot, "share/doc/rust/html/std")
    if not root.is_dir():
        raise InputError(f"{root} is missing. Run `rustup component add rust-docs`.")
    # `collections::hash_map::HashMap` is also `collections::HashMap`, as rustc prints it.
    files = (each for each in root.rglob("*.html") if not _is_repeated(root, each))
    return list(dict.fromkeys(each for file in sorted(files) for each in _read(root, file)))


def _is_repeated(root: Path, file: Path) -> bool:
    folder = root / "collections"
    return file.parent.parent == folder and (folder / file.name).exists()


def _read(root: Path, file: Path) -> Iterator[Documented]:
    page, _, name = file.stem.partition(".")
    if page not in _PAGES or not _PANICS.search(text := file.read_text(encoding="utf-8")):
        return
    path = ItemPath(STD, (*file.parent.relative_to(root).parts, name))
    parts = list(_PART.finditer(text))
    if _UNSTABLE in text[: parts[0].start() if parts else None]:
        return
    if page == "fn":
        yield Documented(page, path, name)
        return
    is_own, trait = False, None
    for part, end in zip(parts, [*(each.start() for each in parts[1:]), None], strict=True):
        if part[3]:
            is_own = bool(_OWN_SECTIONS.fullmatch(part[3]))
        elif part[1] == "impl":
            trait = re.split(r"\W", part[2])[0] if "-for-" in part[2] else None
        elif is_own and _PANICS.search(own := text[part.end() : end]) and _UNSTABLE not in own:
            yield Documented(page, path, part[2].partition("-")[0], trait)

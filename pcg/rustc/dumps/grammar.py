"""Runs the grammar in `mir.lark`, once for each distinct shape of line.

Lines that differ only in their locals and regions share a shape: `_7 = &'?3 (*_1)` is
`_0 = &'?1 (*_2)` with the numbers (7, 3, 1). Types are built while parsing; the rest stays a tree.
"""

from __future__ import annotations

import hashlib
import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

import lark

from pcg.errors import InputError
from pcg.mir.types import Kind, Type
from pcg.rustc.dumps.text import erase_regions, remove_ids
from pcg.rustc.tools.cache import cache_folder

Numbers = Sequence[int]

_NUMBERED = re.compile(r"('\?|_(?<![\w:#']_))(\d+)\b(?!:)")
_FREE_REGION = re.compile(r"'\?(\d+)")
_CLOSURE_DETAILS = re.compile(r"^static | (?:closure_kind_ty|upvar_tys)=.*")
_OPAQUE = re.compile(r"Opaque\(([^,]*), \[(.*)\]\)")
_FUNCTION = re.compile(r'(?:#\[\w+\] )?(?:unsafe )?(?:extern "[^"]*" )?fn\(')
_ASSOCIATED = re.compile(r"<.*>::[\w#{}]+(?:<.*>)?")
_NOT_A_TYPE = re.compile(r"$|-?\d|true$|false$")
_BOXES = re.compile(r"(?:\w+::)*(?:std|alloc)::boxed::Box")
_INTEGERS = [f"{sign}{bits}" for sign in "iu" for bits in (8, 16, 32, 64, 128, "size")]
_PRIMITIVES = {
    "bool": Kind.BOOL,
    "!": Kind.NEVER,
    **dict.fromkeys([*_INTEGERS, "char"], Kind.INTEGER),
    **dict.fromkeys(["f16", "f32", "f64", "f128"], Kind.FLOAT),
}


class Node(NamedTuple):
    """A use of a rule. Its children are nodes, tokens and finished types."""

    data: str
    children: list[Any]


def parse(text: str, start: str) -> tuple[Any, Numbers]:
    """The shape of a `statement`, `place` or `type`, and the numbers that it leaves open."""
    pieces = _NUMBERED.split(text)
    numbers = [int(number) for number in pieces[2::3]]
    del pieces[2::3]
    return _parse_shape(tuple(pieces), start), numbers


@lru_cache(maxsize=1 << 16)
def parse_type(text: str) -> Type:
    return renumber(*parse(remove_ids(text), "type"))


def renumber(shape: Type, numbers: Numbers | Mapping[int, int]) -> Type:
    """Fill in the regions of a type that is part of a shape."""
    if not shape.regions:
        return shape
    return Type(
        shape.kind,
        shape.text,
        tuple([numbers[slot] for slot in shape.regions]),
        tuple([renumber(part, numbers) for part in shape.parts]),
    )


@lru_cache(maxsize=1 << 16)
def _parse_shape(pieces: tuple[str, ...], start: str) -> Any:
    text = "".join(f"{piece}{at // 2}" if at % 2 else piece for at, piece in enumerate(pieces))
    return _parser().parse(text, start=start)


@cache
def _parser() -> lark.Lark:
    grammar = files(__package__).joinpath("mir.lark").read_text(encoding="utf-8")

    def build(tables: str | bool) -> lark.Lark:
        starts = ["statement", "place", "type"]
        return lark.Lark(grammar, parser="lalr", start=starts, transformer=_Types(), cache=tables)

    key = hashlib.sha256(f"{grammar}{lark.__version__}{sys.version}".encode()).hexdigest()[:16]
    # lark rebuilds damaged tables, but would say so on standard error.
    lark.logger.disabled = True
    with suppress(InputError, OSError):
        tables = cache_folder("grammar") / key
        if tables.exists():
            return build(str(tables))
        draft = tables.with_suffix(f".{os.getpid()}")
        parser = build(str(draft))
        draft.replace(tables)
        return parser
    return build(False)


def _join(pieces: Sequence[str | Type | None]) -> Type:
    """Loose text with its regions. The captures of a closure travel along as its parts."""
    texts: list[str] = []
    regions: list[int] = []
    parts: tuple[Type, ...] = ()
    for piece in pieces:
        if isinstance(piece, Type):
            texts.append(piece.text)
            regions += piece.regions
            if piece.kind is Kind.TUPLE:
                parts = piece.parts
        elif piece is not None:
            texts.append(piece)
            regions += map(int, _FREE_REGION.findall(piece))
    return Type(Kind.NAMED, "".join(texts), tuple(regions), parts)


def _compose(kind: Kind, pieces: Sequence[str | Type | None], *parts: Type) -> Type:
    whole = _join(pieces)
    return Type(kind, erase_regions(whole.text), whole.regions, parts)


def _separated(items: Sequence[Type]) -> Type:
    text = ", ".join(item.text for item in items if item.text)
    return Type(Kind.NAMED, text, tuple(region for item in items for region in item.regions))


class _Types(lark.Transformer[lark.Token, Any]):
    """One method for each rule that describes a type."""

    join = staticmethod(_join)
    types = staticmethod(tuple)

    def __default__(self, data: str, children: list[Any], meta: object) -> Node:
        return Node(str(data), children)

    def reference(self, children: list[Any]) -> Type:
        head, target = children
        kind = Kind.MUT_REF if head.endswith(" mut ") else Kind.SHARED_REF
        return _compose(kind, children, target)

    def pointer(self, children: list[Any]) -> Type:
        return _compose(Kind.RAW_POINTER, children, children[1])

    def tuple_type(self, children: list[tuple[Type, ...]]) -> Type:
        (items,) = children
        close = ",)" if len(items) == 1 else ")"
        return _compose(Kind.TUPLE, ["(", _separated(items), close], *items)

    def trait_object(self, children: list[Type]) -> Type:
        return _compose(Kind.ABSTRACT, ["dyn ", *children])

    def slice(self, children: list[Type]) -> Type:
        return _compose(Kind.SLICE, ["[", *children, "]"], *children)

    def array(self, children: list[Type]) -> Type:
        element, length = children
        return _compose(Kind.ARRAY, ["[", element, "; ", length, "]"], element)

    def generic(self, children: list[Any]) -> Type:
        path, arguments, rest = children
        listed = _separated(arguments)
        pieces = [path, "<", listed, ">", rest] if listed.text else [path, listed, rest]
        parts = [part for part in arguments if not _NOT_A_TYPE.match(part.text) and rest is None]
        return _compose(Kind.BOX if _BOXES.fullmatch(path) else Kind.NAMED, pieces, *parts)

    def captures(self, children: list[tuple[Type, ...]]) -> Type:
        (items,) = children
        return Type(Kind.TUPLE, " upvar_tys=", _separated(items).regions, items)

    def braces(self, children: list[Type]) -> Type:
        (inside,) = children
        text = _CLOSURE_DETAILS.sub("", inside.text)
        return Type(Kind.CLOSURE, f"{{{text}}}", inside.regions, inside.parts)

    def closure(self, children: list[Type]) -> Type:
        return _compose(Kind.CLOSURE, children, *children[0].parts)

    def plain(self, children: list[Any]) -> Type:
        whole = _compose(Kind.NAMED, children)
        text, regions = whole.text, whole.regions
        if text in _PRIMITIVES:
            return Type(_PRIMITIVES[text], text)
        if opaque := _OPAQUE.fullmatch(text):
            arguments = f"<{opaque[2]}>" if opaque[2] else ""
            return Type(Kind.OPAQUE, opaque[1] + arguments, regions)
        if _FUNCTION.match(text):
            return Type(Kind.FUNCTION, text, regions)
        if text.startswith("dyn ") or (_ASSOCIATED.fullmatch(text) and not _is_nested_item(text)):
            return Type(Kind.ABSTRACT, text, regions)
        return whole


def _is_nested_item(text: str) -> bool:
    """Whether this is `<T as Trait>::method::Local`, which is no associated type."""
    depth = 0
    for bracket in re.finditer(r"->|[<>]", text):
        depth += {"<": 1, ">": -1, "->": 0}[bracket[0]]
        if depth == 0:
            return re.match(r"::[\w#]+::[\w{]", text[bracket.end() :]) is not None
    return False

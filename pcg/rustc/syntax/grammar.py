"""Runs the grammar in `mir.lark`, once for each distinct shape of line.

Lines that differ only in their locals and regions share a shape: `_7 = &'?3 (*_1)` is
`_0 = &'?1 (*_2)` with the numbers (7, 3, 1). Types and paths are built while parsing; the rest
stays a tree.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import lark

from pcg.mir.types import Type
from pcg.rustc.syntax.tables import load_grammar
from pcg.rustc.syntax.text import remove_ids
from pcg.rustc.syntax.trees import PrintedPath, Qualifier, Segment, TreeBuilder

Numbers = Sequence[int]

_NUMBERED = re.compile(r"('\?|_(?<![\w:#']_))(\d+)\b(?!:)")
_NAMES = r"\w+(?:::\w+)*"
_PLAIN_PATH = re.compile(_NAMES)
_MEMBER = re.compile(r"(.*>)::(\w+)")
_PLAIN_QUALIFIER = re.compile(rf"<(.+) as ({_NAMES})>")
_REFERENCE = re.compile(r"&'[^ ]+ (?:mut )?")
_BUILDER = TreeBuilder()


@lru_cache(maxsize=1 << 14)
def parse(text: str, start: str) -> tuple[Any, Numbers]:
    """The shape of a `statement`, `place` or `type`, and the numbers that it leaves open."""
    pieces = _NUMBERED.split(text)
    numbers = list(map(int, pieces[2::3]))
    del pieces[2::3]
    return _parse_shape(tuple(pieces), start), numbers


def parse_type(text: str) -> tuple[Type, Numbers]:
    """A type's shape and regions. A `Namespace` has yet to say what its names mean."""
    return parse(remove_ids(text), "type")


def parse_path(text: str) -> PrintedPath:
    return _parse_path(remove_ids(text))


@lru_cache(maxsize=1 << 14)
def _parse_path(text: str) -> PrintedPath:
    """The grammar is slow, so it gets only the parts with generic arguments, which recur."""
    if _PLAIN_PATH.fullmatch(text):
        return tuple(map(Segment, text.split("::")))
    if member := _MEMBER.fullmatch(text):
        return (*_parse_path(member[1]), Segment(member[2]))
    if qualifier := _PLAIN_QUALIFIER.fullmatch(text):
        return (Qualifier(_parse_type_shape(qualifier[1]), _parse_path(qualifier[2])),)
    path: PrintedPath = _run_grammar(text, "item")
    return path


def renumber(shape: Type, numbers: Numbers | Mapping[int, int]) -> Type:
    """Fill in the regions of a type that is part of a shape."""
    if not shape.regions:
        return shape
    return Type(
        shape.kind,
        shape.text,
        tuple([numbers[slot] for slot in shape.regions]),
        tuple([renumber(part, numbers) for part in shape.parts]),
        shape.path,
        shape.constants,
        is_uncertain=shape.is_uncertain,
    )


@lru_cache(maxsize=1 << 16)
def _parse_shape(pieces: tuple[str, ...], start: str) -> Any:
    text = "".join(f"{piece}{at // 2}" if at % 2 else piece for at, piece in enumerate(pieces))
    return _parse_type_shape(text) if start == "type" else _run_grammar(text, start)


@lru_cache(maxsize=1 << 14)
def _parse_type_shape(text: str) -> Any:
    """Plain names and references are most of all types, and need no grammar."""
    if _PLAIN_PATH.fullmatch(text):
        return _BUILDER.plain([text])
    if head := _REFERENCE.match(text):
        return _BUILDER.reference([head[0], _parse_type_shape(text[head.end() :])])
    return _run_grammar(text, "type")


def _run_grammar(text: str, start: str) -> Any:
    try:
        return _parser().parse(text, start=start)
    except lark.LarkError as error:
        raise ValueError(str(error)) from error


@cache
def _parser() -> lark.Lark:
    grammar = files(__package__).joinpath("mir.lark").read_text(encoding="utf-8")
    return load_grammar(grammar, ["statement", "place", "type", "item"], _BUILDER)

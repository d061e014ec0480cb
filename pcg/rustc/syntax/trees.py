"""What the grammar builds: types and paths as they are printed, and trees for all else.

A printed name does not say what it means. So every named type starts as an ADT without a path,
and `usize` with 64 bits, until a `Namespace` resolves it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import lark

from pcg.mir.types import ConstArgument, ConstParameter, Kind, Type, integer_type
from pcg.rustc.syntax.text import erase_regions

_FREE_REGION = re.compile(r"'\?(\d+)")
_CLOSURE_DETAILS = re.compile(r"^static | (?:closure_kind_ty|upvar_tys)=.*")
_OPAQUE = re.compile(r"Opaque\(([^,]*), \[(.*)\]\)")
_FUNCTION = re.compile(r'(?:#\[\w+\] )?(?:unsafe )?(?:extern "[^"]*" )?fn\(')
_ASSOCIATED = re.compile(r"<.*>::[\w#{}]+(?:<.*>)?")
_CONST_PARAMETER = re.compile(r"(\w+)/#\d+")
_NUMBER = re.compile(r"-?\d+")
_OTHER_CONSTANT = re.compile(r"(?:ValTree|Unevaluated(?:Const)?)[( ]|\{ ")
_TRUTHS = {"false": 0, "true": 1}
_INTEGERS = [f"{sign}{bits}" for sign in "iu" for bits in (8, 16, 32, 64, 128, "size")]
_PRIMITIVES = {
    "!": Type(Kind.NEVER, "!"),
    **{kind.value: Type(kind, kind.value) for kind in (Kind.BOOL, Kind.STR)},
    **{name: integer_type(name) for name in [*_INTEGERS, "char"]},
    **{name: Type(Kind.FLOAT, name) for name in ["f16", "f32", "f64", "f128"]},
}


class Tree(NamedTuple):
    """A use of a rule. Its children are trees, tokens and finished types."""

    rule: str
    children: list[Any]


class Words(NamedTuple):
    """Balanced text that is no type: a lifetime, a constant, or a piece of something larger."""

    text: str
    regions: tuple[int, ...] = ()
    captures: tuple[Type, ...] = ()
    """Those of a closure travel along to the braces around them."""
    value: ConstArgument = None


class Qualifier(NamedTuple):
    """`<T as Trait>`, or `<T>`."""

    type: Type
    trait: PrintedPath | None


class Segment(NamedTuple):
    name: str
    arguments: tuple[Type | Words, ...] = ()
    """Without lifetimes."""


PrintedPath = tuple[Segment | Qualifier, ...]
_Piece = str | Type | Words | None


def _join(pieces: Sequence[_Piece]) -> Words:
    texts: list[str] = []
    regions: list[int] = []
    captures: tuple[Type, ...] = ()
    for piece in pieces:
        if isinstance(piece, str):
            texts.append(piece)
            regions += map(int, _FREE_REGION.findall(piece))
        elif piece is not None:
            texts.append(piece.text)
            regions += piece.regions
            if isinstance(piece, Words) and piece.text == " upvar_tys=":
                captures = piece.captures
    return Words("".join(texts), tuple(regions), captures)


def _compose(
    kind: Kind,
    pieces: Sequence[_Piece],
    parts: Sequence[Type] = (),
    constants: Sequence[ConstArgument] = (),
) -> Type:
    whole = _join(pieces)
    return Type(kind, erase_regions(whole.text), whole.regions, (*parts,), None, (*constants,))


def _separated(items: Sequence[Type | Words]) -> Words:
    text = ", ".join(item.text for item in items if item.text)
    return Words(text, tuple(region for item in items for region in item.regions))


def _constant(words: Words) -> Words | None:
    """The words as a constant argument, if that is what they are."""
    text = words.text
    if parameter := _CONST_PARAMETER.fullmatch(text):
        return Words(parameter[1], value=ConstParameter(parameter[1]))
    if _NUMBER.fullmatch(text) or text in _TRUTHS:
        return Words(text, value=_TRUTHS[text] if text in _TRUTHS else int(text))
    return words if _OTHER_CONSTANT.match(text) else None


class TreeBuilder(lark.Transformer[lark.Token, Any]):
    """One method for each rule that describes a type or a path."""

    join = staticmethod(_join)
    types = staticmethod(tuple)

    def __default__(self, data: str, children: list[Any], meta: object) -> Tree:
        return Tree(str(data), children)

    def reference(self, children: list[Any]) -> Type:
        head, target = children
        kind = Kind.MUT_REF if head.endswith((" mut ", "&mut ")) else Kind.SHARED_REF
        return _compose(kind, children, [target])

    def pointer(self, children: list[Any]) -> Type:
        return _compose(Kind.RAW_POINTER, children, children[1:])

    def tuple_type(self, children: list[tuple[Type, ...]]) -> Type:
        (items,) = children
        close = ",)" if len(items) == 1 else ")"
        return _compose(Kind.TUPLE, ["(", _separated(items), close], items)

    def trait_object(self, children: list[Words]) -> Type:
        return _compose(Kind.TRAIT_OBJECT, ["dyn ", *children])

    def slice(self, children: list[Type]) -> Type:
        return _compose(Kind.SLICE, ["[", *children, "]"], children)

    def array(self, children: list[Any]) -> Type:
        element, length = children
        known = _constant(length)
        pieces = ["[", element, "; ", length, "]"]
        return _compose(Kind.ARRAY, pieces, [element], [known.value if known else None])

    def generic(self, children: list[Any]) -> Type:
        path, arguments, rest = children
        listed = _separated(arguments)
        pieces = [path, "<", listed, ">", rest] if listed.text else [path, listed, rest]
        own = arguments if rest is None else ()
        parts = [each for each in own if isinstance(each, Type)]
        constants = [each.value for each in own if isinstance(each, Words) and each.text]
        return _compose(Kind.ADT, pieces, parts, constants)

    def captures(self, children: list[tuple[Type, ...]]) -> Words:
        (items,) = children
        return Words(" upvar_tys=", _separated(items).regions, items)

    def braces(self, children: list[Words]) -> Words:
        (inside,) = children
        return inside._replace(text=f"{{{_CLOSURE_DETAILS.sub('', inside.text)}}}")

    def closure(self, children: list[Words]) -> Type | Words:
        return _constant(children[0]) or _compose(Kind.CLOSURE, children, children[0].captures)

    def plain(self, children: list[Any]) -> Type | Words:
        whole = _join(children)
        if constant := _constant(whole):
            return constant
        text, regions = erase_regions(whole.text), whole.regions
        if not text:
            return Words("", regions)
        if text in _PRIMITIVES:
            return _PRIMITIVES[text]
        if opaque := _OPAQUE.fullmatch(text):
            arguments = f"<{opaque[2]}>" if opaque[2] else ""
            return Type(Kind.OPAQUE, opaque[1] + arguments, regions)
        return Type(_kind_of(text), text, regions)

    def qualifier(self, children: list[Any]) -> Qualifier:
        return Qualifier(*children)

    def item(self, children: list[Any]) -> PrintedPath:
        path: list[Segment | Qualifier] = []
        for child in children:
            if not isinstance(child, Tree):
                path.append(Segment(str(child)) if isinstance(child, str) else child)
                continue
            arguments = tuple(each for each in child.children[0] if each.text)
            if isinstance(last := path[-1], Segment) and not last.arguments:
                path[-1] = Segment(last.name, arguments)
            else:  # An impl within a generic function: `f::<T>::<impl A>`.
                path.append(Segment("", arguments))
        return tuple(path)


def _kind_of(text: str) -> Kind:
    if _FUNCTION.match(text):
        return Kind.FUNCTION
    if text.startswith("dyn "):
        return Kind.TRAIT_OBJECT
    if text.startswith("impl "):
        return Kind.PARAMETER
    is_associated = _ASSOCIATED.fullmatch(text) and not _is_nested_item(text)
    return Kind.ASSOCIATED if is_associated else Kind.ADT


def _is_nested_item(text: str) -> bool:
    """Whether this is `<T as Trait>::method::Local`, which is no associated type."""
    depth = 0
    for bracket in re.finditer(r"->|[<>]", text):
        depth += {"<": 1, ">": -1, "->": 0}[bracket[0]]
        if depth == 0:
            return re.match(r"::[\w#]+::[\w{]", text[bracket.end() :]) is not None
    return False

"""Splits Rust and Silver into coloured pieces, a list for each line."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import Literal

from pygments.lexer import Lexer
from pygments.lexers import get_lexer_by_name
from pygments.token import Token, is_token_subtype

from viper_encoder.report.style import Colour, Style

Language = Literal["rust", "silver"]
Fragment = tuple[str, str]
"""A class, which is empty for plain text, and the text."""

_CLASSES = (
    (Token.Comment, "comment"),
    (Token.Literal.String.Doc, "comment"),
    (Token.Keyword.Type, "type"),
    (Token.Keyword, "keyword"),
    (Token.Name.Decorator, "keyword"),
    (Token.Literal, "literal"),
)
_COLOURS: dict[str, Colour] = {
    "comment": "green",
    "type": "cyan",
    "keyword": "blue",
    "literal": "yellow",
}


@cache
def _lexer(language: Language) -> Lexer:
    return get_lexer_by_name(language)


def pieces(lines: Sequence[str], language: Language) -> list[list[Fragment]]:
    found: list[list[Fragment]] = [[]]
    # Unlike `get_tokens`, this leaves the text, and so the line numbers, as they are.
    for _, token, text in _lexer(language).get_tokens_unprocessed("\n".join([*lines, ""])):
        kind = next((name for family, name in _CLASSES if is_token_subtype(token, family)), "")
        first, *others = text.split("\n")
        found[-1].append((kind, first))
        found += [[(kind, other)] for other in others]
    return [_merged(line) for line in found[: len(lines)]]


def _merged(line: list[Fragment]) -> list[Fragment]:
    runs = groupby((piece for piece in line if piece[1]), key=lambda piece: piece[0])
    return [(kind, "".join(text for _, text in run)) for kind, run in runs]


def coloured(lines: Sequence[str], language: Language, style: Style) -> list[str]:
    if not style.coloured:
        return [style(line) for line in lines]
    return [
        "".join(style(text, _COLOURS.get(kind)) for kind, text in line)
        for line in pieces(lines, language)
    ]

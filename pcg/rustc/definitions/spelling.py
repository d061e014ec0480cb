"""Works out a field's type from its spelling in the source, for when no dump states it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import count

from pcg.mir.types import Type
from pcg.rustc.definitions.table import Definitions
from pcg.rustc.dumps.grammar import parse_type

_PRELUDE = (
    "std::string::String std::vec::Vec std::boxed::Box std::option::Option std::result::Result"
)
_LITERAL = re.compile(r"[iu](?:\d+|size)|f\d+|bool|char|str|\d+|[()\[\]<>&*]")
_SPACED = (",", ";", "mut", "const")


def resolve_spelling(
    tokens: Sequence[str], owner: Type, definitions: Definitions, known: str
) -> Type:
    """A name must mean a parameter, or just one type of the crate or of the text `known`.

    The regions are placeholders. Raises `LookupError` for aliases, trait objects and the like.
    """
    definition = definitions.of(owner)
    if not tokens or definition is None:
        raise LookupError(owner.text)
    arguments = dict(zip(definition.parameters, owner.parts, strict=False))
    foreign = re.findall(r"\w+(?:::\w+)+", f"{known} {_PRELUDE}")
    regions = count(1)
    pieces = []
    for token, following in zip(tokens, [*tokens[1:], ""], strict=True):
        if "::" in (token, following):
            continue
        if token.startswith("'"):
            pieces.append(f"'?{next(regions)}" + " " * (following not in (",", ">")))
        elif token in _SPACED or _LITERAL.fullmatch(token):
            pieces.append(token + " " * (token in _SPACED and following != ")"))
        elif token in arguments and not arguments[token].regions:
            pieces.append(arguments[token].text)
        else:
            paths = {p for p in (*definitions.local, *foreign) if p.rpartition("::")[2] == token}
            if len(paths) != 1 or token in arguments or "{" in min(paths):
                raise LookupError(token)
            pieces.append(paths.pop())
    # rustc's expansion puts parentheses around the length of an array.
    return parse_type(re.sub(r"\((\d+)\)", r"\1", "".join(pieces)))

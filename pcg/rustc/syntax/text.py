"""Trims rustc's verbose text for the grammar, and for people: no ids, spans or regions."""

from __future__ import annotations

import re
from functools import lru_cache

_DEF_ID = re.compile(r"DefId\(\d+:\d+ ~ (\w+)\[\w+\]([^()]*)\)")
_BINDER = re.compile(r"for<Region\((?:[^<>]*)\)> ")
_BOUND_REGION = re.compile(r"'\^[\d_]+(?:\.\w+(?:\([^()]*\))?)?")
_CONSTANT_ARGUMENT = re.compile(r"(?<!const )ValTree\(Leaf\(0x([0-9a-f]+)\): (\w+)\)")
_LOCATED = re.compile(r"(<impl) at .*?:\d+:\d+: \d+:\d+|(\{[a-z -]+)@[^{}]*?:\d+:\d+: \d+:[^}]*")
_PROMOTED = re.compile(r"promoted\[(\d+)\]")

_REGION = r"'(?:\?\d+|\{erased\}|[\w#/]+)"
_ERASURES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (rf"for<{_REGION}(?:, {_REGION})*> ", ""),
        (rf"(?<=&){_REGION} ?| \+ {_REGION}|{_REGION}(?:, | \+ )?|/#\d+", ""),
        (r", (?=[>\]])", ""),
        (r"(?:::)?<>", ""),
    ]
]
_PARENTHESES = re.compile(r"[()]")
_ANGLE = re.compile(r"->|[<>]")
_OPENS_ARGUMENTS = re.compile(r"(?<=[\w}])<|(?<=[\w}]::)<")
_IMPL_IN_MODULE = re.compile(r"(?<!\w)[a-z_][\w#]*::<(?=impl |[^<>]*(?:<.*>)? as )")
_MODULES = re.compile(r"(?<![\w:>}#])(?:[a-z_]\w*::)+(?=[A-Z])")


def remove_ids(text: str) -> str:
    """Leave free regions, and nothing else that depends on where an item stands."""
    if "DefId(" in text:
        text = _DEF_ID.sub(r"\1\2", text)
    if "'^" in text or "for<Region" in text:
        text = _BOUND_REGION.sub("'_", _BINDER.sub("", text))
    if "ValTree(Leaf" in text:
        text = _CONSTANT_ARGUMENT.sub(_constant_argument, text)
    if "@" in text or "<impl at " in text:
        text = _LOCATED.sub(lambda found: found[1] or found[2], text)
    if "promoted[" in text:
        text = _PROMOTED.sub(r"{promoted#\1}", text)
    return text


def erase_regions(text: str) -> str:
    """`&'?1 Iter<'?2, T>` becomes `&Iter<T>`."""
    if "'" in text or "/#" in text:
        for pattern, replacement in _ERASURES:
            text = pattern.sub(replacement, text)
    return text


@lru_cache(maxsize=1 << 14)
def bare_path(text: str) -> str:
    """`m::Pair<u8, Vec<T>>` becomes `m::Pair`, and `<A<T> as B>::f::<u8>` is `<A as B>::f`."""
    qualifiers = {found.end() - 1 for found in _IMPL_IN_MODULE.finditer(text)}
    opened: list[int] = []
    cuts: list[tuple[int, int]] = []
    for angle in _ANGLE.finditer(text):
        if angle[0] == "<":
            opened.append(angle.start())
        elif angle[0] == ">" and opened:
            start = opened.pop()
            is_qualifier = start in qualifiers and text.startswith("::", angle.end())
            if _OPENS_ARGUMENTS.match(text, start) and not is_qualifier:
                start -= 2 * text.endswith("::", 0, start)
                cuts = [*(cut for cut in cuts if cut[0] < start), (start, angle.end())]
    for start, end in reversed(cuts):
        text = text[:start] + text[end:]
    return text


def shorten(text: str) -> str:
    """`std::vec::Vec::<u8>::push` becomes `Vec::<u8>::push`."""
    return _MODULES.sub("", text)


def scalar_text(digits: str, type_name: str) -> str:
    """A bit pattern in hexadecimal, as a literal of an integer type, `bool` or `char`."""
    value, bits = int(digits, 16), 4 * len(digits)
    if type_name == "bool":
        return "true" if value else "false"
    if type_name == "char":
        plain = 32 <= value < 127 and chr(value) not in "'\\"
        return f"'{chr(value)}'" if plain else f"'\\u{{{value:x}}}'"
    return str(value - (value >> bits - 1 << bits) if type_name.startswith("i") else value)


def _constant_argument(found: re.Match[str]) -> str:
    # A quoted character would read as a region or a bracket, so it stays a number.
    return scalar_text(found[1], "u32" if found[2] == "char" else found[2])


def closing_bracket(text: str, opening: int) -> int:
    """Where the parenthesis at `opening` is closed."""
    depth = 0
    for bracket in _PARENTHESES.finditer(text, opening):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            return bracket.start()
    raise ValueError("a parenthesis is not closed")


def argument_types(signature: str) -> list[str]:
    """The types in `fn f(_1: A, _2: B) -> R {`."""
    start = signature.find("(_1: ")
    if start < 0:
        return []
    inside = signature[start + len("(_1: ") : closing_bracket(signature, start)]
    return re.split(r", _\d+: ", inside)

"""Outlines a crate from `-Zunpretty=expanded,identified`: its items, but none of its code.

The dumps state neither the type of an impl nor the fields of a struct. The expanded source does,
also for what macros make, and without what `cfg` removes. A comment after each item holds its node
id, and ids rise in the order in which rustc numbers impls: `{impl#0}`, `{impl#1}` and so on.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from attrs import define, field

_NAME = r"(?:r#)?[^\W\d]\w*"
_OPAQUE_TEXT = (
    r"/\*[^*/]*\*/|/\*|//.*"
    r'|\b[bc]?r(?P<hashes>#*)"(?s:.*?)"(?P=hashes)|"(?:[^"\\]+|\\(?s:.))*"'
    r"|'(?:[^'\\]|\\.[^']*)'"
)
_LANDMARK = re.compile(
    rf"(?=[/\"'{{}};#bcefimrstu])(?:{_OPAQUE_TEXT}|[{{}}]|;(?=\s*/\*)|#\[automatically_derived\]"
    rf"|(?<![\w#'])(?:unsafe\b|(?P<macro>macro_rules!|macro)\s+{_NAME}|(?P<impl>impl)\b"
    rf"|(?P<keyword>fn|struct|enum|union|mod|trait)\s+(?P<name>{_NAME})"
    rf"|(?:const|static)\s+(?:mut\s+)?(?P<constant>{_NAME})\s*:(?!:)))"
)
_TOKEN = re.compile(rf"{_OPAQUE_TEXT}|'?(?:r#)?\w+|::|->|\S")
_COMMENT_EDGE = re.compile(r"/\*|\*/")
_NODE_ID = re.compile(r"(?:\s+|//.*|/\*\s*block \d+\s*\*/)*+/\*\s*(\d+)\s*\*/")
_BEFORE_IMPL = re.compile(r"(?:^|[{};\]/\n]|\bunsafe|\bdefault) *$")
_OPENING, _CLOSING = frozenset("([{"), frozenset(")]}")


@define(eq=False)
class Item:
    keyword: str
    name: str
    """Without `r#`. Empty for an impl."""
    parent: Item | None = None
    header: list[str] = field(factory=list)
    """The tokens between the name and the body."""
    contents: list[str] = field(factory=list)
    """The tokens between the braces of a struct, enum or union."""
    children: list[Item] = field(factory=list)
    node_id: int = 0
    is_derived: bool = False
    mentions_unsafe: bool = False

    def walk(self) -> Iterator[Item]:
        for child in self.children:
            yield child
            yield from child.walk()

    def ancestry(self) -> list[Item]:
        """The items from the outermost down to this one, without the crate itself."""
        return [*self.parent.ancestry(), self] if self.parent else []


def outline(text: str) -> Item:
    """The crate, with every module, impl, trait, type, constant and function that has a body."""
    crate = Item("mod", "")
    scopes = [(crate, -1)]
    depth = position = 0
    is_derived = False
    while found := _LANDMARK.search(text, position):
        position = found.end()
        current, opened_at = scopes[-1]
        mark = found[0]
        if mark == "{":
            depth += 1
        elif mark in ("}", ";"):
            depth -= mark == "}"
            if depth == opened_at and (mark == ";") == (current.keyword == "const"):
                node_id = _NODE_ID.match(text, position)
                scopes.pop()[0].node_id = int(node_id[1]) if node_id else 0
        elif mark == "/*":
            position = _end_of_comment(text, position)
        elif mark == "unsafe":
            current.mentions_unsafe = True
        elif mark == "#[automatically_derived]":
            is_derived = True
        elif found["macro"]:
            position = _read_until(text, position, "{;")[1]
            if text[position - 1] == "{":
                position = _read_until(text, position, "}")[1]
        elif item := _start_item(found, current):
            item.is_derived, is_derived = is_derived or current.is_derived, False
            ends = "=;" if item.keyword == "const" else "{;"
            item.header, position = _read_until(text, position, ends, angles=True)
            has_body = text[position - 1] != ";"
            if item.keyword in ("struct", "enum", "union"):
                current.children.append(item)
                if has_body:
                    item.contents, position = _read_until(text, position, "}")
            elif has_body:
                current.children.append(item)
                scopes.append((item, depth))
                depth += item.keyword != "const"
    return crate


def _start_item(found: re.Match[str], parent: Item) -> Item | None:
    before = found.string[max(found.start() - 200, 0) : found.start()]
    if found["impl"]:
        return Item("impl", "", parent) if _BEFORE_IMPL.search(before) else None
    if found["constant"]:
        if before.rstrip().endswith(("<", ",")):  # A parameter of a type alias.
            return None
        return Item("const", found["constant"].removeprefix("r#"), parent)
    if not found["keyword"] or found["name"] in ("as", "in"):  # `union` can name a variable.
        return None
    item = Item(found["keyword"], found["name"].removeprefix("r#"), parent)
    item.mentions_unsafe = "unsafe" in before.rpartition("\n")[2]
    return item


def _read_until(text: str, position: int, ends: str, angles: bool = False) -> tuple[list[str], int]:
    """The tokens before the first of `ends` that is outside all brackets, and where it ends."""
    tokens: list[str] = []
    depth = angle_depth = 0
    while found := _TOKEN.search(text, position):
        token, position = found[0], found.end()
        if token == "/*":
            position = _end_of_comment(text, position)
        if token.startswith(("/*", "//")):
            continue
        if depth == angle_depth == 0 and len(token) == 1 and token in ends:
            return tokens, position
        tokens.append(token)
        depth += (token in _OPENING) - (token in _CLOSING)
        if angles and depth == 0:
            angle_depth += (token == "<") - (token == ">")
    return tokens, len(text)


def _end_of_comment(text: str, position: int) -> int:
    depth = 1
    for edge in _COMMENT_EDGE.finditer(text, position):
        depth += 1 if edge[0] == "/*" else -1
        if depth == 0:
            return edge.end()
    return len(text)


def split_tokens(tokens: list[str], separator: str) -> list[list[str]]:
    """Cut at each separator that is outside all brackets."""
    pieces: list[list[str]] = [[]]
    depth = angle_depth = 0
    for token in tokens:
        if token == separator and depth == angle_depth == 0:
            pieces.append([])
            continue
        pieces[-1].append(token)
        depth += (token in _OPENING) - (token in _CLOSING)
        if depth == 0:
            angle_depth += (token == "<") - (token == ">")
    return pieces


def after_group(tokens: list[str]) -> int:
    """The length of the bracketed group that the tokens start with."""
    close = {"(": ")", "[": "]", "{": "}", "<": ">"}[tokens[0]]
    depth = 0
    for count, token in enumerate(tokens, 1):
        depth += (token == tokens[0]) - (token == close)
        if depth == 0:
            return count
    return len(tokens)


def impl_parts(impl: Item) -> tuple[list[str], list[str], list[str]]:
    """The generic parameters, trait and type of `impl<T> Trait for Type where ..`."""
    tokens = impl.header
    generics = after_group(tokens) if tokens[:1] == ["<"] else 0
    first, *others = split_tokens(split_tokens(tokens[generics:], "where")[0], "for")
    # In `impl dyn for<'a> Trait<'a>`, the `for` is a binder.
    if not others or first[-1:] in (["dyn"], ["+"]):
        return tokens[1 : max(generics - 1, 0)], [], split_tokens(tokens[generics:], "where")[0]
    type_ = [token for other in others for token in ("for", *other)][1:]
    return tokens[1 : max(generics - 1, 0)], first, type_

"""Parses Rust source with tree-sitter, also where a macro has made syntax that it does not know."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

_UNKNOWN_SYNTAX = re.compile(
    rb"\bfor<>|<>|\bsuper(?=\s+let\b)|\bsafe(?=\s+(?:static|fn)\b)|\bbuiltin\s+#|\bbecome\b"
    rb"|\bwhere(?=\s*[{;=])|(?<=\bimpl)\s+const\b"
    rb"|(?<![\"#])#\[(?:allow|expect|warn|deny|inline|cold)\b[\w\s:,()]*\]"  # On an expression.
)
_NOT_A_NEWLINE = re.compile(rb"[^\n]")
_LIFETIME_OR_SPACE = re.compile(rb"for\s*<[^<>]*>|'\w+|[\s,<>]")
_AS_TOKENS = b"m!{"


@cache
def rust_language() -> Language:
    return Language(tree_sitter_rust.language())


def parse_items(source: bytes) -> Node:
    """The tree has the source's offsets, but take text from the source: the parser sees blanks
    in place of what it does not know. If a function's body still has an error, that may throw
    all later items out of step. So it is parsed again with that body blanked."""
    legible = _UNKNOWN_SYNTAX.sub(lambda found: _NOT_A_NEWLINE.sub(b" ", found[0]), source)
    root = Parser(rust_language()).parse(legible).root_node
    if not root.has_error:
        return root
    tokens = Parser(rust_language()).parse(_AS_TOKENS + legible + b"\n}").root_node
    mended = bytearray(legible)
    for error in _errors(root):
        at = error.start_byte + len(_AS_TOKENS)
        if body := _body_around(tokens.descendant_for_byte_range(at, at)):
            start, end = (offset - len(_AS_TOKENS) for offset in body.byte_range)
            # The `@` keeps an error there, so that nothing takes the body to be empty.
            mended[start + 1 : end - 1] = b"@".ljust(end - start - 2)[: end - start - 2]
    return Parser(rust_language()).parse(bytes(mended)).root_node


def has_twin_parameters(heading: str) -> bool:
    """Whether two `impl Trait` parameters of a function may print alike. The heading is its text
    up to the body, and is empty if that is not known."""
    if heading.count("impl") < 2:
        return not heading
    source = heading.encode() + b"{}"
    function = parse_items(source).child(0)
    listed = function and not function.has_error and function.child_by_field_name("parameters")
    if not listed:
        return True
    names = [_LIFETIME_OR_SPACE.sub(b"", source[slice(*n.byte_range)]) for n in _anonymous(listed)]
    return len(set(names)) < len(names)


def _anonymous(node: Node) -> Iterator[Node]:
    """Each `impl Trait`, with its first bound alone."""
    if node.type == "abstract_type":
        bound = node.child_by_field_name("trait") or node
        while bound.type == "bounded_type":
            bound = bound.named_children[0]
        yield bound
    for child in node.named_children:
        yield from _anonymous(child)


def _errors(node: Node) -> Iterator[Node]:
    inner = [error for child in node.children if child.has_error for error in _errors(child)]
    yield from inner or [node]


def _body_around(token: Node | None) -> Node | None:
    """The innermost braces that follow a `fn`, with no other braces or `;` in between."""
    while token:
        before = token.prev_sibling if _is_braced(token) else None
        while before and before.type not in (";", "fn") and not _is_braced(before):
            before = before.prev_sibling
        if before and before.type == "fn":
            return token
        token = token.parent
    return None


def _is_braced(node: Node) -> bool:
    first = node.child(0) if node.type == "token_tree" else None
    return first is not None and first.type == "{"

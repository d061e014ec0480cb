"""Finds the calls of macros in a piece of source, also those within another's arguments."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from tree_sitter import Node, Parser, Query, QueryCursor

from pcg.mir.body import Span
from pcg.rustc.syntax.rust import rust_language

# These give a literal, which has the call's own span, or nothing.
_WITHOUT_CODE = frozenset(
    b"cfg column concat env file include_bytes include_str line module_path stringify".split()
)


@cache
def _query() -> Query:
    return Query(rust_language(), '(token_tree (identifier) @name . "!" . (token_tree) @arguments)')


def macro_calls(source: Sequence[str], within: Span) -> list[Span]:
    """In source order. The piece is read as bare tokens, so it may be a macro's own definition."""
    lines = list(source[within.line - 1 : within.end_line])
    if not any("!" in line for line in lines):
        return []
    lines[-1] = lines[-1][: within.end_column - 1]
    lines[0] = " " * (within.column - 1) + lines[0][within.column - 1 :]
    encoded = [line.encode() for line in ["m! {", *lines, "}"]]
    tree = Parser(rust_language()).parse(b"\n".join(encoded))

    def position(point: tuple[int, int]) -> tuple[int, int]:
        row, byte = point
        return within.line + row - 1, len(encoded[row][:byte].decode(errors="ignore")) + 1

    calls = sorted(
        (*position(_path_start(name).start_point), *position(found["arguments"][0].end_point))
        for _, found in QueryCursor(_query()).matches(tree.root_node)
        if (name := found["name"][0]).text not in _WITHOUT_CODE
    )
    return [Span(within.file, *call) for call in calls]


def _path_start(name: Node) -> Node:
    """The `std` of `std::assert!`."""
    while (before := name.prev_sibling) and before.type == "::" and before.prev_sibling:
        if before.prev_sibling.end_byte != before.start_byte or not before.prev_sibling.is_named:
            return before
        name = before.prev_sibling
    return name

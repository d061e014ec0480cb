"""Outlines a crate from its macro-expanded source: its items, but none of its code.

The expansion shows what macros make, and not what `cfg` removes. tree-sitter parses it. rustc's own
list of items then gives each its *def path*, under which its body is dumped: `m-{impl#3}-f`.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from attrs import define, field
from tree_sitter import Node, Query, QueryCursor

from pcg.rustc.syntax.rust import parse_items, rust_language

DefPath = tuple[str, ...]

_KEYWORDS = {
    "function_item": "fn",
    "function_signature_item": "signature",
    "impl_item": "impl",
    "trait_item": "trait",
    "mod_item": "mod",
    "struct_item": "struct",
    "enum_item": "enum",
    "union_item": "union",
    "const_item": "const",
    "static_item": "static",
    "type_item": "type",
    "associated_type": "type",
    "macro_definition": "macro",
    "extern_crate_declaration": "crate",
    "foreign_mod_item": "extern",
    "use_declaration": "use",
}
_NUMBER = re.compile(r"#\d+")


@define(eq=False)
class Item:
    keyword: str
    name: str
    """Without `r#`. Empty for an impl, a `use` and an `extern` block."""
    node: Node
    parent: Item | None = None
    children: list[Item] = field(factory=list)
    def_path: DefPath | None = None
    """None if the item could not be matched with one of rustc's."""

    def walk(self) -> Iterator[Item]:
        for child in self.children:
            yield child
            yield from child.walk()

    def ancestry(self) -> list[Item]:
        """The items from the outermost down to this one, without the crate and `extern` blocks."""
        if self.parent is None:
            return []
        return [*self.parent.ancestry(), *([] if self.keyword == "extern" else [self])]

    def part(self, name: str) -> Node | None:
        return self.node.child_by_field_name(name)


@define(eq=False)
class Outline:
    source: bytes
    crate: Item
    attributes: list[Node]
    line_comments: list[Node]
    missed: list[DefPath] = field(factory=list)
    """The items that rustc lists and the outline lacks."""

    def text(self, node: Node | None) -> str:
        return self.source[node.start_byte : node.end_byte].decode() if node else ""

    def name(self, node: Node) -> str:
        return self.text(node.child_by_field_name("name")).removeprefix("r#")

    def heading(self, item: Item) -> str:
        """The item's text up to its code."""
        code = item.part("body") or item.part("value")
        end = code.start_byte if code else item.node.end_byte
        return self.source[item.node.start_byte : end].decode()

    def mentions(self, item: Item, word: bytes) -> bool:
        """Never wrongly False. After a syntax error, an item may go on beyond its node."""
        if self.missed or item.node.has_error:
            return word in self.source
        return self.source.find(word, item.node.start_byte, item.node.end_byte) >= 0

    def attributes_of(self, item: Item) -> Iterator[str]:
        node = item.node.prev_named_sibling
        while node and (node.type == "attribute_item" or node.is_extra):
            yield self.text(node)
            node = node.prev_named_sibling

    def parameters(self, item: Item) -> list[Node]:
        """Its lifetime, type and const parameters."""
        listed = item.part("type_parameters")
        nodes = listed.named_children if listed else []
        return [node for node in nodes if node.type.endswith("_parameter")]

    def parameter_names(self, item: Item) -> tuple[str, ...]:
        nodes = self.parameters(item)
        return tuple(self.name(node) for node in nodes if node.type != "lifetime_parameter")


@cache
def _query() -> Query:
    items = " ".join(f"({kind})" for kind in _KEYWORDS)
    others = "[(attribute_item) (inner_attribute_item)] @attribute (line_comment) @comment"
    return Query(rust_language(), f"[{items}] @item {others}")


def read_outline(expanded: str, def_paths: Sequence[DefPath]) -> Outline:
    source = expanded.encode()
    root = parse_items(source)
    found = QueryCursor(_query()).captures(root)
    crate = Item("mod", "", root, def_path=())
    outline = Outline(source, crate, found.get("attribute", []), found.get("comment", []))
    parent = outline.crate
    for node in sorted(found.get("item", []), key=lambda node: node.start_byte):
        while parent.parent and parent.node.end_byte <= node.start_byte:
            parent = parent.parent
        alias = outline.text(node.child_by_field_name("alias")).removeprefix("r#")
        item = Item(_KEYWORDS[node.type], alias or outline.name(node), node, parent)
        parent.children.append(item)
        parent = item
    _match_def_paths(outline.crate, def_paths)
    matched = {item.def_path for item in outline.crate.walk()}
    outline.missed = [p for p in def_paths if p not in matched and not is_anonymous(p[-1])]
    return outline


def is_anonymous(segment: str) -> bool:
    """A closure, an inline constant or an `extern` block. The outline has no level for these."""
    return segment.startswith("{") and not segment.startswith("{impl")


def without_number(segment: str) -> str:
    """`{impl#3}` is `{impl}`, and the second `f` of a body, `f#1`, is `f`."""
    return _NUMBER.sub("", segment.removeprefix("r#"))


def _match_def_paths(crate: Item, def_paths: Sequence[DefPath]) -> None:
    """Both lists are in source order. So the third impl of a module is its third in rustc's list,
    which may be `{impl#0}`, since rustc numbers last what macros make."""
    listed: defaultdict[tuple[DefPath, str], list[DefPath]] = defaultdict(list)
    for path in def_paths:
        owner = path[:-1]
        while owner and is_anonymous(owner[-1]):
            owner = owner[:-1]
        listed[owner, without_number(path[-1])].append(path)

    level = [crate]
    while level:
        namesakes: defaultdict[tuple[DefPath, str], list[Item]] = defaultdict(list)
        for parent in level:
            for item in _members(parent):
                if parent.def_path is not None and item.keyword != "use":
                    namesakes[parent.def_path, item.name or "{impl}"].append(item)
        for key, items in namesakes.items():
            paths = listed[key]
            if len(set(paths)) == 1 and items[0].name:
                paths = paths[:1] * len(items)  # A module and a function may share a path.
            if len(paths) == len(items):
                for item, path in zip(items, paths, strict=True):
                    item.def_path = path
        level = [item for items in namesakes.values() for item in items]


def _members(parent: Item) -> Iterator[Item]:
    for child in parent.children:
        yield from child.children if child.keyword == "extern" else [child]

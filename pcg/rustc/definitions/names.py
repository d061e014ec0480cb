"""Names a dump as a Rust programmer would: `m-{impl#3}-fmt` is `m::<Stack as Display>::fmt`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from tree_sitter import Node

from pcg.rustc.definitions.outline import DefPath, Item, Outline
from pcg.rustc.syntax.text import erase_regions

_MODULES = re.compile(r"(?<![\w>])(?:::)?(?:\$?(?:r#)?\w+::)+")
_KEYWORD = re.compile(
    "abstract|as|async|await|become|box|break|const|continue|do|dyn|else|enum|extern|false|final"
    "|fn|for|if|impl|in|let|loop|macro|match|mod|move|mut|override|priv|pub|ref|return|static"
    "|struct|trait|true|try|type|typeof|unsafe|unsized|use|virtual|where|while|yield"
)

Route = list[Item | None]
"""The item behind each segment of a path. Closures and anonymous constants have none."""


class Namer:
    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._items: defaultdict[DefPath | None, list[Item]] = defaultdict(list)
        self._impl_names: dict[Item, str] = {}
        for item in outline.crate.walk():
            self._items[item.def_path].append(item)

    def route(self, path: DefPath) -> Route:
        """Where a module and a function share a path, one that has code is meant."""
        for length in range(len(path), 0, -1):
            if items := self._items.get(path[:length]):
                last = max(items, key=lambda item: item.keyword in ("fn", "const", "static"))
                around = {item.def_path: item for item in last.ancestry()}
                return [around.get(path[: at + 1]) for at in range(len(path))]
        return [None] * len(path)

    def name(self, path: DefPath, route: Route) -> str:
        """Derives hide their impls in `const _`, which is no part of a name."""
        return "::".join(
            segment if item is None else self._item_name(item)
            for segment, item in zip(path, route, strict=True)
            if item is None or item.name != "_"
        )

    def _item_name(self, item: Item) -> str:
        if item.keyword != "impl":
            return f"r#{item.name}" if _KEYWORD.fullmatch(item.name) else item.name
        if item not in self._impl_names:
            self._impl_names[item] = self._impl_name(item)
        return self._impl_names[item]

    def _impl_name(self, impl: Item) -> str:
        type_, trait = (_spell([*self._tokens(impl.part(name))]) for name in ("type", "trait"))
        # `Stack<T>` is plain `Stack`, but `Stack<u8>` must stay apart from `Stack<u16>`.
        generic = re.fullmatch(r"([^<>]*)<([^<>]*)>", type_)
        if generic and set(generic[2].split(", ")) <= set(self._outline.parameter_names(impl)):
            type_ = generic[1]
        if trait:
            return f"<{type_} as {trait}>"
        return f"<{type_}>" if type_.startswith("dyn ") else type_

    def _tokens(self, node: Node | None) -> Iterator[str]:
        if node is None or node.is_extra:
            return
        if node.child_count == 0 or node.type in ("lifetime", "string_literal"):
            yield self._outline.text(node)
        else:
            for child in node.children:
                yield from self._tokens(child)


def _spell(tokens: list[str]) -> str:
    """Without lifetimes and modules, and spaced as rustfmt would."""
    text = re.sub(r"(?<![\w\"]) | (?![\w'\"])", "", " ".join(tokens))
    text = re.sub(r"\b(mut|const|dyn|as)(?=[(\[&*<:])|([,;])(?![)>])", r"\1\2 ", text)
    text = re.sub(r"\+|->|=|(?<=[>)\]])as\b ?", lambda found: f" {found[0].strip()} ", text)
    return _MODULES.sub("", erase_regions(text))

"""Names a dump as a Rust programmer would: `m-{impl#3}-fmt` is `m::<Stack as Display>::fmt`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from attrs import define, field

from pcg.rustc.definitions.items import Item, impl_parts, split_tokens
from pcg.rustc.dumps.text import erase_regions

_SEGMENT = re.compile(r"(?:r#)?(\{?\w+)(?:#(\d+))?\}?")
_MODULES = re.compile(r"(?<![\w>])(?:::)?(?:\$?(?:r#)?\w+::)+")
_KEYWORD = re.compile(
    "abstract|as|async|await|become|box|break|const|continue|do|dyn|else|enum|extern|false|final"
    "|fn|for|if|impl|in|let|loop|macro|match|mod|move|mut|override|priv|pub|ref|return|static"
    "|struct|trait|true|try|type|typeof|unsafe|unsized|use|virtual|where|while|yield"
)

Route = list[Item | None]
"""The item behind each segment of a path. Closures and anonymous constants have none."""


@define
class Namer:
    crate: Item
    _children: dict[Item, dict[str, list[Item]]] = field(factory=dict)
    _impl_names: dict[Item, str] = field(factory=dict)

    def route(self, segments: Sequence[str]) -> Route:
        return self._descend(self.crate, segments) or [None] * len(segments)

    def _descend(self, parent: Item, segments: Sequence[str]) -> Route | None:
        if not segments:
            return []
        name, number = split_segment(segments[0])
        if name.startswith("{") and name != "{impl":
            rest = self._descend(parent, segments[1:])
            return None if rest is None else [None, *rest]
        namesakes = self._namesakes(parent).get(name, [])
        # The number counts within a namespace or a closure, so it may be off in the outline.
        for item in [*namesakes[number : number + 1], *namesakes]:
            is_last = all(segment.startswith("{closure") for segment in segments[1:])
            if is_last and item.keyword not in ("fn", "const"):
                continue
            if (rest := self._descend(item, segments[1:])) is not None:
                return [item, *rest]
        return None

    def _namesakes(self, parent: Item) -> dict[str, list[Item]]:
        if parent not in self._children:
            self._children[parent] = {}
            for child in sorted(parent.children, key=lambda child: child.node_id):
                self._children[parent].setdefault(child.name or "{impl", []).append(child)
        return self._children[parent]

    def name(self, segments: Sequence[str], route: Route) -> str:
        """Derives hide their impls in `const _`, which is no part of a name."""
        return "::".join(
            segment if item is None else self._item_name(item)
            for segment, item in zip(segments, route, strict=True)
            if item is None or item.name != "_"
        )

    def _item_name(self, item: Item) -> str:
        if item.keyword != "impl":
            return f"r#{item.name}" if _KEYWORD.fullmatch(item.name) else item.name
        if item not in self._impl_names:
            self._impl_names[item] = _impl_name(item)
        return self._impl_names[item]


@cache
def split_segment(segment: str) -> tuple[str, int]:
    """`{impl#3}` is (`{impl`, 3), and `inner#1` is (`inner`, 1)."""
    found = _SEGMENT.fullmatch(segment)
    return (found[1], int(found[2] or 0)) if found else (segment, 0)


def _impl_name(impl: Item) -> str:
    generics, trait, type_ = impl_parts(impl)
    parameters = {
        parameter[parameter[0] == "const"] for parameter in split_tokens(generics, ",") if parameter
    }
    type_name = _spell(type_)
    # `Stack<T>` is plain `Stack`, but `Stack<u8>` must stay apart from `Stack<u16>`.
    generic = re.fullmatch(r"([^<>]*)<([^<>]*)>", type_name)
    if generic and set(generic[2].split(", ")) <= parameters:
        type_name = generic[1]
    if trait:
        return f"<{type_name} as {_spell(trait)}>"
    return f"<{type_name}>" if type_name.startswith("dyn ") else type_name


def _spell(tokens: list[str]) -> str:
    """Without lifetimes and modules, and spaced as rustfmt would."""
    text = re.sub(r"(?<![\w\"]) | (?![\w'\"])", "", " ".join(tokens))
    text = re.sub(r"\b(mut|const|dyn|as)(?=[(\[&*<:])|([,;])(?![)>])", r"\1\2 ", text)
    text = re.sub(r"\+|->|=|(?<=[>)\]])as\b ?", lambda found: f" {found[0].strip()} ", text)
    text = re.sub(r"(?<![\w)>])\((\w+)\)", r"\1", text)  # rustc puts constants in parentheses.
    return _MODULES.sub("", erase_regions(text))

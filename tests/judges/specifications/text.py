"""Rust text in its two printings, which have the same lines."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from attrs import frozen


@frozen
class Text:
    specified: str
    """With Prusti's attributes and macros, for the verifier."""
    checked: str
    """With each clause as an assertion, for plain rustc."""


Line = Text | str
"""A string is the same in both."""


def both(line: Line) -> Text:
    return Text(line, line) if isinstance(line, str) else line


def fill(template: str, **parts: object) -> str:
    """Replaces each `@x` for which a part is given."""
    return re.sub(r"@(\w)", lambda found: str(parts.get(found[1], found[0])), template)


def fill_both(template: Line, **parts: Line) -> Text:
    texts = {name: both(part) for name, part in parts.items()}
    return Text(
        fill(both(template).specified, **{name: each.specified for name, each in texts.items()}),
        fill(both(template).checked, **{name: each.checked for name, each in texts.items()}),
    )


def attribute(text: str) -> Text:
    return Text(f"#[{text}]", "")


def assertion(clause: Text, macro: str = "prusti_assert") -> Text:
    return Text(f"{macro}!({clause.specified});", f"clause!({clause.checked});")


def indented(lines: Iterable[Line]) -> Iterator[Text]:
    depth = 0
    for line in map(both, lines):
        margin = "    " * (depth - line.specified.startswith("}"))
        yield Text((margin + line.specified).rstrip(), (margin + line.checked).rstrip())
        depth += line.specified.count("{") - line.specified.count("}")

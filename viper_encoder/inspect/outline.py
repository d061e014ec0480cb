"""A `.vpr` file for the terminal: an outline, then the highlighted text. Needs no JVM."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase

from attrs import frozen

from pcg.errors import InputError
from viper_encoder.inspect.highlight import coloured
from viper_encoder.report.style import Style

_INERT = re.compile(r'//[^\n]*|/\*.*?\*/|"[^"\n]*"', re.DOTALL)
_MARK = re.compile(
    r"[{}]|(?<![\w$'])(field|domain|predicate|function|method|adt|define)\s+([\w$']+)"
)
_COUNTED = ("invariant", "package", "apply", "fold", "unfold")


@frozen
class OutlineEntry:
    kind: str
    name: str
    lines: range
    code: str
    """Without comments."""


def members_of(lines: Sequence[str]) -> list[OutlineEntry]:
    """The top-level declarations, found by their keywords, so that a broken file has some too."""
    code = _INERT.sub(lambda found: " " + "\n" * found[0].count("\n"), "\n".join(lines))
    starts, depth = [], 0
    for mark in _MARK.finditer(code):
        if mark[1] is None:
            depth = max(0, depth + (1 if mark[0] == "{" else -1))
        elif depth == 0:
            starts.append(mark)
    members, line, position = [], 1, 0
    for mark, end in zip(starts, [*(m.start() for m in starts[1:]), len(code)], strict=False):
        line += code.count("\n", position, mark.start())
        position, text = mark.start(), code[mark.start() : end].rstrip()
        members.append(
            OutlineEntry(mark[1], mark[2], range(line, line + text.count("\n") + 1), text)
        )
    return members


def outline(
    lines: Sequence[str], patterns: Sequence[str], line: int | None, style: Style
) -> Iterator[str]:
    """`patterns` and `line` narrow it to some members."""
    members = _select(members_of(lines), patterns, line)
    margin = len(str(len(lines)))
    yield style("Outline", "bold")
    for member in members:
        start = style(f"{member.lines.start:>{margin}}", "blue")
        yield f"{start}  {member.kind:9} {style(member.name, 'bold')}{_summary(member)}"
    yield ""
    shown = {number for member in members for number in member.lines}
    for number, text in enumerate(coloured(lines, "silver", style), 1):
        if number in shown or not (patterns or line):
            yield f"{style(f'{number:>{margin}} |', 'blue')} {text}".rstrip()


def _select(
    members: list[OutlineEntry], patterns: Sequence[str], line: int | None
) -> list[OutlineEntry]:
    names = [member.name for member in members]
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            near = get_close_matches(pattern, names)
            hint = f"Did you mean {', '.join(near)}?" if near else "Leave it out to see them all."
            raise InputError(f"no declaration matches `{pattern}`. {hint}")
    if patterns:
        members = [m for m in members if any(fnmatchcase(m.name, each) for each in patterns)]
    if line is not None and not (members := [m for m in members if line in m.lines]):
        raise InputError(f"line {line} is in no selected declaration. Leave out --line to see all.")
    return members


def _summary(member: OutlineEntry) -> str:
    if member.kind != "method":
        return ""
    if "{" not in member.code:
        return "  (no body: trusted)"
    words = re.findall(r"[\w$']+", member.code)
    counts = [f"{words.count(word)} {word}" for word in _COUNTED if word in words]
    return f"  ({', '.join(counts)})" if counts else ""

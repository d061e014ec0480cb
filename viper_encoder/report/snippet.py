"""Quotes source lines with their spans underlined, the way rustc does.

 --> src/lib.rs:4:5
  |
3 |     let r = &x;
  |             -- `x` is borrowed here
4 |     x = 1;
  |     ^^^^^
"""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterator, Sequence

from pcg.mir.body import Span
from viper_encoder.encode.proof import Note
from viper_encoder.report.style import Style

Source = Callable[[str], Sequence[str]]
"""The lines of a file; none if it cannot be read."""


def snippet(
    span: Span, notes: Sequence[Note], footnotes: Sequence[str], source: Source, style: Style
) -> Iterator[str]:
    marks = [Note("", span), *dict.fromkeys(notes)]
    margin = " " * len(str(max(mark.span.line for mark in marks)))
    bar = style(f"{margin} |", "blue")
    for file in dict.fromkeys(mark.span.file for mark in marks):
        here = [mark for mark in marks if mark.span.file == file]
        arrow = "-->" if file == span.file else ":::"
        yield f"{margin}{style(arrow, 'blue')} {style(where(here[0].span))}"
        yield bar
        lines, previous = source(file), None
        for mark in sorted(here, key=lambda mark: mark.span.line):
            number = mark.span.line
            if not 0 < number <= len(lines):
                if mark.text:
                    yield f"{bar} {style(f'line {number}: {mark.text}')}"
                continue
            text = lines[number - 1].rstrip()
            if previous is not None and number > previous + 1:
                yield style("...", "blue")
            if number != previous:
                yield f"{style(f'{number:>{len(margin)}} |', 'blue')} {style(_untabbed(text))}"
            previous = number
            yield f"{bar} {_underline(text, mark, mark is marks[0], style)}"
    if footnotes:
        yield bar
    for footnote in footnotes:
        yield f"{margin} {style('=', 'blue')} {style(footnote)}"


def where(span: Span) -> str:
    return f"{span.file}:{span.line}:{span.column}"


def _underline(text: str, mark: Note, primary: bool, style: Style) -> str:
    span = mark.span
    end = span.end_column - 1 if span.end_line == span.line else len(text)
    length = max(1, _width(text[span.column - 1 : end]))
    drawn = f"{('^' if primary else '-') * length} {mark.text}".rstrip()
    return " " * _width(text[: span.column - 1]) + style(drawn, "red" if primary else "blue")


def _untabbed(text: str) -> str:
    return text.replace("\t", "    ")


def _width(text: str) -> int:
    visible = (c for c in _untabbed(text) if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)

"""Finds the borrow errors that no proof could answer for, since their body has no row.

    const F: for<'a> fn(&'a str) -> &'static str = identity;

Such are the values of constants and statics, `const` blocks, array lengths and specifications.
rustc does not say which body an error is of, but it takes the error's span from that body's MIR.
So the error belongs to the dump with the tightest span around it. In doubt, it is no row's.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path, PurePath

from pcg.rustc.dumps.dump import read_text
from pcg.rustc.tools.compiler import SUFFIX
from pcg.rustc.tools.errors import Json

_Extent = tuple[tuple[int, int], tuple[int, int]]
_CLOSURE = re.compile(r"-\{closure#\d+\}$")


def errors_without_row(
    errors: Sequence[Json], dumps: Path, with_row: Collection[Path], own_files: Collection[str]
) -> list[Json]:
    """`with_row` are the dumps of the bodies that get a proof."""
    texts = {dump: read_text(dump) for dump in dumps.glob(f"*{SUFFIX}")}
    answering = {dump for dump in with_row if not _may_capture_unproved(dump, texts, with_row)}

    def has_row(error: Json) -> bool:
        for span in _places(error):
            name = span["file_name"]
            # Another crate's file may be spelled differently in a dump.
            file = f"[ (]{re.escape(name)}" if name in own_files else re.escape(PurePath(name).name)
            extent = (
                (span["line_start"], span["column_start"]),
                (span["line_end"], span["column_end"]),
            )
            around = [
                (each, dump) for dump, text in texts.items() for each in _around(extent, file, text)
            ]
            if around:
                spans = {each for each, _ in around}
                tightest = {a for a in spans if not any(_is_within(b, a) for b in spans - {a})}
                return all(dump in answering for each, dump in around if each in tightest)
        return False

    return [error for error in errors if not has_row(error)]


def _may_capture_unproved(dump: Path, texts: dict[Path, str], with_row: Collection[Path]) -> bool:
    """An error about a captured variable is its owner's, but points into the closure."""
    name = dump.name.removesuffix(SUFFIX)
    while _CLOSURE.search(name):
        name = _CLOSURE.sub("", name)
        parent = dump.with_name(name + SUFFIX)
        if parent not in with_row and (parent not in texts or " debug " in texts[parent]):
            return True
    return False


def _places(error: Json) -> Iterator[Json]:
    """The error's own span, then the call of each macro that it comes from."""
    span = next((each for each in error["spans"] if each["is_primary"]), None)
    while span:
        yield span
        span = span["expansion"] and span["expansion"]["span"]


def _around(extent: _Extent, file: str, text: str) -> Iterator[_Extent]:
    """`file` is a pattern."""
    spans = re.findall(rf"{file}:(\d+):(\d+): (\d+):(\d+)", text)
    for line, column, end_line, end_column in set(spans):
        mentioned = (int(line), int(column)), (int(end_line), int(end_column))
        if _is_within(extent, mentioned):
            yield mentioned


def _is_within(inner: _Extent, outer: _Extent) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]

"""Tells rustc which bodies to dump, so that it passes over large tables of constants.

A table's MIR is never read, and in a crate with Unicode data it takes as long to print as all the
functions'. `-Zdump-mir` can only name what is wanted, by a part of its path. A function that this
should miss is still found in the outline, and reported as not dumped.

rustc tries every part on every body at every pass, so the parts must be few. Beside the table
`data::AGES`, `::d` would match too much, but `::de` stands for both `m::decode` and `m::delete`.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Container, Iterator, Sequence

_WORTH_A_FILTER = 50_000
"""Characters of constant data."""
_SHORTEST_TABLE = 200
_LONGEST_ARGUMENT = 100_000

_LITERAL = r"""'(?:\\.[^']*+|[^'\\])'|"(?:\\.|[^"\\])*+\""""
# Without `|` and `{`, there is no closure or item inside.
_VALUE = rf"""(?:[^;|{{'"]++|{_LITERAL}|['"])*+"""
# A pattern that starts with a letter is found far sooner than one that starts with `\b`.
_DATA = re.compile(rf"(?:const|static)(?<!\wconst)(?<!\wstatic) (\w+):[^={{]*+=({_VALUE});", re.S)
_FUNCTION = re.compile(r"fn(?<!\wfn)\s+(\w+)")
_MODULE = re.compile(r"^( *)(?:pub(?:\(.*?\))? )?mod (\w+) \{$", re.MULTILINE)
_CONSTANT = re.compile(
    r"^ *(?:pub(?:\(.*?\))? +)?((?:const|static)(?: +mut)? +(\w+):)", re.MULTILINE
)
_ANONYMOUS = ("{", "r#")


def wanted_paths(expanded: str) -> list[str]:
    """Every body but a table's has one of these in its path. Empty if all are to be dumped."""
    data = {found.start(): found for found in _DATA.finditer(expanded)}
    if sum(len(found[2]) for found in data.values()) < _WORTH_A_FILTER:
        return []
    named = [(found.start(), found[1]) for found in _FUNCTION.finditer(expanded)]
    named += ((c.start(1), c[2]) for c in _CONSTANT.finditer(expanded) if c.start(1) not in data)
    tables = {at: found[1] for at, found in data.items() if len(found[2]) >= _SHORTEST_TABLE}
    avoided = (*tables.values(), *_modules_around(expanded, tables))
    taken = {start for name in avoided for start in _starts(name)}
    paths = (
        name if _is_at_root(expanded, at) else f"::{_free_start(name, taken)}" for at, name in named
    )
    return [*_ANONYMOUS, *dict.fromkeys(paths)]


def _modules_around(expanded: str, offsets: Collection[int]) -> Iterator[str]:
    """By their indentation. A mistake costs only time."""
    for found in _MODULE.finditer(expanded):
        end = expanded.find(f"\n{found[1]}}}", found.end())
        if any(found.end() < at < end for at in offsets):
            yield found[2]


def _starts(name: str) -> Iterator[str]:
    return (name[:length] for length in range(1, len(name) + 1))


def _free_start(name: str, taken: Container[str]) -> str:
    return next((start for start in _starts(name) if start not in taken), name)


def _is_at_root(expanded: str, offset: int) -> bool:
    return not expanded[expanded.rfind("\n", 0, offset) + 1].isspace()


def dump_flag(passes: Sequence[str], paths: Sequence[str]) -> str:
    chosen = "|".join(f"{name}&{path}" for name in passes for path in paths)
    is_usable = 0 < len(chosen.encode()) < _LONGEST_ARGUMENT
    return f"-Zdump-mir={chosen if is_usable else '|'.join(passes)}"

"""Tells rustc which bodies to dump, so that it passes over large tables of constants.

A table's MIR is never read, and in a crate with Unicode data it takes as long to print as all the
functions'. `-Zdump-mir` can only name what is wanted, by a part of its path. A function that this
should miss is still found in the outline, and reported as not dumped.

rustc tries every part on every body at every pass, so the parts must be few. A module at the root
that has no table is one part. In the others, beside the table `data::AGES`, `::d` would match too
much, but `::de` stands for both `data::decode` and `data::delete`.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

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
_MODULE = re.compile(r"\n( *+)(?:pub(?:\(.*?\))? )?mod (\w+) \{$", re.MULTILINE)
_CONSTANT = re.compile(r"\n *+(?:pub(?:\(.*?\))? +)?((?:const|static)(?: +mut)? +(\w+):)")
_ANONYMOUS = ("{", "r#")


def wanted_paths(expanded: str) -> list[str]:
    """Every body but a table's has one of these in its path. Empty if all are to be dumped."""
    data = {found.start(): found for found in _DATA.finditer(expanded)}
    if sum(len(found[2]) for found in data.values()) < _WORTH_A_FILTER:
        return []
    named = [(found.start(), found[1]) for found in _FUNCTION.finditer(expanded)]
    named += ((c.start(1), c[2]) for c in _CONSTANT.finditer(expanded) if c.start(1) not in data)
    tables = {at: found[1] for at, found in data.items() if len(found[2]) >= _SHORTEST_TABLE}
    modules = list(_modules(expanded))
    around = [each for each in modules if any(at in each.extent for at in tables)]
    whole = [each for each in modules if each.is_at_root and each not in around]
    avoided = (*tables.values(), *(each.name for each in around))
    taken = {start for name in avoided for start in _starts(name)}
    paths = (
        name if _is_at_root(expanded, at) else f"::{_free_start(name, taken)}"
        for at, name in named
        if _is_at_root(expanded, at) or not any(at in each.extent for each in whole)
    )
    return [*_ANONYMOUS, *(f"{each.name}::" for each in whole), *dict.fromkeys(paths)]


class _Module(NamedTuple):
    name: str
    extent: range
    is_at_root: bool


def _modules(expanded: str) -> Iterator[_Module]:
    """By their indentation. One within another is not at the root, but perhaps in a string."""
    root = range(0)
    for found in _MODULE.finditer(expanded):
        extent = range(found.end(), expanded.find(f"\n{found[1]}}}", found.end()))
        if is_at_root := not found[1] and found.start() not in root:
            root = extent
        yield _Module(found[2], extent, is_at_root)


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

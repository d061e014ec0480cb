"""Tells rustc which bodies to dump, so that it passes over large tables of constants.

A table's MIR is never read, and in a crate with Unicode data it takes as long to print as all the
functions'. `-Zdump-mir` can only name what is wanted, by a part of its path. A function that this
should miss is still found in the outline, and reported as not dumped.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

_WORTH_A_FILTER = 50_000
"""Characters of constant data."""
_LONGEST_ARGUMENT = 100_000

_LITERAL = r"""'(?:\\.[^']*+|[^'\\])'|"(?:\\.|[^"\\])*+\""""
# Without `|` and `{`, there is no closure or item inside.
_DATA = re.compile(rf"\b(?:const|static) \w+:[^={{]*+=((?:{_LITERAL}|[^;|{{])*+);", re.DOTALL)
_FUNCTION = re.compile(r"\bfn\s+(\w+)")
_CONSTANT = re.compile(
    r"^ *(?:pub(?:\(.*?\))? +)?((?:const|static)(?: +mut)? +(\w+):)", re.MULTILINE
)
_ANONYMOUS = ("{", "r#")


def wanted_paths(expanded: str) -> list[str]:
    """Every body but a table's has one of these in its path. Empty if all are to be dumped."""
    data = {found.start(): len(found[1]) for found in _DATA.finditer(expanded)}
    if sum(data.values()) < _WORTH_A_FILTER:
        return []
    named = [(found.start(), found[1]) for found in _FUNCTION.finditer(expanded)]
    named += ((c.start(1), c[2]) for c in _CONSTANT.finditer(expanded) if c.start(1) not in data)
    paths = (name if _is_at_root(expanded, at) else f"::{name}" for at, name in named)
    return [*_ANONYMOUS, *dict.fromkeys(paths)]


def _is_at_root(expanded: str, offset: int) -> bool:
    return not expanded[expanded.rfind("\n", 0, offset) + 1].isspace()


def dump_flag(passes: Sequence[str], paths: Sequence[str]) -> str:
    chosen = "|".join(f"{name}&{path}" for name in passes for path in paths)
    is_usable = 0 < len(chosen.encode()) < _LONGEST_ARGUMENT
    return f"-Zdump-mir={chosen if is_usable else '|'.join(passes)}"

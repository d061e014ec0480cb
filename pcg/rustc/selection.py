"""Picks functions by what a user types: a path, the end of one, or a glob."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from pcg.errors import InputError
from pcg.rustc.syntax.text import bare_path

_CLOSURES = re.compile(r"(?:::\{\w+#\d+\})+$")
_TRAIT_IMPL = re.compile(r"((?:[\w#]+::)*)<(.*) as (.*)>(::.*)")


def select_names(names: Sequence[str], patterns: Sequence[str]) -> set[str]:
    if not patterns:
        return set(names)
    spellings = {name: _spellings(name) for name in names}
    chosen: set[str] = set()
    for pattern in patterns:
        wanted = _normalise(pattern)
        # `crate::` anchors a path, to tell `f` from `m::f`.
        found = {name for name in names if any(_matches(each, wanted) for each in spellings[name])}
        if not found:
            raise InputError(_no_match(pattern, names))
        chosen |= found
    closures = tuple(f"{name}::{{" for name in chosen)
    return chosen | {name for name in names if name.startswith(closures)}


def _normalise(path: str) -> str:
    return re.sub(r"\br#|\s+(?![\w])|(?<![\w])\s+", "", path)


def _spellings(name: str) -> set[str]:
    """`m::<A<u8> as B>::f` also goes by `<m::A as B>::f`, `m::A::f` and so on."""
    forms = {name}
    if impl := _TRAIT_IMPL.fullmatch(name):
        module, type_, trait, method = impl.groups()
        forms |= {f"<{module}{type_} as {trait}>{method}", f"{module}{type_}{method}"}
    forms |= {bare_path(form) for form in forms}
    return {f"crate::{_normalise(form)}" for form in forms}


def _matches(path: str, pattern: str) -> bool:
    if path == pattern or path.endswith(f"::{pattern}"):
        return True
    is_glob = any(sign in pattern for sign in "*?[")
    return is_glob and (fnmatchcase(path, f"*::{pattern}") or fnmatchcase(path, pattern))


def _no_match(pattern: str, names: Sequence[str]) -> str:
    from difflib import SequenceMatcher  # Only this error needs it.

    def likeness(name: str) -> float:
        tail = "::".join(name.split("::")[-pattern.count("::") - 1 :])
        return SequenceMatcher(None, pattern.lower(), tail.lower()).ratio()

    functions = [name for name in names if not _CLOSURES.search(name)]
    ranked = sorted(functions, key=likeness, reverse=True)[:5]
    if not ranked:
        return f"no function matches `{pattern}`: the crate has no functions."
    near = [name for name in ranked if likeness(name) >= 0.6]
    listed = ", ".join(f"`{name}`" for name in near or ranked)
    advice = f"Did you mean {listed}?" if near else f"The nearest names are {listed}."
    return f"no function matches `{pattern}`. {advice}"

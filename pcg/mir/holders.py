"""The functions that the stand-in for Prusti's macros writes only to hold clauses."""

from __future__ import annotations

import re

from attrs import frozen

from pcg.mir.callees import ItemUse
from pcg.mir.definitions import Substitution

HOLDER_PREFIX = "spec_9c41e7_"
"""Starts the name of each. The front end refuses a crate in which it starts another's."""

_HOLDER = re.compile(rf"{HOLDER_PREFIX}refined\d+_(.*)")


@frozen
class Refinement:
    """A `#[refine_spec]` that a use of a function may have."""

    holder: str
    """The function that has its clauses, and its bounds."""
    names: Substitution
    use: ItemUse | None
    """The same use, of the holder. None for that of an `#[extern_spec]`, which has no path."""


def refined_name(holder: str) -> str | None:
    """Of the function that a holder refines. Both are without their paths."""
    found = _HOLDER.fullmatch(holder)
    return found[1] if found else None


def without_bounds(holder: str) -> str:
    """The name of the holder that has only the function's own bounds."""
    return f"{HOLDER_PREFIX}refined0_{refined_name(holder)}"

"""`#[refine_spec]`: clauses that count only for the generic arguments that meet its bounds.

#[trusted]
#[refine_spec(where T: Copy, [pure])]       // `first::<u8>` is pure, `first::<String>` is not
fn first<T>(pair: (T, T)) -> T
"""

from __future__ import annotations

import re

from attrs import evolve, frozen

from pcg.mir.callees import ItemUse
from pcg.mir.definitions import Substitution
from pcg.specs.contracts import Marker, WrittenContract
from pcg.specs.markers import HOLDER_PREFIX

_HOLDER = re.compile(rf"{HOLDER_PREFIX}refined\d+_(.*)")


@frozen
class Refinement:
    """One that a use of a function may have."""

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


def refine(base: WrittenContract, refinements: list[WrittenContract]) -> WrittenContract:
    """Their preconditions take the place of the function's own. All else is added."""
    added = [c for each in refinements for c in each.clauses if c.marker is not Marker.SUBJECT]
    is_replaced = any(clause.marker is Marker.REQUIRES for clause in added)
    kept = (c for c in base.clauses if not (is_replaced and c.marker is Marker.REQUIRES))
    return evolve(
        base,
        clauses=(*kept, *added),
        parameters=refinements[0].parameters,
        vouched_by="`#[refine_spec]`",
    )

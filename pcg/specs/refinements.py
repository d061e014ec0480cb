"""`#[refine_spec]`: clauses that count only for the generic arguments that meet its bounds.

#[trusted]
#[refine_spec(where T: Copy, [pure])]       // `first::<u8>` is pure, `first::<String>` is not
fn first<T>(pair: (T, T)) -> T
"""

from __future__ import annotations

from attrs import evolve

from pcg.specs.contracts import Marker, WrittenContract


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

"""Opens the specifications of a compiled crate."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from pcg.rustc.crate import Function, specified_bodies

if TYPE_CHECKING:
    from pcg.specs.catalogue import Bodies, Catalogue


def specifications_of(function: Function) -> Catalogue | None:
    """Those of its whole crate, if that has any that are kept."""
    bodies = specified_bodies(function)
    return _catalogue(bodies) if bodies else None


@lru_cache(maxsize=4)
def _catalogue(bodies: Bodies) -> Catalogue:
    from pcg.specs.catalogue import Catalogue  # Most crates never need it.

    return Catalogue(bodies)

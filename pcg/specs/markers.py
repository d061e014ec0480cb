"""Recognises the calls that the stand-in's macros write."""

from __future__ import annotations

from pcg.mir import statements as mir
from pcg.specs.contracts import Marker

CRATE = "prusti_contracts"
HOLDER_PREFIX = "prusti_spec_"
"""Starts the name of a function that exists only to hold clauses."""

_MARKERS = {marker.value: marker for marker in Marker}


def marker_name(statement: mir.Statement) -> str | None:
    """Of a call to a function of `prusti_contracts::spec`."""
    callee = statement.callee if isinstance(statement, mir.Call) else None
    path = callee.item.path if callee else None
    # Through a crate that passes the stand-in on, rustc prints a longer path.
    is_ours = path is not None and CRATE in (path.crate, *path.segments[-3:-2])
    return path.name if path and is_ours and path.segments[-2:-1] == ("spec",) else None


def final_marker(statement: mir.Statement) -> Marker | None:
    return _MARKERS.get(marker_name(statement) or "")

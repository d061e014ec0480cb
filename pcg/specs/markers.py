"""Says which kind of clause a call ends."""

from __future__ import annotations

from pcg.mir import statements as mir
from pcg.mir.markers import marker_name
from pcg.specs.contracts import Marker

_MARKERS = {marker.value: marker for marker in Marker}


def final_marker(statement: mir.Statement) -> Marker | None:
    return _MARKERS.get(marker_name(statement) or "")

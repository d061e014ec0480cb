"""The demands of listed functions that have nothing to do with iterators."""

from __future__ import annotations

from collections.abc import Callable

from viper_encoder.values.evaluate import room
from viper_encoder.values.evaluate.run import Run, Site


def _outputs(run: Run, site: Site) -> None:
    assert site.callee
    room.assume(run, site.callee.item.path.name, "the standard stream can be written to")


DEMANDS: dict[str, Callable[..., None]] = {"outputs": _outputs}

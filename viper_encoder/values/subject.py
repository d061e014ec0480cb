"""What the value encoder is given."""

from __future__ import annotations

from collections.abc import Callable

from attrs import frozen

from pcg.errors import UnsupportedError
from pcg.mir.body import Body
from pcg.specs.catalogue import Catalogue
from viper_encoder.report.snippet import Source


@frozen
class ProofSubject:
    """A function to prove, with its surroundings."""

    body: Body
    sibling: Callable[[str], Body | None]
    source: Source
    catalogue: Catalogue | None = None
    """None if its crate has no specifications."""

    def body_of(self, function: str) -> Body | None:
        """Another of its crate, if that can be read."""
        try:
            return self.sibling(function)
        except UnsupportedError:
            return None

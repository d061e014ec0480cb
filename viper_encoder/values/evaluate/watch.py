"""A closure whose checks are due in a run of the function that makes it."""

from __future__ import annotations

from attrs import define

from pcg.mir.statements import BlockId
from pcg.mir.types import Kind, Type


@define(eq=False)
class Watch:
    function: str
    """The name of its body."""
    text: str
    """Of its type."""
    blocks: frozenset[BlockId] = frozenset()
    """Those of its maker in which a value holds it. What comes after them need not be run."""
    calls: int = 0
    """Those that were seen through."""
    is_lost: bool = False
    """Whether it may have a call that the run has not seen."""

    def is_in(self, *types: Type | None) -> bool:
        parts = (part for each in types if each for part in each.walk())
        return any(part.kind is Kind.CLOSURE and part.text == self.text for part in parts)

    def lose(self, *types: Type | None) -> None:
        """Values of these types go where the run does not follow."""
        self.is_lost |= self.is_in(*types)

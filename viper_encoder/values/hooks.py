"""The points at which specifications take part in a run. By themselves these do nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from pcg.mir.places import Local
from pcg.mir.statements import BlockId
from viper_encoder import silver as v
from viper_encoder.values.symbolic import Value

if TYPE_CHECKING:
    from viper_encoder.values.run import CallFrame, Run, Site
    from viper_encoder.values.walk import Edge


class Hooks:
    """One object serves one run. A counterexample needs a run of its own."""

    needs_run = False
    """Whether there may be something to prove in a body that has no check of its own."""
    trusts_body = False
    """Whether nothing is to be proved of the code."""

    def kept(self, function: str) -> Mapping[BlockId, Iterable[Local]]:
        """For blocks of a function, the locals that `arrive` reads there."""
        return {}

    def enter(self, run: Run, frame: CallFrame, arguments: Sequence[Value]) -> None:
        """Only for the function that is being proved, as is `leave`."""

    def leave(self, run: Run, frame: CallFrame, arguments: Sequence[Value], result: Value) -> None:
        """Once, after all returns have been joined. The arguments have their values on entry."""

    def arrive(self, run: Run, frame: CallFrame, block: BlockId) -> None:
        """Before each block, also of a callee that is seen through."""

    def loop(self, run: Run, frame: CallFrame, head: BlockId) -> list[Edge] | None:
        """Runs a loop that has a written invariant, and gives the edges that leave it."""
        return None

    def call(self, run: Run, site: Site) -> Value | None:
        """The result, if the callee has a contract. It is asked before anything else is tried."""
        return None

    def doubt(self, run: Run) -> None:
        """Where code runs that is not followed."""

    def declarations(self) -> Sequence[v.Declaration]:
        """What its terms refer to."""
        return ()

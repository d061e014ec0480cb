"""The points at which specifications take part in a run. By themselves these do nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from pcg.mir import statements as mir
from pcg.mir.places import Local, Place
from pcg.mir.statements import BlockId
from pcg.mir.types import Type
from viper_encoder import silver as v
from viper_encoder.values.symbolic import MOVED, Value

if TYPE_CHECKING:
    from viper_encoder.values.routine import Point
    from viper_encoder.values.run import CallFrame, Run, Site
    from viper_encoder.values.walk import Edge


Part = tuple[Value, Type | None]


class Keeping:
    """What types' invariants ask of a run. Types are those of the function that is being proved."""

    def concerns(self, type_: Type) -> bool:
        return False

    def hides(self, value: Value, type_: Type) -> None:
        """The value is cast, or given to code that is no callee."""

    def builds(self, whole: Type, aggregate: mir.Aggregate, parts: Sequence[Part]) -> None:
        """Before the parts are put together."""

    def names(self, constant: mir.Constant, type_: Type, value: Value) -> None:
        """The value is the constant's."""

    def lends(self, frame: CallFrame, place: Place, borrow: Value | None) -> None:
        """None stands for a raw pointer."""

    def stores(self, frame: CallFrame, place: Place, value: Value, type_: Type | None) -> None:
        """Before the place is written."""

    def passes(self, site: Site) -> v.Expression:
        """Gives the condition under which the call's result keeps its invariants."""
        return v.TRUE

    def receives(self, value: Value, type_: Type, condition: v.Expression = v.TRUE) -> None:
        """The value comes from code that has shown its invariants."""

    def vacancy(self, value: Value, type_: Type) -> Value:
        """What is left where a part of a local has been moved out."""
        return MOVED

    def dies(self, frame: CallFrame, local: Local, value: Value, at: Point | None) -> v.Expression:
        """Gives the condition under which its borrows are resolved."""
        return v.TRUE

    def discards(self, frame: CallFrame, place: Place) -> None:
        """What the place holds is dropped or overwritten."""

    def leaves_block(self, frame: CallFrame, block: BlockId) -> None:
        """Before its terminator."""


class Hooks:
    """One object serves one run. A counterexample needs a run of its own."""

    keeping = Keeping()
    needs_run = False
    """Whether there may be something to prove in a body that has no check of its own."""
    trusts_body = False
    """Whether nothing is to be proved of the code."""

    def concerns(self, type_: Type) -> bool:
        """Whether a value of the type may have a part with an invariant."""
        return False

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

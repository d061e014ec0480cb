"""Borrows and calls, as statements that still know what they stand for.

They stay so while `reborrows` may merge them. Only then does each get its method.
"""

from __future__ import annotations

from collections.abc import Iterator

from attrs import evolve, field, frozen

from pcg.graph.annotations import Contract
from pcg.graph.edges import Share
from pcg.graph.nodes import Node
from pcg.mir.callees import ItemUse
from pcg.mir.types import Type
from viper_encoder import silver as v
from viper_encoder.encode.names import callee_name


@frozen
class BorrowCall(v.Call):
    """An argument for each share, whose amount is a plain number. A constant has no shares."""

    shares: tuple[Share, ...] = field(kw_only=True)
    target: Node = field(kw_only=True)

    def needs_whole(self) -> Iterator[bool]:
        return (share.amount == 1 for share in self.shares)


@frozen
class CalleeCall(v.Call):
    """Its arguments are the operands that own memory, then the addresses of all that is `lent`."""

    callee: ItemUse | str = field(kw_only=True)
    """A word stands for unknown code."""
    contract: Contract = field(kw_only=True)
    operands: tuple[Type, ...] = field(kw_only=True)
    result: Type | None = field(kw_only=True)
    lent: tuple[tuple[Node, Share], ...] = field(kw_only=True)
    """Each share with the input of the contract that it stands in for."""

    @property
    def title(self) -> str:
        return self.callee if isinstance(self.callee, str) else callee_name(self.callee)

    @property
    def is_idle(self) -> bool:
        """Whether its contract would be empty, as for `u32::max(a, b)`."""
        return not (self.arguments or self.targets)

    def needs_whole(self) -> Iterator[bool]:
        yield from (True for _ in self.operands)
        yield from (share.amount == 1 for _, share in self.lent)

    def passing(self, borrow: BorrowCall) -> CalleeCall | None:
        """The call with the borrow's sources in place of its target, if that is lent to it."""
        addresses = self.arguments[len(self.operands) :]
        if borrow.targets[0] not in addresses:
            return None
        index = addresses.index(borrow.targets[0])
        at, (node, _) = len(self.operands) + index, self.lent[index]
        shares = ((node, share) for share in borrow.shares)
        return evolve(
            self,
            arguments=(*self.arguments[:at], *borrow.arguments, *self.arguments[at + 1 :]),
            lent=(*self.lent[:index], *shares, *self.lent[index + 1 :]),
        )


def returned_nodes(contract: Contract) -> list[Node]:
    """The outputs, and the tokens by which one wand feeds another."""
    targets = (node for edge in contract.edges for node in edge.targets)
    return list(dict.fromkeys([*contract.outputs, *targets]))

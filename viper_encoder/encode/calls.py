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


@frozen(slots=False)
class BorrowCall(v.Call):
    """An argument for each share, whose amount is a plain number. A constant has no shares."""

    shares: tuple[Share, ...] = field(kw_only=True)
    target: Node = field(kw_only=True)

    def needs_whole(self) -> Iterator[bool]:
        return (share.amount == 1 for share in self.shares)


@frozen(slots=False)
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

    def needs_whole(self) -> Iterator[bool]:
        yield from (True for _ in self.operands)
        yield from (share.amount == 1 for _, share in self.lent)

    @property
    def only_looks(self) -> bool:
        """Whether it gives back at once all that it gets, and nothing else, as `v.len()` does."""
        return not (self.operands or self.targets)

    def as_borrow(self) -> BorrowCall | None:
        """The borrow that it gives, if it gives nothing else, as with `v.iter()`."""
        outputs, edges = self.contract.outputs, self.contract.edges
        if self.operands or self.result or len(self.targets) != 1 or len(edges) > 1:
            return None
        blocked = [
            (share, address)
            for source in (edges[0].sources if edges else ())
            for (node, share), address in zip(self.lent, self.arguments, strict=True)
            if node == source
        ]
        return BorrowCall(
            "borrow",
            tuple(address for _, address in blocked),
            self.targets,
            shares=tuple(share for share, _ in blocked),
            target=outputs[0],
            origin=self.origin,
        )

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

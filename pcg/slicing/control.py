"""Control dependence: which branches decide whether a block runs.

A branch whose other side only panics decides nothing: if the code after it runs at all, the branch
made no difference to it.
"""

from __future__ import annotations

from collections.abc import Mapping

from pcg.mir.control_flow import ControlFlow
from pcg.mir.statements import BlockId

_EXIT: BlockId = -1


def deciding_blocks(cfg: ControlFlow) -> dict[BlockId, set[BlockId]]:
    """For each block, those whose last statement decides on it directly."""
    successors = _towards_exit(cfg)
    after = _postdominators(cfg, successors)
    deciding: dict[BlockId, set[BlockId]] = {block: set() for block in cfg.order}
    for block, targets in successors.items():
        for target in targets if len(targets) > 1 else ():
            while target != after[block]:
                deciding[target].add(block)
                target = after[target]
    # On the way to a panic, every step counts.
    for block in cfg.diverging:
        deciding[block].update(cfg.entries[block])
    return deciding


def _towards_exit(cfg: ControlFlow) -> dict[BlockId, list[BlockId]]:
    """The edges without those to a panic. A loop that nothing leaves gets one to the exit."""
    successors = {
        block: [each for each in cfg.successors[block] if each not in cfg.diverging] or [_EXIT]
        for block in cfg.order
        if block not in cfg.diverging
    }
    for head, blocks in cfg.loops.items():
        if all(target in blocks for block in blocks for target in successors[block]):
            successors[head].append(_EXIT)
    return successors


def _postdominators(
    cfg: ControlFlow, successors: Mapping[BlockId, list[BlockId]]
) -> dict[BlockId, BlockId]:
    """For each block, the nearest other one that every path from it to the exit passes."""
    after, depth = {}, {_EXIT: 0}
    # A breadth-first search from the exit gives a first tree, which is then raised until it holds.
    order = [_EXIT]
    for block in order:
        around = cfg.order if block == _EXIT else (*cfg.entries[block], *cfg.latches.get(block, ()))
        for source in around:
            if source not in depth and block in successors.get(source, ()):
                after[source], depth[source] = block, len(order)
                order.append(source)

    def meet(one: BlockId, other: BlockId) -> BlockId:
        while one != other:
            one, other = (after[one], other) if depth[one] > depth[other] else (one, after[other])
        return one

    changed = True
    while changed:
        changed = False
        for block in order[1:]:
            nearest = after[block]
            for target in successors[block]:
                nearest = meet(nearest, target)
            changed |= nearest != after[block]
            after[block] = nearest
    return after

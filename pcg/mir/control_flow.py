"""The shape of a body's control flow: order, predecessors and natural loops."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from attrs import evolve, frozen

from pcg.errors import UnsupportedError
from pcg.mir.body import Body
from pcg.mir.statements import BlockId, Goto, Return, Statement
from pcg.mir.uses import cleanup_of, successors_of


@frozen
class ControlFlow:
    order: tuple[BlockId, ...]
    """Reverse postorder: every edge but a back edge goes forward in it."""
    rank: Mapping[BlockId, int]
    successors: Mapping[BlockId, tuple[BlockId, ...]]
    entries: Mapping[BlockId, tuple[BlockId, ...]]
    """Each block's predecessors, back edges aside."""
    latches: Mapping[BlockId, tuple[BlockId, ...]]
    """For each loop head, the blocks that jump back to it."""
    loops: Mapping[BlockId, frozenset[BlockId]]
    """For each loop head, the blocks of its loop."""
    diverging: frozenset[BlockId]
    """The blocks from which every path ends in a panic or `unreachable`."""


def with_cleanup(body: Body) -> Body:
    """The body with the cleanup blocks that can run among its own."""
    blocks = dict(body.blocks)
    pending = list(blocks.values())
    while pending:
        for target in _exits(pending.pop().statements[-1]):
            if target not in blocks:
                blocks[target] = body.cleanup[target]
                pending.append(blocks[target])
    return evolve(body, blocks=dict(sorted(blocks.items())))


def _exits(terminator: Statement) -> tuple[BlockId, ...]:
    """The cleanup comes last. That of a `Goto` is only the borrow checker's pretence."""
    cleanup = None if isinstance(terminator, Goto) else cleanup_of(terminator)
    return successors_of(terminator) + (() if cleanup is None else (cleanup,))


def control_flow(body: Body) -> ControlFlow:
    successors = {
        number: tuple(target for target in _exits(block.statements[-1]) if target in body.blocks)
        for number, block in body.blocks.items()
    }
    order = _reverse_postorder(successors)
    rank = {block: position for position, block in enumerate(order)}
    entries: dict[BlockId, list[BlockId]] = {block: [] for block in order}
    latches: dict[BlockId, list[BlockId]] = {}
    for block in order:
        for target in successors[block]:
            forward = rank[target] > rank[block]
            (entries[target] if forward else latches.setdefault(target, [])).append(block)
    predecessors = {block: entries[block] + latches.get(block, []) for block in order}
    loops = {head: _reaching(tails, predecessors, {head}) for head, tails in latches.items()}
    for head, blocks in loops.items():
        if any(rank[block] < rank[head] for block in blocks):
            raise UnsupportedError("irreducible control flow", body.blocks[head].spans[0])
    ends = [b for b in order if b in loops or isinstance(body.blocks[b].statements[-1], Return)]
    return ControlFlow(
        order,
        rank,
        successors,
        {block: tuple(sources) for block, sources in entries.items()},
        {head: tuple(tails) for head, tails in latches.items()},
        loops,
        frozenset(order) - _reaching(ends, predecessors, set()),
    )


def _reverse_postorder(successors: Mapping[BlockId, tuple[BlockId, ...]]) -> tuple[BlockId, ...]:
    # Visiting the highest block first leaves the result close to source order.
    finished = []
    seen = {0}
    stack = [(0, sorted(successors[0]))]
    while stack:
        block, pending = stack[-1]
        if not pending:
            finished.append(block)
            stack.pop()
        elif (target := pending.pop()) not in seen:
            seen.add(target)
            stack.append((target, sorted(successors[target])))
    return tuple(reversed(finished))


def _reaching(
    ends: Iterable[BlockId], predecessors: Mapping[BlockId, list[BlockId]], found: set[BlockId]
) -> frozenset[BlockId]:
    """The blocks that reach one of `ends` without passing one that is already `found`."""
    pending = list(ends)
    while pending:
        if (block := pending.pop()) not in found:
            found.add(block)
            pending.extend(predecessors[block])
    return frozenset(found)

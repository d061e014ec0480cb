"""The calls that the stand-in for Prusti's macros writes, and a body without them."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import evolve

from pcg.mir import statements as mir
from pcg.mir.body import Block, Body
from pcg.mir.uses import cleanup_of, successors_of

CRATE = "prusti_contracts"
MODULE = "spec_9c41e7"
"""That of the markers. The front end refuses a crate that gives this name to anything else."""


def marker_name(statement: mir.Statement) -> str | None:
    """Through a crate that passes the stand-in on, the path is longer, so only its end counts."""
    callee = statement.callee if isinstance(statement, mir.Call) else None
    is_ours = callee is not None and callee.item.path.segments[-2:-1] == (MODULE,)
    return callee.item.path.name if callee and is_ours else None


def clause_branches(body: Body) -> Iterator[tuple[mir.BlockId, mir.BlockId, mir.Switch]]:
    """Of each `if branch() { .. }`: the block with the call, the next one, and its switch."""
    for number, block in body.blocks.items():
        call = block.statements[-1]
        if isinstance(call, mir.Call) and call.target is not None and marker_name(call) == "branch":
            switch = body.blocks[call.target].statements[-1]
            assert isinstance(switch, mir.Switch)
            yield number, call.target, switch


def without_clauses(body: Body) -> Body:
    """The code alone. Blocks and statements keep their numbers."""
    blocks = dict(body.blocks)
    for call, test, switch in (branches := list(clause_branches(body))):
        blocks[call] = _jumping(blocks[call], test)
        blocks[test] = _jumping(blocks[test], switch.cases[0][1])
    if not branches:
        return body
    every = {**blocks, **body.cleanup}
    kept, pending = set(), [0]
    while pending:
        if (number := pending.pop()) not in kept:
            kept.add(number)
            last = every[number].statements[-1]
            pending += [*successors_of(last), *filter(None, [cleanup_of(last)])]
    facts = body.regions
    return evolve(
        body,
        blocks={number: block for number, block in blocks.items() if number in kept},
        cleanup={number: block for number, block in body.cleanup.items() if number in kept},
        regions=evolve(
            facts,
            outlives_at={at: each for at, each in facts.outlives_at.items() if at.block in kept},
            live_at_drop={at: each for at, each in facts.live_at_drop.items() if at.block in kept},
            loans=tuple(loan for loan in facts.loans if loan.location.block in kept),
        ),
    )


def _jumping(block: Block, target: mir.BlockId) -> Block:
    return evolve(block, statements=(*block.statements[:-1], mir.Goto(target)))

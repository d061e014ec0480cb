"""Follows the effects through a body: which statements and arguments each cell may depend on.

A set of them is an integer, with a bit for each argument and then one for each statement.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from pcg.analysis.engine import Analysis
from pcg.graph.nodes import RemoteNode
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import Local
from pcg.slicing.cells import Cell
from pcg.slicing.control import deciding_blocks
from pcg.slicing.effects import Effect, Effects

Causes = int
_Memory = dict[Cell, Causes]


class Dependence:
    def __init__(self, analysis: Analysis) -> None:
        self.body = body = analysis.body
        self._cfg = cfg = analysis.context.cfg
        self.effects = Effects(analysis)
        self._deciding = deciding_blocks(cfg)
        self._steps: dict[s.BlockId, list[tuple[Location, Causes, Effect]]] = {}
        self.bits: dict[Location, Causes] = {}
        """That of each statement that reads or writes anything."""
        for block in cfg.order:
            steps = self._steps[block] = []
            for index in range(len(body.blocks[block].statements)):
                effect = self.effects.of(at := Location(block, index))
                if effect.reads or effect.writes:
                    self.bits[at] = 1 << body.argument_count + 1 + len(self.bits)
                steps.append((at, self.bits.get(at, 0), effect))
        self.causes: dict[Location, Causes] = {}
        """All that a statement's reads depend on, and that decides whether it runs."""
        self._entries: dict[s.BlockId, _Memory] = {0: self._at_entry(analysis)}
        self._decisions: dict[s.BlockId, Causes] = {}
        self._solve()

    def _at_entry(self, analysis: Analysis) -> _Memory:
        arguments = self.body.arguments
        lent = (node for node in analysis.contract.inputs if isinstance(node, RemoteNode))
        roots: list[tuple[Local | RemoteNode, Local]] = [(local, local) for local in arguments]
        roots += [(node, node.local) for node in lent if node.local in arguments]
        cells = self.effects.cells
        return {cell: 1 << local for root, local in roots for cell in cells.of(root).range}

    def _solve(self) -> None:
        changed = True
        while changed:
            changed = False
            for block in self._cfg.order:
                memory = dict(self._entries[block])
                for _ in self._run(block, memory):
                    pass
                last, bit, _ = self._steps[block][-1]
                is_branch = len(self._cfg.successors[block]) > 1
                decision = self.control(block) | (
                    self.causes.get(last, 0) | bit if is_branch else 0
                )
                has_grown = decision != self._decisions.get(block, 0)
                self._decisions[block] = decision
                for target in self._cfg.successors[block]:
                    has_grown |= _merge(self._entries.setdefault(target, {}), memory)
                changed |= has_grown and bool(self._cfg.loops)

    def effect(self, at: Location) -> Effect:
        return self._steps[at.block][at.statement][2]

    def control(self, block: s.BlockId) -> Causes:
        return _union(self._decisions.get(each, 0) for each in self._deciding[block])

    def _run(self, block: s.BlockId, memory: _Memory) -> Iterator[Location]:
        """Changes `memory` statement by statement, and stops before each."""
        control = self.control(block)
        for at, bit, effect in self._steps[block]:
            yield at
            for cell in effect.forgets:
                memory.pop(cell, None)
            if not bit:
                continue
            self.causes[at] = _read(memory, effect.reads) | control
            written = [_read(memory, write.reads) | control | bit for write in effect.writes]
            for write, causes in zip(effect.writes, written, strict=True):
                for cell in write.cells:
                    memory[cell] = causes if write.replaces else causes | memory.get(cell, 0)

    def before(self, at: Location, cells: Iterable[Cell]) -> Causes:
        """What the cells may depend on just before a statement."""
        memory = dict(self._entries[at.block])
        next(each for each in self._run(at.block, memory) if each == at)
        return _read(memory, cells)

    def arguments_in(self, causes: Causes) -> list[Local]:
        return [local for local in self.body.arguments if causes >> local & 1]

    def statements_in(self, causes: Causes) -> list[Location]:
        return [at for at, bit in self.bits.items() if causes & bit]


def _union(sets: Iterable[Causes]) -> Causes:
    found = 0
    for each in sets:
        found |= each
    return found


def _read(memory: _Memory, cells: Iterable[Cell]) -> Causes:
    return _union(memory.get(cell, 0) for cell in cells)


def _merge(into: _Memory, memory: _Memory) -> bool:
    """Whether that added anything."""
    has_grown = False
    for cell, causes in memory.items():
        if causes | (known := into.get(cell, 0)) != known:
            into[cell] = causes | known
            has_grown = True
    return has_grown

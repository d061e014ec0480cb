"""Translates a body's control flow: its blocks, jumps and loops.

The proof knows no values, so any successor of a block may be next, as in rustc's own check.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from attrs import evolve, frozen

from pcg.analysis.join import joins_in
from pcg.mir import statements as s
from pcg.mir.body import Location
from viper_encoder import silver as v
from viper_encoder.encode.annotations import Code, translate_all
from viper_encoder.encode.encoding import Encoding
from viper_encoder.encode.explain import Explainer
from viper_encoder.encode.invariants import invariant, joins_before, whole_state
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.shortcuts import Shortcut
from viper_encoder.encode.statements import encode_statement
from viper_encoder.silver.templates import inhale_instance

_LONGEST_PIECE = 40


class Jump(NamedTuple):
    code: tuple[v.Statement, ...]
    target: Location | None
    """None at a return, and where nothing follows."""
    is_back_edge: bool = False


@frozen
class Piece:
    """A block, or a stretch of a long one. A function can be cut before any piece."""

    code: tuple[v.Statement, ...]
    exits: tuple[Jump, ...]
    origin: Origin
    """Of its last statement."""


def point_name(location: Location) -> str:
    return f"bb{location.block}" + (f"_{location.statement}" if location.statement else "")


class BlockEncoder:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._analysis = encoding.analysis
        self._cfg = encoding.context.cfg
        self._skips_empty_blocks = Shortcut.EMPTY_BLOCKS in encoding.shortcuts
        self._pieces: dict[Location, Piece] = {}
        self.explainer = Explainer(encoding.analysis)
        self.choices: set[str] = set()
        """The variables that say which way to go."""

    def pieces(self) -> dict[Location, Piece]:
        """In reverse postorder, without those that a jump can skip."""
        blocks = (block for block in self._cfg.order if block == 0 or not self._is_dead_end(block))
        self._pieces = {start: piece for block in blocks for start, piece in self._split(block)}
        if not self._skips_empty_blocks:
            return self._pieces
        for start, piece in reversed(self._pieces.items()):
            exits = self._past_empty_pieces(piece.exits)
            # An arm that just panics has nothing to prove.
            exits = tuple(each for each in exits if not self._only_stops(each)) or exits[:1]
            self._pieces[start] = evolve(piece, exits=exits)
        reached: set[Location | None] = {Location(0, 0)}
        for start, piece in self._pieces.items():
            if start in reached:
                reached.update(each.target for each in piece.exits)
        return {start: piece for start, piece in self._pieces.items() if start in reached}

    def _past_empty_pieces(self, exits: Sequence[Jump]) -> tuple[Jump, ...]:
        """Tests that need no proof become one choice among the places that they lead to.

        `matches!(c, 'a'..='z' | '0'..='9')` has four tests and five paths, but two outcomes.
        """
        result = dict.fromkeys(exits)
        for jump in exits:
            if jump.target is None or jump.target.statement or self._is_head(jump.target):
                continue
            piece = self._pieces[jump.target]
            if piece.code or any(each.code for each in piece.exits):
                continue
            further = [Jump(jump.code, each.target) for each in piece.exits]
            # The exits of a join would be repeated for each way into it.
            is_join = len(self._cfg.entries[jump.target.block]) > 1
            added = sum(each not in result for each in further)
            if added <= 1 or not (jump.code or is_join):
                del result[jump]
                result.update(dict.fromkeys(further))
        return tuple(result)

    def _only_stops(self, jump: Jump) -> bool:
        if jump.code or jump.target is None or self._is_head(jump.target):
            return False
        match self._pieces[jump.target]:
            case Piece((), (Jump((v.Inhale(),), None),)):
                return True
        return False

    def _split(self, block: s.BlockId) -> Iterator[tuple[Location, Piece]]:
        start, code = Location(block, 0), Code()
        joins_at = partial(joins_before, self._analysis)
        origin, joins = self.explainer.at(start), joins_at(start)
        for index in range(len(self._encoding.body.blocks[block].statements)):
            location = Location(block, index)
            # Where the last borrow that depends on a join has expired, a cut is cheapest.
            if len(code) >= _LONGEST_PIECE or (code and joins and joins_at(location) < joins):
                yield start, Piece(tuple(code), (Jump((), location),), origin)
                start, code, joins = location, [], joins_at(location)
            origin = self.explainer.at(location)
            code += encode_statement(self._encoding, location, origin)
        yield start, Piece(tuple(code), self._exits(block, origin), origin)

    def _exits(self, block: s.BlockId, origin: Origin) -> tuple[Jump, ...]:
        if isinstance(self._encoding.body.blocks[block].statements[-1], s.Return):
            return (Jump((v.SmokePoint(origin=origin),), None),)
        targets = [each for each in self._cfg.successors[block] if not self._is_dead_end(each)]
        if not targets:
            return (Jump((evolve(inhale_instance("panic"), origin=origin),), None),)
        return tuple(self._jump(block, target, origin) for target in dict.fromkeys(targets))

    def _is_dead_end(self, block: s.BlockId) -> bool:
        """Whether the block is `unreachable`, and has no fake read that needs a capability."""
        return self._skips_empty_blocks and all(
            isinstance(statement, s.Nop | s.Unreachable)
            or (isinstance(statement, s.FakeRead) and not self._has_annotations(block, index))
            for index, statement in enumerate(self._encoding.body.blocks[block].statements)
        )

    def _has_annotations(self, block: s.BlockId, index: int) -> bool:
        phases = self._analysis.phases.get(Location(block, index), ())
        return any(phase.annotations for phase in phases)

    def _jump(self, source: s.BlockId, target: s.BlockId, origin: Origin) -> Jump:
        start, code = Location(target, 0), Code()
        if (edge := self._analysis.on_edges.get((source, target))) is not None:
            code = translate_all(self._encoding, edge.annotations, origin)
        if source in self._cfg.latches.get(target, ()):
            return Jump((*code, v.SmokePoint(origin=origin)), start, is_back_edge=True)
        state = self._analysis.block_states[target]
        if edge is not None and (self._is_head(start) or target in joins_in(state)):
            flag = self._encoding.variables.flag(target)
            code.append(v.Assign(flag, v.Integer(source), origin=origin))
        return Jump(tuple(code), start)

    def _is_head(self, start: Location) -> bool:
        return start.statement == 0 and start.block in self._cfg.loops

    def lay_out(self, pieces: Mapping[Location, Piece], cuts: Collection[Location]) -> Code:
        """The whole body. The label of a cut has the whole state there as its invariant."""
        code: Code = []
        for start, piece in pieces.items():
            code += self._opening(start, is_cut=start in cuts)
            code += piece.code
            code += self._branch(piece)
        return [*code, v.Label(self.label(None))]

    def label(self, location: Location | None, suffix: str = "") -> str:
        name = "end" if location is None else point_name(location) + suffix
        return self._encoding.names.claim(("label", name), name)

    def _opening(self, start: Location, *, is_cut: bool) -> Code:
        code: Code = []
        origin, clauses = self.explainer.at(start), list[v.Expression]()
        if self._is_head(start):
            code.append(v.Label(self.label(start, "_entry"), origin=origin))
            code += translate_all(self._encoding, self._analysis.loop_entries[start.block], origin)
            origin = evolve(origin, failure="the loop invariant fails on entry, or on a back edge")
            clauses = [] if is_cut else invariant(self._encoding, start.block)
        if is_cut:
            clauses = whole_state(self._encoding, start)
        return [*code, v.Label(self.label(start), tuple(map(v.Clause, clauses)), origin=origin)]

    def _branch(self, piece: Piece) -> Iterable[v.Statement]:
        # The exit to the earliest piece comes last, where it may need no `goto`.
        origin, (last, *others) = piece.origin, sorted(piece.exits, key=self._rank)
        if others:
            sort = v.BOOL if len(others) == 1 else v.INT
            choice = self._encoding.variables.scratch("branch" if sort == v.BOOL else "arm", sort)
            self.choices.add(choice.name)
            yield self._encoding.rules.unknown(sort).statement(origin, choice)
            for number, other in enumerate(others):
                test = choice if sort == v.BOOL else v.equal(choice, v.Integer(number))
                yield v.If(test, self._leave(other, origin), origin=origin)
        yield from self._leave(last, origin)

    def _rank(self, jump: Jump) -> int:
        if jump.target is None or jump.is_back_edge:
            return len(self._cfg.order)
        return self._cfg.rank[jump.target.block]

    def _leave(self, jump: Jump, origin: Origin) -> tuple[v.Statement, ...]:
        enters_loop = jump.target and self._is_head(jump.target) and not jump.is_back_edge
        label = self.label(jump.target, "_entry" if enters_loop else "")
        return (*jump.code, v.Goto(label, origin=origin))

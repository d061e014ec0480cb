"""Translates the control flow of one method: blocks, jumps, loop invariants and calls of cuts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from attrs import evolve, frozen

from pcg.analysis.join import joins_in
from pcg.mir import statements as s
from pcg.mir.body import Location
from viper_encoder import silver as v
from viper_encoder.encode.annotations import Code, translate_all
from viper_encoder.encode.cuts import Piece, point_name
from viper_encoder.encode.explain import Explainer
from viper_encoder.encode.invariants import invariant
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.scope import Scope
from viper_encoder.encode.statements import encode_statement
from viper_encoder.silver.templates import inhale_instance
from viper_encoder.silver.trees import walk

SourceLines = Callable[[str], Sequence[str]]


@frozen
class Head:
    """How a method is called: the function's own, or one that starts at a cut."""

    name: str
    parameters: tuple[v.Variable, ...]
    results: tuple[v.Variable, ...]
    precondition: tuple[v.Expression, ...]


class BlockEncoder:
    def __init__(self, scope: Scope, source: SourceLines, cuts: Mapping[Location, Head]) -> None:
        self.scope = scope
        self.analysis = scope.analysis
        self.cfg = scope.context.cfg
        self.source = source
        self.cuts = cuts
        self.explainer = Explainer(scope.analysis)
        self._shown: tuple[str, int] | None = None

    def method_body(self, pieces: Sequence[Piece]) -> Code:
        code: Code = []
        for piece in pieces:
            if piece is pieces[0] or not self._is_dead_end(piece.start.block):
                code += self._piece(piece)
        return _tidy([*code, v.Label(self._label("end"))])

    def _label(self, name: str) -> str:
        return self.scope.names.claim(("label", name), name)

    def _label_at(self, location: Location) -> str:
        return self._label(point_name(location))

    def _opening(self, start: Location) -> Code:
        block, origin = start.block, self.explainer.at(start)
        is_head = start.statement == 0 and block in self.cfg.loops
        if is_head or (start.statement == 0 and len(self.cfg.entries[block]) > 1):
            self._shown = None
        if not is_head or start in self.cuts:
            return [v.Label(self._label_at(start), origin=origin)]
        entry = v.Label(self._label(f"bb{block}_entry"), origin=origin)
        packages = self._commented(self._enter_loop(block), origin)
        at_head = evolve(origin, failure="the loop invariant fails on entry, or on a back edge")
        clauses = tuple(map(v.Clause, invariant(self.scope, block)))
        return [entry, *packages, v.Label(self._label_at(start), clauses, origin=at_head)]

    def _piece(self, piece: Piece) -> Code:
        block = piece.start.block
        statements = self.scope.body.blocks[block].statements
        code = self._opening(piece.start)
        for index in range(piece.start.statement, piece.stop):
            location = Location(block, index)
            origin = self.explainer.at(location)
            own = encode_statement(self.scope, location, origin)
            if index == len(statements) - 1:
                own += self._leave(block, origin)
            code += self._commented(own, origin)
        if piece.stop < len(statements):
            code += self._goto(piece.next[0], origin)
        return code

    def _commented(self, code: Code, origin: Origin) -> Code:
        span = origin.span
        is_silent = all(isinstance(each, v.Goto | v.SmokePoint) for each in code)
        if is_silent or self._shown == (span.file, span.line):
            return code
        self._shown = (span.file, span.line)
        lines = self.source(span.file)
        text = lines[span.line - 1].strip()[:160] if 0 < span.line <= len(lines) else ""
        return [v.Comment(f"{span.line}: {text}", origin=origin), *code]

    def _enter_loop(self, head: s.BlockId) -> Code:
        origin = self.explainer.at(Location(head, 0))
        return translate_all(self.scope, self.analysis.loop_entries[head], origin)

    def _leave(self, block: s.BlockId, origin: Origin) -> Code:
        """Any successor may be next, so the proof holds on every path, as rustc's check does."""
        end = v.Goto(self._label("end"), origin=origin)
        if isinstance(self.scope.body.blocks[block].statements[-1], s.Return):
            return [v.SmokePoint(origin=origin), end]
        successors = dict.fromkeys(self.cfg.successors[block])
        targets = [each for each in successors if not self._is_dead_end(each)]
        if not targets:
            return [evolve(inhale_instance("panic"), origin=origin), end]
        *others, last = targets
        code: Code = []
        if others:
            sort = v.BOOL if len(others) == 1 else v.INT
            choice = self.scope.variables.scratch("branch" if sort == v.BOOL else "arm", sort)
            code.append(self.scope.rules.unknown(sort).statement(origin, choice))
            for number, target in enumerate(others):
                test = choice if sort == v.BOOL else v.equal(choice, v.Integer(number))
                code.append(v.If(test, tuple(self._jump(block, target, origin)), origin=origin))
        return code + self._jump(block, last, origin)

    def _is_dead_end(self, block: s.BlockId) -> bool:
        """Whether the block is `unreachable`, and has no fake read that needs a capability."""
        return all(
            isinstance(statement, s.Nop | s.Unreachable)
            or (isinstance(statement, s.FakeRead) and not self._has_annotations(block, index))
            for index, statement in enumerate(self.scope.body.blocks[block].statements)
        )

    def _has_annotations(self, block: s.BlockId, index: int) -> bool:
        phases = self.analysis.phases.get(Location(block, index), ())
        return any(phase.annotations for phase in phases)

    def _jump(self, source: s.BlockId, target: s.BlockId, origin: Origin) -> Code:
        start = Location(target, 0)
        code: Code = []
        if (edge := self.analysis.on_edges.get((source, target))) is not None:
            code = translate_all(self.scope, edge.annotations, origin)
        if source in self.cfg.latches.get(target, ()):
            return [*code, v.SmokePoint(origin=origin), *self._goto(start, origin)]
        is_head = target in self.cfg.loops
        if edge is not None and (is_head or target in joins_in(self.analysis.block_states[target])):
            flag = self.scope.variables.flag(target)
            code.append(v.Assign(flag, v.Integer(source), origin=origin))
        if is_head and start not in self.cuts:
            return [*code, v.Goto(self._label(f"bb{target}_entry"), origin=origin)]
        return code + (self._enter_loop(target) if is_head else []) + self._goto(start, origin)

    def _goto(self, target: Location, origin: Origin) -> Code:
        if (cut := self.cuts.get(target)) is None:
            return [v.Goto(self._label_at(target), origin=origin)]
        call = v.Call(cut.name, cut.parameters, cut.results, origin=origin)
        return [call, v.Goto(self._label("end"), origin=origin)]


def _tidy(code: Code) -> Code:
    """Drops each jump to the very next label, and then each label that nothing jumps to."""
    kept: Code = []
    for statement in code:
        if isinstance(statement, v.Label) and kept:
            last = kept[-1]
            if isinstance(last, v.Goto) and last.label == statement.name:
                kept.pop()
        kept.append(statement)
    jumps = Counter(each.label for each in walk(kept) if isinstance(each, v.Goto))
    return [each for each in kept if not isinstance(each, v.Label) or jumps[each.name]]

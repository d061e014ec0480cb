"""Translates the control flow of one method: blocks, jumps, loop invariants and calls of cuts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from attrs import evolve, frozen

from pcg.analysis.join import joins_in
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.types import integer_type
from silver_templates import rule
from viper_encoder.encode import scalars
from viper_encoder.encode.annotations import Code, assign, translate_all
from viper_encoder.encode.cuts import Piece, point_name
from viper_encoder.encode.downcasts import downcast_checks
from viper_encoder.encode.explain import Explainer
from viper_encoder.encode.invariants import invariant
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.rules import Value
from viper_encoder.encode.scope import Scope
from viper_encoder.encode.statements import StatementEncoder
from viper_encoder.silver import text_syntax as silver
from viper_encoder.silver.text_printer import walk

SMOKE_POINT = "smoke point"
"""A line that marks a return or a back edge. It is not printed."""

Source = Callable[[str], Sequence[str]]


@frozen
class Head:
    """How a method is called: the function's own, or one that starts at a cut."""

    name: str
    parameters: tuple[str, ...]
    results: tuple[str, ...]
    precondition: tuple[str, ...]


class BlockEncoder:
    def __init__(self, scope: Scope, source: Source, cuts: Mapping[Location, Head]) -> None:
        self.scope = scope
        self.analysis = scope.analysis
        self.cfg = scope.context.cfg
        self.source = source
        self.cuts = cuts
        self.explainer = Explainer(scope.analysis)
        self.checks = downcast_checks(scope, cuts.keys())
        self._shown: tuple[str, int] | None = None

    def method_body(self, pieces: Sequence[Piece]) -> Code:
        code: Code = []
        for piece in pieces:
            if piece is pieces[0] or not self._is_dead_end(piece.start):
                code += self._piece(piece)
        last = self.explainer.contract()
        return _tidy([*code, silver.Label(self._label("end"), last)])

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
            return [silver.Label(self._label_at(start), origin)]
        entry = silver.Label(self._label(f"bb{block}_entry"), origin)
        packages = self._commented(self._enter_loop(block), origin)
        at_head = evolve(origin, failure="the loop invariant fails on entry, or on a back edge")
        head = silver.Label(self._label_at(start), at_head, invariant(self.scope, block))
        return [entry, *packages, head]

    def _piece(self, piece: Piece) -> Code:
        block = piece.start.block
        code = self._opening(piece.start)
        for index in range(piece.start.statement, piece.stop):
            location = Location(block, index)
            origin = self.explainer.at(location)
            encoder = StatementEncoder(self.scope, location, origin)
            own = encoder.encode()
            if location in self.checks:
                own.insert(0, silver.Line(self.checks[location], origin))
            if isinstance(encoder.statement, s.Terminator):
                own += self._terminator(encoder, block)
            code += self._commented(own, origin)
        if piece.stop < len(self.scope.body.blocks[block].statements):
            code += self._goto(piece.next[0], origin)
        return code

    def _commented(self, code: Code, origin: Origin) -> Code:
        span = origin.span
        is_silent = all(isinstance(each, silver.Goto) for each in code)
        if is_silent or self._shown == (span.file, span.line):
            return code
        self._shown = (span.file, span.line)
        lines = self.source(span.file)
        text = lines[span.line - 1].strip()[:160] if 0 < span.line <= len(lines) else ""
        return [silver.Line(silver.comment(f"{span.line}: {text}"), origin), *code]

    def _enter_loop(self, head: s.BlockId) -> Code:
        origin = self.explainer.at(Location(head, 0))
        return translate_all(self.scope, self.analysis.loop_entries[head], origin)

    def _terminator(self, encoder: StatementEncoder, block: s.BlockId) -> Code:
        origin, statement = encoder.origin, encoder.statement
        value = encoder.operands.values.get(0)
        match statement:
            case s.Return():
                return [silver.Line(SMOKE_POINT, origin), silver.Goto(self._label("end"), origin)]
            case s.Switch():
                return self._switch(statement, value, block, origin)
            case s.Assert(_, expected, _, target) if value:
                passed = rule("panic").instance(condition=scalars.equals(value, expected))
                return [silver.Line(passed, origin), *self._jump(block, target, origin)]
        match self.cfg.successors[block]:
            case ():
                return self._stop(origin)
            case (target,):
                return self._jump(block, target, origin)
        *others, last = self.cfg.successors[block]
        unknown = s.Switch(s.Constant(None, "asm"), tuple(enumerate(others)), last)
        return self._switch(unknown, None, block, origin)

    def _stop(self, origin: Origin) -> Code:
        never = rule("panic").instance(condition="false")
        return [silver.Line(never, origin), silver.Goto(self._label("end"), origin)]

    def _switch(
        self, switch: s.Switch, value: Value | None, block: s.BlockId, origin: Origin
    ) -> Code:
        code: Code = []
        if value is None:
            value = Value(integer_type("usize"), self.scope.variables.scratch("op0", "Int"))
            code.append(silver.Assign((value.text,), self.scope.rules.unknown("Int"), origin))
        tests: dict[s.BlockId, list[str]] = {}
        for number, target in switch.cases:
            if target != switch.otherwise:
                tests.setdefault(target, []).append(scalars.equals(value, number))
        for target, alternatives in tests.items():
            jump = tuple(self._jump(block, target, origin))
            code.append(silver.If(" || ".join(alternatives), jump, origin))
        return code + self._jump(block, switch.otherwise, origin)

    def _is_dead_end(self, start: Location) -> bool:
        statements = self.scope.body.blocks[start.block].statements
        inert = all(isinstance(each, s.FakeRead | s.Nop | s.Unreachable) for each in statements)
        return inert and start not in self.cuts

    def _jump(self, source: s.BlockId, target: s.BlockId, origin: Origin) -> Code:
        start = Location(target, 0)
        if self._is_dead_end(start):
            return self._stop(origin)
        code: Code = []
        if (edge := self.analysis.on_edges.get((source, target))) is not None:
            code = translate_all(self.scope, edge.annotations, origin)
        if source in self.cfg.latches.get(target, ()):
            return [*code, silver.Line(SMOKE_POINT, origin), *self._goto(start, origin)]
        is_head = target in self.cfg.loops
        if edge is not None and (is_head or target in joins_in(self.analysis.block_states[target])):
            code.append(silver.Assign((self.scope.variables.flag(target),), str(source), origin))
        if is_head and start not in self.cuts:
            return [*code, silver.Goto(self._label(f"bb{target}_entry"), origin)]
        return code + (self._enter_loop(target) if is_head else []) + self._goto(start, origin)

    def _goto(self, target: Location, origin: Origin) -> Code:
        if (cut := self.cuts.get(target)) is None:
            return [silver.Goto(self._label_at(target), origin)]
        call = assign(cut.results, silver.call(cut.name, cut.parameters), origin)
        return [*call, silver.Goto(self._label("end"), origin)]


def _tidy(code: Code) -> Code:
    """Drops each jump to the very next label, and then each label that nothing jumps to."""
    kept: Code = []
    for statement in code:
        if isinstance(statement, silver.Label) and kept:
            last = kept[-1]
            if isinstance(last, silver.Goto) and last.label == statement.name:
                kept.pop()
        kept.append(statement)
    jumps = Counter(each.label for each in walk(kept) if isinstance(each, silver.Goto))
    return [each for each in kept if not isinstance(each, silver.Label) or jumps[each.name]]

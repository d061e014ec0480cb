"""Gives promoted constants their values.

rustc moves the `0` of `assert_eq!(a, 0)` out of the body, and dumps it nowhere. A dump from just
before still has it, under the same locals:

    before    _7 = const 0;              _6 = &_7
    after     _9 = const promoted[0];    _6 = &(*_9)
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping

from attrs import evolve, frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Block, Body
from pcg.mir.places import Deref, Field, Local, Place
from pcg.rustc.dumps.dump import Dump, DumpLine
from pcg.rustc.dumps.statements import StatementReader

_ASSIGNED = re.compile(r"_(\d+) = ")


def promoted_uses(body: Body) -> list[tuple[mir.BlockId, int]]:
    """Each statement that names a promoted constant. The next one borrows from it."""
    return [
        (number, at)
        for number, block in body.blocks.items()
        for at, statement in enumerate(block.statements)
        if isinstance(statement, mir.Assign)
        and isinstance(statement.rvalue, mir.Use)
        and isinstance(statement.rvalue.operand, mir.Constant)
        and statement.rvalue.operand.text.startswith("promoted[")
    ]


def evaluate_promoteds(
    body: Body, lines: Mapping[mir.BlockId, list[DumpLine]], before: Dump, reader: StatementReader
) -> Body:
    assignments: defaultdict[Local, list[DumpLine]] = defaultdict(list)
    for number in before.blocks:
        for line in before.lines(number):
            if found := _ASSIGNED.match(line.text):
                assignments[int(found[1])].append(line)
    evaluator = _Evaluator(assignments, evolve(reader, dump=before))

    blocks = dict(body.blocks)
    for number, at in promoted_uses(body):
        statements = list(blocks[number].statements)
        match statements[at : at + 2]:
            case [
                mir.Assign(holder, mir.Use(mir.Constant() as constant)),
                mir.Assign(Place(local, _, ()), mir.Borrow(_, Place(source, _, (Deref(),)))),
            ] if source == holder.local:
                target = evaluator.borrowed(local, lines[number][at + 1].span)
                value = mir.Pointer(target) if target else None
                statements[at] = mir.Assign(holder, mir.Use(evolve(constant, value=value)))
        blocks[number] = Block(tuple(statements), blocks[number].spans)
    return evolve(body, blocks=blocks)


@frozen
class _Evaluator:
    """rustc promotes only temporaries that are assigned once."""

    assignments: Mapping[Local, list[DumpLine]]
    reader: StatementReader

    def borrowed(self, local: Local, span: str) -> mir.Constant | None:
        match self._only([line for line in self.assignments[local] if line.span == span]):
            case mir.Assign(_, mir.Borrow(mir.BorrowKind.SHARED, place)):
                return self._place(place)
        return None

    def _only(self, lines: list[DumpLine]) -> mir.Statement | None:
        try:
            return self.reader.read(lines[0]) if len(lines) == 1 else None
        except (UnsupportedError, ValueError, LookupError):
            return None

    def _place(self, place: Place) -> mir.Constant:
        whole = self._local(place.local)
        match place.projections, whole:
            case (), _:
                return mir.Constant(place.type, "..", whole)
            case (Deref(),), mir.Pointer(target):
                return target
            case (Field(_, 0),), mir.Operation(operator, operands) if operator.is_checked:
                wrapping = mir.Operator(operator.value.removesuffix("WithOverflow"))
                return mir.Constant(place.type, "..", mir.Operation(wrapping, operands))
        return mir.Constant(place.type, "..")

    def _operand(self, operand: mir.Operand) -> mir.Constant:
        return operand if isinstance(operand, mir.Constant) else self._place(operand.place)

    def _local(self, local: Local) -> mir.Value | None:
        match self._only(self.assignments[local]):
            case mir.Assign(_, mir.Use(operand)):
                return self._operand(operand).value
            case mir.Assign(_, mir.Borrow(mir.BorrowKind.SHARED, Place(inner, _, (Deref(),)))):
                return self._local(inner)
            case mir.Assign(_, mir.Borrow(mir.BorrowKind.SHARED, place)):
                return mir.Pointer(self._place(place))
            case mir.Assign(_, mir.Aggregate() | mir.Operation() as built):
                return evolve(built, operands=tuple(map(self._operand, built.operands)))
            case mir.Assign(_, mir.Cast() as cast):
                return evolve(cast, operand=self._operand(cast.operand))
            case mir.Call() as call if call.callee:
                return mir.ConstCall(call.callee, tuple(map(self._operand, call.arguments)))
        return None

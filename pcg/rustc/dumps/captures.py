"""Restores the operands that rustc leaves out when it prints the creation of a closure.

It prints one operand for each captured variable, so of `p.x` and `p.y` only the first appears.
The closure's own dump names every captured place. One that is captured by reference was borrowed
into a temporary just before. For one that is captured by value, only the name `p__y` is left: which
field that is, and whether it is copied or moved, is asked of rustc unless it is evident.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import count, islice

from attrs import evolve, frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Block, Body
from pcg.mir.places import Field, Place, Projection
from pcg.mir.types import Kind, Region, Type
from pcg.rustc.definitions.questions import spell
from pcg.rustc.dumps.dump import Declaration, DumpLine, cut_dump, read_text
from pcg.rustc.dumps.operands import field_of
from pcg.rustc.dumps.statements import StatementReader, statement_reader
from pcg.rustc.syntax.grammar import renumber
from pcg.rustc.tools.compiler import SUFFIX

_CAPTURE = re.compile(r"(\(\*)?\((?:_1|\(\*_1\))\.(\d+): ")
_ALWAYS_COPY = (
    *(Kind.BOOL, Kind.INTEGER, Kind.FLOAT, Kind.NEVER),
    *(Kind.SHARED_REF, Kind.RAW_POINTER, Kind.FUNCTION),
)
_NEVER_COPY = (Kind.MUT_REF, Kind.BOX)
_MOST_READINGS = 16

_ByValue = mir.Copy | mir.Move


def restore_captures(
    body: Body, lines: Mapping[mir.BlockId, list[DumpLine]], outer: StatementReader
) -> Body:
    blocks = dict(body.blocks)
    for number, block in body.blocks.items():
        for at, statement in enumerate(block.statements):
            if not isinstance(statement, mir.Assign):
                continue
            closure, type_ = statement.rvalue, statement.place.type
            if not isinstance(closure, mir.Aggregate) or closure.kind != mir.AggregateKind.CLOSURE:
                continue
            if type_.kind is Kind.CLOSURE and len(type_.parts) == len(closure.operands):
                continue
            try:
                restorer = _Restorer(body, outer, _open_closure(outer, closure.name))
                operands = restorer.operands(closure, block.statements[:at], lines[number][at])
            except (LookupError, OSError) as error:
                feature = "a closure with a captured place that rustc's dump leaves out"
                raise UnsupportedError(feature, block.spans[at]) from error
            statements = list(blocks[number].statements)
            statements[at] = evolve(statement, rvalue=evolve(closure, operands=operands))
            blocks[number] = Block(tuple(statements), block.spans)
    return evolve(body, blocks=blocks)


def _open_closure(outer: StatementReader, name: str) -> StatementReader:
    path = outer.names.entry.dump
    assert path
    text = read_text(path.with_name(f"{path.name.removesuffix(SUFFIX)}-{name}{SUFFIX}"))
    return statement_reader(outer.names, cut_dump(text, outer.names.crate.facts.impl_names))


@frozen
class _Restorer:
    """Raises `LookupError` where it would have to guess."""

    body: Body
    outer: StatementReader
    inner: StatementReader

    def operands(
        self, closure: mir.Aggregate, before: tuple[mir.Statement, ...], line: DumpLine
    ) -> tuple[mir.Operand, ...]:
        own = self.inner.locals[1].type
        types = (own.target if own.is_reference else own).parts
        captures = {
            int(found[2]): (declaration, bool(found[1]))
            for declaration in self.inner.dump.declarations
            if declaration.name and (found := _CAPTURE.match(declaration.text))
        }
        missing = range(len(closure.operands), len(types))
        borrows = [each for each in before if isinstance(each, mir.Assign)]
        del borrows[: max(len(borrows) - sum(captures[index][1] for index in missing), 0)]
        # rustc numbers the regions of a statement from left to right, the unprinted ones too.
        printed = re.findall(r"'\?(\d+)", line.text + line.comments)
        fresh = count(max(map(int, printed)) + 1) if printed else None

        operands = list(closure.operands)
        for index in missing:
            declaration, by_reference = captures[index]
            if by_reference:
                borrow = borrows.pop(0)
                if not isinstance(borrow.rvalue, mir.Borrow):
                    raise LookupError(declaration.name)
                operand: _ByValue = mir.Move(borrow.place)
            else:
                operand = self._by_value(declaration, types[index], index)
                operand = evolve(operand, place=_with_regions(operand.place, fresh))
            if operand.place.type.identity != types[index].identity:
                raise LookupError(declaration.name)
            operands.append(operand)
        return tuple(operands)

    def _by_value(self, capture: Declaration, type_: Type, index: int) -> _ByValue:
        """The variable is the one whose name ends at the same point of the source."""

        def end(span: str) -> tuple[str, ...]:
            file, _, _, line, column = span.rsplit(":", 4)
            return file, line, column

        bases = {
            (self.outer.place(variable.text), capture.name[len(variable.name) :])
            for variable in self.outer.dump.declarations
            if variable.name
            and f"{capture.name}__".startswith(f"{variable.name}__")
            and end(variable.span) == end(capture.span)
        }
        # An async function moves each argument out of its coroutine, into a local of that name.
        bases = {each for each in bases if each[0].local not in self.body.arguments} or bases
        found = {
            operand
            for base, path in bases
            for fields in islice(_readings(path), _MOST_READINGS)
            if (operand := self._operand(base, fields, type_, index))
        }
        if len(found) != 1:
            raise LookupError(capture.name)
        return found.pop()

    def _operand(self, base: Place, fields: list[str], type_: Type, index: int) -> _ByValue | None:
        place = self._evident_place(base, fields, type_)
        if place and (type_.kind in _ALWAYS_COPY or self._copies(index)):
            return mir.Copy(place)
        if place and (type_.kind in _NEVER_COPY or self.outer.names.table.has_destructor(type_)):
            return mir.Move(place)
        # Without an answer it is moved: a needless move can fail a proof, but not pass one.
        return self._ask(base, fields, type_) or (mir.Move(place) if place else None)

    def _evident_place(self, place: Place, fields: list[str], type_: Type) -> Place | None:
        """Tuples state their parts, and the capture's own type is that of the last field."""
        names = self.outer.names
        for at, name in enumerate(fields):
            base, is_last = place.type, at == len(fields) - 1
            known = names.table.variant(base, None)
            labels = [each.removeprefix("r#") for each in known.fields] if known else []
            if base.kind is Kind.TUPLE and name.isdecimal() and int(name) < len(base.parts):
                place = place.project(Field(base.parts[int(name)], int(name), name))
            elif is_last and name in labels:
                place = place.project(field_of(base, None, labels.index(name), type_, names))
            else:
                return None
        return place if place.type.identity == type_.identity else None

    def _ask(self, base: Place, fields: list[str], type_: Type) -> _ByValue | None:
        """rustc's MIR for `let y = x.a.b` has the place, and says `copy` or `move`."""
        names = self.outer.names
        if names.entry.scope is None:
            return None
        path = "".join(f".{name}" if name.isdecimal() else f".r#{name}" for name in fields)
        written = spell(base.type, names.table.namespace)
        text = names.crate.facts.prober.dump_closure(
            names.entry.scope, written, f"let y = x{path};"
        )
        if not text:
            return None
        probe = statement_reader(names, cut_dump(text, {}))
        for line in probe.dump.lines(0):
            match probe.read(line):
                case mir.Assign(_, mir.Use(mir.Copy(place) | mir.Move(place) as operand)) if (
                    place.local_type.identity,
                    place.type.identity,
                ) == (base.type.identity, type_.identity) and all(
                    isinstance(step, Field) for step in place.projections
                ):
                    steps = (*base.projections, *place.projections)
                    return evolve(operand, place=evolve(base, projections=steps))
        return None

    def _copies(self, index: int) -> bool:
        """Whether the closure's body copies this capture as a whole."""
        spellings = (f"copy (_1.{index}: ", f"copy ((*_1).{index}: ")
        return any(each in text for text in self.inner.dump.blocks.values() for each in spellings)


def _readings(path: str) -> Iterator[list[str]]:
    """`__a__b` is `.a.b`, or else a field that is called `a__b`."""
    if not path:
        yield []
    elif path.startswith("__"):
        ends = [found.start() for found in re.finditer(r"(?=__)|$", path) if found.start() > 2]
        yield from ([path[2:end], *rest] for end in ends for rest in _readings(path[end:]))


def _with_regions(place: Place, fresh: Iterator[Region] | None) -> Place:
    """Give each field's type the regions that rustc would have printed."""
    if fresh is None:
        return place
    steps: list[Projection] = []
    current = place.local_type
    for step in place.projections:
        if isinstance(step, Field):
            current = _refreshed(step.type, [next(fresh) for _ in step.type.regions])
        else:
            current = current.target
        steps.append(evolve(step, type=current))
    return Place(place.local, place.local_type, tuple(steps))


def _refreshed(type_: Type, regions: list[Region]) -> Type:
    renamed = renumber(type_, dict(zip(type_.regions, regions, strict=True)))
    return evolve(renamed, regions=tuple(regions))

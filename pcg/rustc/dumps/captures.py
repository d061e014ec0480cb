"""Restores the operands that rustc leaves out when it prints the creation of a closure.

It prints one operand for each captured variable, so of `p.x` and `p.y` only the first appears.
The closure's own dump names every captured place. One that is captured by reference was borrowed
into a temporary just before; one that is captured by value is rebuilt from its name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path

from attrs import evolve, frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Block, Body
from pcg.mir.places import Field, Local, Place, Projection
from pcg.mir.types import Kind, Region, Type
from pcg.rustc.definitions.spelling import resolve_spelling
from pcg.rustc.dumps.assumptions import accessed_places
from pcg.rustc.dumps.context import Context
from pcg.rustc.dumps.dump import SUFFIX, Declaration, Dump, Line, argument_types, open_dump
from pcg.rustc.dumps.grammar import parse, parse_type, renumber
from pcg.rustc.dumps.operands import OperandBuilder
from pcg.rustc.dumps.text import remove_ids

_CAPTURE = re.compile(r"(\(\*)?\((?:_1|\(\*_1\))\.(\d+): ")
_ALWAYS_COPY = (
    *(Kind.BOOL, Kind.INTEGER, Kind.FLOAT, Kind.NEVER),
    *(Kind.SHARED_REF, Kind.RAW_POINTER, Kind.FUNCTION),
)


def declared_place(
    declaration: Declaration, types: Mapping[Local, Type], context: Context
) -> Place:
    shape, numbers = parse(remove_ids(declaration.text), "place")
    return OperandBuilder(context, types, {}, numbers).place(shape)


def restore_captures(
    body: Body, path: Path, dump: Dump, lines: Mapping[mir.BlockId, list[Line]], context: Context
) -> Body:
    blocks = dict(body.blocks)
    for number, block in body.blocks.items():
        for at, statement in enumerate(block.statements):
            if not isinstance(statement, mir.Assign):
                continue
            closure, type_ = statement.rvalue, statement.place.type
            if not isinstance(closure, mir.Aggregate) or not closure.name.startswith("{"):
                continue
            if type_.kind is Kind.CLOSURE and len(type_.parts) == len(closure.operands):
                continue
            inner = path.with_name(f"{path.name.removesuffix(SUFFIX)}-{closure.name}{SUFFIX}")
            try:
                restorer = _Restorer(body, dump, open_dump(inner, context), context)
                operands = restorer.operands(closure, block.statements[:at], lines[number][at])
            except (LookupError, OSError) as error:
                feature = "a closure with a captured place that rustc's dump leaves out"
                raise UnsupportedError(feature, block.spans[at]) from error
            statements = list(blocks[number].statements)
            statements[at] = evolve(statement, rvalue=evolve(closure, operands=operands))
            blocks[number] = Block(tuple(statements), block.spans)
    return evolve(body, blocks=blocks)


@frozen
class _Restorer:
    """Raises `LookupError` where it would have to guess."""

    body: Body
    outer: Dump
    inner: Dump
    context: Context

    def operands(
        self, closure: mir.Aggregate, before: tuple[mir.Statement, ...], line: Line
    ) -> tuple[mir.Operand, ...]:
        own = parse_type(argument_types(self.inner.signature)[0])
        types = (own.target if own.is_reference else own).parts
        captures = {
            int(found[2]): (declaration, bool(found[1]))
            for declaration in self.inner.declarations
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
                place = borrow.place
            else:
                place = _with_regions(self._place(declaration, types[index]), fresh)
            if place.type.text != types[index].text:
                raise LookupError(declaration.name)
            is_copied = not by_reference and (self._is_copy(place.type) or self._copies(index))
            operands.append(mir.Copy(place) if is_copied else mir.Move(place))
        return tuple(operands)

    def _place(self, capture: Declaration, type_: Type) -> Place:
        """The variable is the one whose name ends at the same point of the source."""

        def end(span: str) -> tuple[str, ...]:
            file, _, _, line, column = span.rsplit(":", 4)
            return file, line, column

        types = {local: variable.type for local, variable in self.body.variables.items()}
        places = {
            place
            for variable in self.outer.declarations
            if variable.name
            and f"{capture.name}__".startswith(f"{variable.name}__")
            and end(variable.span) == end(capture.span)
            for place in self._follow(
                declared_place(variable, types, self.context),
                capture.name[len(variable.name) :],
                type_,
            )
        }
        # An async function moves each argument out of its coroutine, into a local of that name.
        places = {place for place in places if place.local not in self.body.arguments} or places
        if len(places) != 1:
            raise LookupError(capture.name)
        return places.pop()

    def _follow(self, base: Place, path: str, type_: Type) -> Iterator[Place]:
        """The places of the given type that a path like `__pos__x` can mean."""
        if not path and base.type.text == type_.text:
            yield base
        for step, spelling in self._fields(base.type):
            label = f"__{step.name.removeprefix('r#')}"
            if path == label:
                yield base.project(evolve(step, type=type_))
            elif path.startswith(f"{label}__"):
                inner = evolve(step, type=self._field_type(base.type, step, spelling))
                yield from self._follow(base.project(inner), path.removeprefix(label), type_)

    def _fields(self, type_: Type) -> Iterator[tuple[Field, tuple[str, ...]]]:
        """Each field with its type as the source spells it. The step's own type is a filler."""
        if type_.kind is Kind.TUPLE:
            yield from ((Field(type_, at, str(at)), ()) for at in range(len(type_.parts)))
        elif (definition := self.context.definitions.of(type_)) and len(definition.variants) == 1:
            ((name, variant),) = definition.variants.items()
            for at, field in enumerate(variant.fields):
                spelling = variant.field_types[at] if variant.field_types else ()
                yield Field(type_, at, field, name, variant.discriminant), spelling

    def _field_type(self, base: Type, field: Field, spelling: tuple[str, ...]) -> Type:
        if base.kind is Kind.TUPLE:
            return base.parts[field.index]
        for place in self._places():
            owners = (place.local_type, *(step.type for step in place.projections))
            for owner, step in zip(owners, place.projections, strict=False):
                if (
                    owner.text == base.text
                    and isinstance(step, Field)
                    and step.index == field.index
                ):
                    return step.type
        known = (each.text for dump in (self.outer, self.inner) for each in dump.declarations)
        return resolve_spelling(spelling, base, self.context.definitions, " ".join(known))

    def _places(self) -> Iterator[Place]:
        for block in self.body.blocks.values():
            for statement in block.statements:
                yield from (place for place, _ in accessed_places(statement))

    def _copies(self, index: int) -> bool:
        """Whether the closure's body copies this capture as a whole."""
        spellings = (f"copy (_1.{index}: ", f"copy ((*_1).{index}: ")
        return any(each in text for text in self.inner.blocks.values() for each in spellings)

    def _is_copy(self, type_: Type) -> bool:
        """Without evidence the answer is no: a needless move can fail a proof, but not pass one."""
        if type_.kind in _ALWAYS_COPY:
            return True
        definition = self.context.definitions.of(type_)
        if type_.kind in (Kind.TUPLE, Kind.ARRAY) or (definition and definition.is_copy):
            return all(map(self._is_copy, type_.parts))
        return type_.kind is not Kind.MUT_REF and any(
            statement.rvalue.operand.place.type.text == type_.text
            for block in self.body.blocks.values()
            for statement in block.statements
            if isinstance(statement, mir.Assign)
            and isinstance(statement.rvalue, mir.Use)
            and isinstance(statement.rvalue.operand, mir.Copy)
        )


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

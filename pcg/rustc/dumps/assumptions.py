"""Finds the unsafe operations of a body, whose soundness the proof has to assume."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.body import Assumption, Body
from pcg.mir.places import Deref, Field, Local, Place
from pcg.mir.printer import show_place
from pcg.mir.types import Kind, Type
from pcg.rustc.definitions.table import is_standard
from pcg.rustc.dumps.context import Context, Origin
from pcg.rustc.dumps.dump import Line
from pcg.rustc.dumps.text import bare_path

_STANDARD_SOURCE = re.compile(r"[/\\]library[/\\](?:core|alloc|std|proc_macro)[/\\]src[/\\]")
_STANDARD_CALLEE = re.compile(r"unsafe fn \{<?(?:\w+::)*?(?:std|core|alloc)::")
# Only `format_args!` and `.await` can name these on a stable compiler.
_DESUGARED = re.compile(r"::fmt::(?:rt::|Arguments::new(?:_v1_formatted)?\b)|::future::get_context")
_NEEDS_UNSAFE = ("unsafe ", "#[target_feature")


def find_assumptions(
    body: Body, lines: Mapping[mir.BlockId, list[Line]], origin: Origin, context: Context
) -> tuple[Assumption, ...]:
    finder = _Finder(body, origin, context, _static_pointers(body))
    found = {
        Assumption(operation, span): None
        for number, block in body.blocks.items()
        for statement, span, line in zip(
            block.statements, block.spans, lines.get(number, ()), strict=False
        )
        if not isinstance(statement, mir.StorageLive | mir.StorageDead)
        for operation in finder.operations(statement, line)
    }
    return tuple(sorted(found, key=lambda each: (each.span.file, each.span.line, each.span.column)))


def _static_pointers(body: Body) -> dict[Local, str]:
    """MIR reaches a mutable or extern static through a temporary that holds its address."""
    return {
        statement.place.local: operand.text.removeprefix("&raw ")
        for block in body.blocks.values()
        for statement in block.statements
        if isinstance(statement, mir.Assign)
        and isinstance(statement.rvalue, mir.Use)
        and isinstance(operand := statement.rvalue.operand, mir.Constant)
        and operand.text.startswith("&raw ")
    }


@frozen
class _Finder:
    body: Body
    origin: Origin
    context: Context
    statics: Mapping[Local, str]

    def operations(self, statement: mir.Statement, line: Line) -> Iterator[str]:
        if isinstance(statement, mir.InlineAsm):
            yield "that the inline assembly is sound"
        if isinstance(statement, mir.Call) and self._is_unsafe_call(statement, line):
            yield f"that the call to `{self._callee(statement.function)}` is sound"
        for place, is_read in accessed_places(statement):
            if place.projections:
                yield from self._accesses(place, is_read)

    def _is_unsafe_call(self, call: mir.Call, line: Line) -> bool:
        type_ = _operand_type(call.function)
        if type_ is None:
            return True
        if not type_.text.startswith(_NEEDS_UNSAFE):
            return False
        if not _STANDARD_CALLEE.match(type_.text):
            return True
        in_standard_macro = _STANDARD_SOURCE.search(line.span) and not self.context.span(line.span)
        is_derived = self.origin.is_derived and "::intrinsics::unreachable" in type_.text
        return not (
            in_standard_macro or is_derived or _DESUGARED.search(type_.text) or self._pins(call)
        )

    def _pins(self, call: mir.Call) -> bool:
        """Whether this is the `Pin::new_unchecked` of an `.await`, which `get_context` follows."""
        if call.target is None or "::new_unchecked" not in str(_operand_type(call.function)):
            return False
        after = self.body.blocks[call.target].statements[-1]
        return isinstance(after, mir.Call) and "::future::get_context" in str(
            _operand_type(after.function)
        )

    def _callee(self, function: mir.Operand) -> str:
        if isinstance(function, mir.Constant):
            return bare_path(function.text).rpartition(">::")[2]
        return str(function.place.type)

    def _accesses(self, place: Place, is_read: bool | None) -> Iterator[str]:
        base = Place(place.local, place.local_type)
        for at, step in enumerate(place.projections):
            is_followed = any(isinstance(later, Deref) for later in place.projections[at + 1 :])
            if isinstance(step, Deref) and base.type.kind is Kind.RAW_POINTER:
                if base.projections or base.local not in self.statics:
                    yield f"that the dereference of {self._pointer(base)} is sound"
                elif is_read is not None or len(place.projections) > 1:
                    yield f"that the access to the static `{self.statics[base.local]}` is sound"
            elif isinstance(step, Field) and step.variant is None and (is_read or is_followed):
                yield from self._union_read(base, step)
            base = base.project(step)

    def _pointer(self, place: Place) -> str:
        text = show_place(self.body, place)
        return f"a `{place.type}`" if re.search(r"\b_\d+\b", text) else f"the raw pointer `{text}`"

    def _union_read(self, base: Place, step: Field) -> Iterator[str]:
        type_ = base.type
        if type_.kind is not Kind.NAMED:
            return
        definition = self.context.definitions.of(type_)
        read = f"that the read of `{show_place(self.body, base.project(step))}` is sound"
        if definition and definition.is_union:
            yield f"{read}, which is a field of a union"
        elif not definition and self.origin.mentions_unsafe and not is_standard(type_.text):
            # The dump prints another crate's unions just like its structs.
            yield f"{read}, if `{bare_path(type_.text)}` is a union"


def _operand_type(operand: mir.Operand) -> Type | None:
    return operand.type if isinstance(operand, mir.Constant) else operand.place.type


def accessed_places(statement: mir.Statement) -> Iterator[tuple[Place, bool | None]]:
    """Each place with True if it is read, False if it is written, None if only its address is."""
    operands: tuple[mir.Operand, ...] = ()
    match statement:
        case mir.Assign(place, rvalue):
            yield place, False
            match rvalue:
                case mir.Use(operand) | mir.Cast(operand):
                    operands = (operand,)
                case mir.Operation() | mir.Aggregate():
                    operands = rvalue.operands
                case mir.Borrow():
                    yield rvalue.place, None if rvalue.region is None else True
                case mir.Discriminant():
                    yield rvalue.place, True
        case mir.Call(destination, function, arguments):
            yield destination, False
            operands = (function, *arguments)
        case mir.Drop(place):
            yield place, False
        case mir.FakeRead(_, place) | mir.Mention(place):
            yield place, None
        case mir.Switch(operand) | mir.Assert(operand):
            operands = (operand,)
        case mir.Yield(destination, value):
            yield destination, False
            operands = (value,)
        case mir.InlineAsm(inputs, outputs):
            yield from ((place, False) for place in outputs)
            operands = inputs
    yield from ((each.place, True) for each in operands if not isinstance(each, mir.Constant))

"""Finds the unsafe operations of a body, whose soundness the proof has to assume."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.body import Assumption, Body
from pcg.mir.callees import Callee
from pcg.mir.definitions import AdtKind
from pcg.mir.paths import STD, std
from pcg.mir.places import Deref, Field, Local, Place
from pcg.mir.printer import show_place
from pcg.mir.types import Kind
from pcg.mir.uses import type_of
from pcg.rustc.dumps.dump import DumpLine
from pcg.rustc.dumps.reading import NameReader
from pcg.rustc.syntax.text import bare_path

_STANDARD_SOURCE = re.compile(r"[/\\]library[/\\](?:core|alloc|std|proc_macro)[/\\]src[/\\]")
_NEEDS_UNSAFE = ("unsafe ", "#[target_feature")
_GET_CONTEXT = std("future::get_context")
_PIN = std("pin::Pin::new_unchecked")
_UNREACHABLE = std("intrinsics::unreachable")
# Only `format_args!` and `.await` can name these on a stable compiler.
_DESUGARED = (_GET_CONTEXT, std("fmt::Arguments::new"), std("fmt::Arguments::new_v1_formatted"))


def find_assumptions(
    body: Body, lines: Mapping[mir.BlockId, list[DumpLine]], names: NameReader
) -> list[Assumption]:
    """Without `unsafe` rustc allows no such operation, even where one looks like it: the read of
    a `safe static`, or a call between functions that have the same target features."""
    if not names.entry.mentions_unsafe:
        return []
    finder = _Finder(body, names, _static_pointers(body))
    return [
        Assumption(operation, span)
        for number, block in body.blocks.items()
        for statement, span, line in zip(block.statements, block.spans, lines[number], strict=False)
        if not isinstance(statement, mir.StorageLive | mir.StorageDead)
        for operation in finder.operations(statement, line)
    ]


def _static_pointers(body: Body) -> dict[Local, str]:
    """MIR reaches a mutable or extern static through a temporary that holds its address."""
    return {
        statement.place.local: operand.text.removeprefix("&raw ")
        for block in body.blocks.values()
        for statement in block.statements
        if isinstance(statement, mir.Assign)
        and isinstance(statement.rvalue, mir.Use)
        and isinstance(operand := statement.rvalue.operand, mir.Constant)
        and isinstance(operand.value, mir.Static)
        and statement.place.type.kind is Kind.RAW_POINTER
    }


@frozen
class _Finder:
    body: Body
    names: NameReader
    statics: Mapping[Local, str]

    def operations(self, statement: mir.Statement, line: DumpLine) -> Iterator[str]:
        if isinstance(statement, mir.InlineAsm):
            yield "that the inline assembly is sound"
        if isinstance(statement, mir.Call) and self._is_unsafe_call(statement, line):
            yield f"that the call to `{self._callee(statement.function)}` is sound"
        for place, is_read in _accessed_places(statement):
            if place.projections:
                yield from self._accesses(place, is_read)

    def _is_unsafe_call(self, call: mir.Call, line: DumpLine) -> bool:
        if call.callee is None:
            type_ = type_of(call.function)
            return type_ is None or type_.text.startswith(_NEEDS_UNSAFE)
        return call.callee.is_unsafe and not self._is_the_compilers(call, call.callee, line)

    def _is_the_compilers(self, call: mir.Call, callee: Callee, line: DumpLine) -> bool:
        """Whether the call is one of std, and comes from a macro of std or from a desugaring."""
        path = callee.item.path
        if path.crate != STD:
            return False
        own_span = self.names.crate.facts.files.span(line.span)
        return (
            (own_span is None and _STANDARD_SOURCE.search(line.span) is not None)
            or (path == _UNREACHABLE and self.names.entry.is_marked_derived)
            or path in _DESUGARED
            or path.segments[:2] == ("fmt", "rt")
            or (path == _PIN and self._is_awaited(call))
        )

    def _is_awaited(self, pin: mir.Call) -> bool:
        after = None if pin.target is None else self.body.blocks[pin.target].statements[-1]
        callee = after.callee if isinstance(after, mir.Call) else None
        return callee is not None and callee.item.path == _GET_CONTEXT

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
        if type_.kind is not Kind.ADT:
            return
        kind = self.names.table.kind(type_)
        read = f"that the read of `{show_place(self.body, base.project(step))}` is sound"
        if kind is AdtKind.UNION:
            yield f"{read}, which is a field of a union"
        elif kind is None and not (type_.path and type_.path.crate == STD):
            # The dump prints another crate's unions just like its structs.
            yield f"{read}, if `{bare_path(type_.text)}` is a union"


def _accessed_places(statement: mir.Statement) -> Iterator[tuple[Place, bool | None]]:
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
        case mir.FakeRead(_, place):  # All that is left of `match u.never {}`.
            yield place, True
        case mir.Mention(place):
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

"""The positions that a slice starts from, and the value that it ends as."""

from __future__ import annotations

from attrs import astuple

from pcg.api.statements import place_value
from pcg.api.values import Slice
from pcg.errors import InputError
from pcg.mir.body import Body
from pcg.slicing.slices import SliceMembers, Slicer


def choose(body: Body, slicer: Slicer, file: str, line: int, column: int | None) -> SliceMembers:
    """Raises `InputError`, with what is near, if nothing is at the position."""
    chosen = slicer.at_line(file, line) if column is None else slicer.at_column(file, line, column)
    if chosen:
        return chosen
    named = [each.span for each in body.variables.values() if each.name]
    spans = [span for span in (*slicer.spans.values(), *named) if span.file == file]
    if not spans:
        raise InputError(f"`{body.name}` reads and writes nothing, so it has no slice.")
    nearest = min((span.line for span in spans), key=lambda each: (abs(each - line), each))
    where = f"line {line}" if column is None else f"line {line}, column {column}"
    columns = ", ".join(map(str, sorted({span.column for span in spans if span.line == nearest})))
    raise InputError(
        f"`{body.name}` has no value at {where}. "
        f"The nearest are on line {nearest}, and start at these columns: {columns}."
    )


def slice_value(
    body: Body, slicer: Slicer, members: SliceMembers, line: int | None = None
) -> Slice:
    lines = slicer.lines(members, body.span.file) | ({line} if line else set())
    return Slice(
        members.statements,
        tuple(place_value(body, body.place(local)) for local in members.arguments),
        tuple(sorted(lines)),
        tuple(sorted(set(slicer.shown(members)), key=astuple)),
    )

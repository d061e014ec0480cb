"""The slices that the page offers, as the lines that they leave undimmed."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.analysis.engine import Analysis, analyse
from pcg.api.names import with_distinct_names
from pcg.mir.body import Span
from pcg.rustc import Function
from pcg.slicing.dependence import Dependence
from pcg.slicing.slices import SliceMembers, Slicer
from viper_encoder.inspect.tables import Json


def of_variables(analysis: Analysis) -> list[Json]:
    slicer, body = Slicer(Dependence(analysis)), with_distinct_names(analysis.body)
    return [
        {"name": variable.name, "lines": _lines(slicer, slicer.of_variable(local), variable.span)}
        for local, variable in body.variables.items()
        if variable.name and variable.span.file == body.span.file
    ]


def of_failures(function: Function, failures: Sequence[Span]) -> list[list[int]]:
    """For each, what can affect the operands there. Few functions fail, so this analyses anew."""
    if not failures:
        return []
    slicer = Slicer(Dependence(analyse(function.body())))
    return [_lines(slicer, slicer.backward(slicer.at_span(span)), span) for span in failures]


def _lines(slicer: Slicer, members: SliceMembers, chosen: Span) -> list[int]:
    return sorted(slicer.lines(members, chosen.file) | {chosen.line})

"""Compares one function's graphs with its dump."""

from __future__ import annotations

from collections import Counter

from attrs import evolve

from pcg.analysis.engine import analyse
from pcg.errors import UnsupportedError
from pcg.rustc.crate import Function, dump_of
from tests.judges.loans.compare import compare


def check(function: Function, *, unwind: bool) -> tuple[Counter[str], list[str]]:
    """The function's counts, and a line for each thing that is wrong."""
    try:
        analysis = analyse(evolve(function.body(), unwinds=unwind))
    except UnsupportedError as error:
        return Counter(unsupported=1), [f"{function.name}: unsupported: {error}"]
    dump = dump_of(function)
    assert dump
    comparison = compare(analysis, dump.read_text("utf-8", "replace"))
    faults = [f"{function.name}: a fault at {fault.location}" for fault in analysis.faults[:1]]
    return comparison.counts() + Counter(functions=1), [*comparison.lost, *faults]

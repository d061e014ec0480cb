"""Memory that no lifetime leads to, so that the graphs say nothing of who shares it.

    let a = Rc::new(Cell::new(0));  let b = a.clone();  b.set(1);  a.get()

All of it is one cell, together with each local whose address was taken.
"""

from __future__ import annotations

from collections.abc import Iterator

from pcg.analysis.engine import Analysis
from pcg.graph.graph import Graph
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import Place
from pcg.mir.types import Kind
from pcg.mir.uses import statements_of
from pcg.slicing.cells import TASK_CONTEXT, Cells
from pcg.slicing.mutability import Mutability
from pcg.slicing.targets import Reached, Targets

_RAW = (s.BorrowKind.RAW_MUT, s.BorrowKind.RAW_CONST)


def changes_untracked(analysis: Analysis, mutability: Mutability) -> bool:
    """Whether the body has any way to write to such memory."""
    body = analysis.body
    if any(mutability.shares_untracked(each.type.identity) for each in body.variables.values()):
        return True
    for local in body.arguments:  # The caller may pass the same `&Cell` twice.
        type_ = body.variables[local].type
        if type_.regions and mutability.changes_when_shared(type_.identity):
            return True
    for at, statement in statements_of(body):
        match statement:
            case s.Assign(place, s.Use(s.Constant(value=s.Static()))):
                if mutability.changes_when_shared(place.type.identity):
                    return True
            case s.Call() if _leaks(analysis, at, statement, mutability):
                return True
    return False


def _leaks(analysis: Analysis, at: Location, call: s.Call, mutability: Mutability) -> bool:
    """Whether a call returns a writable reference that borrows from nothing: `Box::leak`."""
    references = (each for each in call.destination.type.walk() if each.is_reference)
    writable = {
        each.regions[0]
        for each in references
        if each.regions[0] in mutability.writable_regions(each)
    }
    if not writable or any(place.type.path == TASK_CONTEXT for place in _arguments(call)):
        return False
    reach = analysis.context.flows.at(at)
    return bool(
        writable.difference(*(reach.of(r) for p in _arguments(call) for r in p.type.regions))
    )


def exposed_cells(analysis: Analysis, targets: Targets) -> list[Cells]:
    """What a raw pointer may point to."""
    found: list[Reached] = []
    for at, statement in statements_of(analysis.body):
        match statement:
            case s.Assign(_, s.Borrow(kind, place)) if kind in _RAW:
                found += targets.of_place(Graph(analysis.phases[at][0].state), place)
            case s.Call(place) if any(p.kind is Kind.RAW_POINTER for p in place.type.walk()):
                graph = Graph(analysis.phases[at][0].state)  # As in `v.as_mut_ptr()`.
                found += [
                    each for lent in _arguments(statement) for each in targets.behind(graph, lent)
                ]
    return [Cells(cells, False) for cells in dict.fromkeys(each.cells.range for each in found)]


def _arguments(call: s.Call) -> Iterator[Place]:
    return (each.place for each in call.arguments if not isinstance(each, s.Constant))

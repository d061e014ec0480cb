"""Reads clauses: from the closure that an attribute became, or from a branch within a body."""

from __future__ import annotations

from collections.abc import Mapping

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Body, Span
from pcg.mir.markers import clause_branches, without_clauses
from pcg.mir.types import UNIT, Type
from pcg.specs import terms as t
from pcg.specs.contracts import Clause, Marker, SpecificationError
from pcg.specs.evaluation import blocks_from, calls_made, evaluate
from pcg.specs.markers import final_marker
from pcg.specs.steps import ClauseSite, State

# A clause's closure takes its environment, a `PrustiClause`, the result, and then the parameters.
_RESULT, _FIRST_PARAMETER = 3, 4
_FRAMES = {Marker.ENSURES: ClauseSite.RETURN, Marker.PLEDGE: ClauseSite.EXPIRY}


def signature_of(closure: Body) -> tuple[tuple[Type, ...], Type]:
    """The result's type is `()` unless the clause mentions it."""
    locals_ = range(_FIRST_PARAMETER, closure.argument_count + 1)
    return tuple(closure.variables[each].type for each in locals_), closure.variables[_RESULT].type


def read_closure(closure: Body) -> Clause:
    parameters, result = signature_of(closure)
    state: State = {
        _FIRST_PARAMETER + at: t.Argument(each, at) for at, each in enumerate(parameters)
    }
    state |= {1: t.Panic(UNIT), _RESULT: t.Result(result)}
    marker, span = _marker_from(closure, 0)
    return _clause(marker, evaluate(closure, 0, _FRAMES.get(marker, ClauseSite.ENTRY), state), span)


def read_definition(body: Body) -> t.Term:
    """What a pure function or a predicate returns, in terms of its arguments."""
    code = without_clauses(body)
    for number, block in code.blocks.items():
        if final_marker(block.statements[-1]):
            _clause(
                Marker.UNSUPPORTED, evaluate(code, number, ClauseSite.BODY, {}), block.spans[-1]
            )
    return evaluate(code, 0, ClauseSite.ENTRY, _arguments(body))[0]


def unused_calls(body: Body) -> list[t.Call]:
    """Those of a pure function that its definition does not show. They must be pure too."""
    used = set(t.walk(read_definition(body)))
    return [c for c in calls_made(without_clauses(body), _arguments(body)) if c not in used]


def _arguments(body: Body) -> State:
    return {at: t.Argument(body.variables[at].type, at - 1) for at in body.arguments}


def read_branches(body: Body) -> Mapping[mir.BlockId, Clause]:
    """The clauses among the statements. Each holds at a block that, in the body without its
    clauses, does nothing but jump on."""
    clauses = {}
    for _, test, switch in clause_branches(body):
        marker, span = _marker_from(body, switch.otherwise)
        clauses[test] = _clause(marker, evaluate(body, switch.otherwise, ClauseSite.BODY, {}), span)
    return clauses


def _marker_from(body: Body, start: mir.BlockId) -> tuple[Marker, Span]:
    for number in blocks_from(body, start):
        block = body.blocks[number]
        if isinstance(block.statements[-1], mir.Return):
            raise SpecificationError("a specification cannot return", block.spans[-1])
        if marker := final_marker(block.statements[-1]):
            return marker, block.spans[-1]
    raise SpecificationError("this specification always panics", body.blocks[start].spans[-1])


def _clause(marker: Marker, terms: tuple[t.Term, ...], span: Span) -> Clause:
    if marker is Marker.UNSUPPORTED:
        names = (each.constant.value for each in terms if isinstance(each, t.Literal))
        name = next((each.decode() for each in names if isinstance(each, bytes)), "a specification")
        raise UnsupportedError(name, span)
    return Clause(marker, terms, span)

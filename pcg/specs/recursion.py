"""Tells whether a call may lead back to its caller, so that a measure has to fall there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.callees import Callee
from pcg.mir.markers import without_clauses
from pcg.mir.paths import STD
from pcg.mir.types import Argument, Kind, Type
from pcg.mir.uses import operands_of, statements_of
from pcg.specs.catalogue import Catalogue

_MAY_HAVE_ANY_CODE = (
    *(Kind.PARAMETER, Kind.ASSOCIATED, Kind.OPAQUE),
    *(Kind.TRAIT_OBJECT, Kind.CLOSURE, Kind.FUNCTION),
)


def may_reach(catalogue: Catalogue, callee: Callee, function: str) -> bool:
    """False only if all the code that the call can run is known, and is not that function."""
    found = list(_called(catalogue, callee))
    for name in found:  # The list grows as it is walked.
        if name is None or name == function:
            return True
        body = without_clauses(catalogue.body(name))
        found += dict.fromkeys(each for each in _run_by(catalogue, body) if each not in found)
    return False


def _run_by(catalogue: Catalogue, body: Body) -> Iterator[str | None]:
    """None stands for code that is not known."""
    for _, statement in statements_of(body):
        for operand in operands_of(statement):
            if isinstance(operand, mir.Constant) and isinstance(operand.value, Callee):
                yield from _called(catalogue, operand.value)
        match statement:
            case mir.Call(callee=callee):
                yield from _called(catalogue, callee) if callee else [None]
            case mir.Drop(place) if _has_own_code([place.type]):
                yield None


def _called(catalogue: Catalogue, callee: Callee) -> Iterator[str | None]:
    item, target = callee.item, catalogue.resolve(callee).target
    given = [item.self_type, *(item.trait.arguments if item.trait else ()), *item.arguments]
    if target:
        yield target.function
    elif item.path.crate != STD or _has_own_code(given):
        yield None


def _has_own_code(arguments: Iterable[Argument]) -> bool:
    """Whether std could run the crate's code by way of these types."""
    parts = (part for each in arguments if isinstance(each, Type) for part in each.walk())
    return any(
        part.kind in _MAY_HAVE_ANY_CODE or (part.path and part.path.crate != STD) for part in parts
    )

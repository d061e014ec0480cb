"""Refuses code in which something would run, or be built, that no proof checks."""

from __future__ import annotations

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.callees import Callee
from pcg.mir.paths import STD
from pcg.mir.types import UNIT, Kind
from pcg.mir.uses import constants_in, is_promoted, operands_of, statements_of
from pcg.specs.catalogue import Catalogue
from pcg.specs.contracts import Signature, SpecificationError
from pcg.specs.invariants import Invariants

_CODE = (Kind.FUNCTION, Kind.TRAIT_OBJECT)


def refuse_destructors(invariants: Invariants, body: Body) -> None:
    """For a pure function. A destructor is a call, and none is pure."""
    for location, statement in statements_of(body):
        if isinstance(statement, mir.Drop):
            for each in (statement.place.type, *invariants.below(statement.place.type)):
                is_own = each.kind is Kind.ADT and each.path and each.path.crate != STD
                if is_own and body.definitions.has_destructor(each):
                    message = f"a pure function cannot drop a `{each}`, which has a destructor"
                    raise SpecificationError(message, body.span_at(location))


def refuse_unchecked_constants(catalogue: Catalogue, invariants: Invariants, body: Body) -> None:
    """Whoever calls a function by way of a value knows nothing of what it demands. A promoted
    constant that cannot be read may hold such a value, or one with a broken invariant."""
    for location, statement in statements_of(body):
        span = body.span_at(location)
        for operand in (each for each in operands_of(statement) if isinstance(each, mir.Constant)):
            for constant in constants_in(operand):
                if isinstance(callee := constant.value, Callee):
                    contract = catalogue.of_call(catalogue.resolve(callee), Signature((), UNIT))
                    if contract.demands_anything:
                        feature = (
                            f"`{callee.item.path.name}` as a value, though it has a precondition"
                        )
                        raise UnsupportedError(feature, span)
                elif is_promoted(operand) and constant.value is None and (type_ := constant.type):
                    has_code = any(each.kind in _CODE for each in (type_, *invariants.below(type_)))
                    if has_code or invariants.concern(type_):
                        raise UnsupportedError("a constant expression that cannot be read", span)

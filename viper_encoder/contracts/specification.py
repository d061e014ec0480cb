"""Gathers what the proof of one function needs of its specifications, and rejects bad ones."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.callees import Callee
from pcg.mir.types import UNIT, Kind
from pcg.mir.uses import constants_in, is_promoted, operands_of, statements_of
from pcg.specs.catalogue import Catalogue
from pcg.specs.contracts import (
    Clause,
    Marker,
    Signature,
    SpecificationError,
    WrittenContract,
)
from pcg.specs.invariants import Invariants
from pcg.specs.pure import PureFunction, PureFunctions, refuse_destructors
from pcg.specs.reads import check_reads
from viper_encoder.contracts.loops import Cut, find_cuts
from viper_encoder.values.routine import routine_of

_MOST_ITEMS = 256
_CODE = (Kind.FUNCTION, Kind.TRAIT_OBJECT)


@frozen
class Specification:
    catalogue: Catalogue
    functions: PureFunctions
    contract: WrittenContract
    """With what it inherits, and what invariants add."""
    trait: WrittenContract | None
    """What the trait says, if the function is in an impl of one."""
    pure: PureFunction | None
    branches: Mapping[mir.BlockId, Clause]
    cuts: Mapping[mir.BlockId, Cut]
    trusted: Clause | None
    """Also for a closure within a trusted function."""


def specify(catalogue: Catalogue, body: Body) -> Specification:
    """Raises `UnsupportedError`, or if a clause is wrong, `SpecificationError`."""
    catalogue = catalogue.seen_from(body.name)
    name, functions = body.name, PureFunctions(catalogue, body.definitions)
    contract, owner = catalogue.of_function(name), body.enclosing or name
    trusted = next(iter(catalogue.written(owner).of(Marker.TRUSTED)), None)
    pure = functions.own(name) if contract.is_pure else None
    if pure:
        contract = pure.contract
    branches = {} if trusted else catalogue.branches(name)
    if not trusted:
        if pure:
            refuse_destructors(body)
        check_reads(body, contract, branches)
        _refuse_unchecked_calls(catalogue, functions, body)
    cuts = find_cuts(routine_of(body), branches)
    for block, clause in branches.items():
        if clause.marker is Marker.BODY_VARIANT and all(
            block not in c.blocks for c in cuts.values()
        ):
            message = "a `body_variant!` must stand in a loop, beside that loop's invariants"
            raise SpecificationError(message, clause.span)
    return Specification(
        catalogue, functions, contract, catalogue.of_trait(name), pure, branches, cuts, trusted
    )


def _refuse_unchecked_calls(catalogue: Catalogue, functions: PureFunctions, body: Body) -> None:
    """Whoever calls a function by way of a value knows nothing of what it demands."""
    for location, statement in statements_of(body):
        span = body.span_at(location)
        given = (each for each in operands_of(statement) if isinstance(each, mir.Constant))
        for operand in given:
            for constant in constants_in(operand):
                if isinstance(callee := constant.value, Callee):
                    contract = catalogue.of_call(catalogue.resolve(callee), Signature((), UNIT))
                    if contract.demands_anything:
                        feature = (
                            f"`{callee.item.path.name}` as a value, though it has a precondition"
                        )
                        raise UnsupportedError(feature, span)
                elif is_promoted(operand) and _may_hide(functions.invariants, constant, body):
                    raise UnsupportedError("a constant expression that cannot be read", span)


def _may_hide(invariants: Invariants, constant: mir.Constant, body: Body) -> bool:
    """Whether it may hold a function or a value with an invariant, which nothing then checks."""
    value, type_ = constant.value, constant.type
    is_long = isinstance(value, mir.Aggregate) and len(value.operands) > _MOST_ITEMS
    is_assumed = isinstance(value, mir.ConstCall) and not body.is_constant
    if type_ is None or not (value is None or is_long or is_assumed):
        return False
    parts = (type_, *invariants.below(type_))
    return invariants.concern(type_) or any(each.kind in _CODE for each in parts)

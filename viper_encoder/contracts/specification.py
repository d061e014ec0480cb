"""Gathers what the proof of one function needs of its specifications, and rejects bad ones."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.callees import Callee
from pcg.mir.types import UNIT
from pcg.mir.uses import operands_of, statements_of, type_of
from pcg.specs.catalogue import Catalogue
from pcg.specs.contracts import (
    Clause,
    Marker,
    Signature,
    SpecificationError,
    WrittenContract,
    signature,
)
from pcg.specs.pure import PureFunction, PureFunctions
from pcg.specs.reads import check_reads
from viper_encoder.contracts.loops import Cut, find_cuts
from viper_encoder.values.routine import routine_of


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
    contract, owner = catalogue.of_function(name), name.partition("::{closure")[0]
    trusted = next(iter(catalogue.written(owner).of(Marker.TRUSTED)), None)
    pure = functions.own(name) if contract.is_pure else None
    if pure:
        contract = pure.contract
    elif name == owner and not name.endswith(" as Drop>::drop"):
        # No call shows the invariants for a closure or a destructor.
        contract = functions.with_invariants(contract, name, signature(body), body.span)
    branches = {} if trusted else catalogue.branches(name)
    if not trusted:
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
        for operand in operands_of(statement):
            if isinstance(operand, mir.Constant) and isinstance(callee := operand.value, Callee):
                contract = catalogue.of_call(catalogue.resolve(callee), Signature((), UNIT))
                if contract.demands_anything:
                    name = callee.item.path.name
                    raise UnsupportedError(
                        f"`{name}` as a value, though it has a precondition", span
                    )
        match statement:
            case mir.Assign(_, mir.Cast(operand, type_, mir.CastKind.UNSIZE)) if (
                catalogue.has_invariants
            ):
                source, concern = type_of(operand), functions.invariants.concern
                if source and concern(source.identity) and not concern(type_.identity):
                    raise UnsupportedError("a trait object of a type with an invariant", span)

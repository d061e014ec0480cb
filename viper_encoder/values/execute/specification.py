"""Gathers what the proof of one function needs of its specifications, and rejects bad ones."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.specs.catalogue import Catalogue
from pcg.specs.contracts import Clause, Marker, WrittenContract
from pcg.specs.pure import PureFunction, PureFunctions
from pcg.specs.reads import check_reads
from pcg.specs.refusals import refuse_destructors, refuse_unchecked_constants
from viper_encoder.values.evaluate.routine import routine_of
from viper_encoder.values.execute.cuts import Cut, find_cuts


@frozen
class Specification:
    catalogue: Catalogue
    functions: PureFunctions
    contract: WrittenContract
    """With what it inherits."""
    trait: WrittenContract | None
    """What the trait says, if the function is in an impl of one."""
    pure: PureFunction | None
    branches: Mapping[mir.BlockId, Clause]
    cuts: Mapping[mir.BlockId, Cut]
    trusted: Clause | None
    """Also for a closure within a trusted function."""

    @property
    def may_ask_anything(self) -> bool:
        """Of the body, other than at its calls."""
        own = self.contract.clauses or self.branches or self.trusted
        return bool(own) or self.catalogue.has_invariants


def specify(catalogue: Catalogue, body: Body) -> Specification:
    """Raises `UnsupportedError`, or if a clause is wrong, `SpecificationError`."""
    catalogue, name = catalogue.seen_from(body.name), body.name
    functions, contract = PureFunctions(catalogue, body.definitions), catalogue.of_function(name)
    trusted = next(iter(catalogue.written(body.enclosing or name).of(Marker.TRUSTED)), None)
    if pure := functions.own(name) if contract.is_pure else None:
        contract = pure.contract
    branches = {} if trusted else catalogue.branches(name)
    if not trusted:
        if pure:
            refuse_destructors(functions.invariants, body)
        check_reads(body, contract, branches)
        refuse_unchecked_constants(catalogue, functions.invariants, body)
    cuts, trait = find_cuts(routine_of(body), branches), catalogue.of_trait(name)
    return Specification(catalogue, functions, contract, trait, pure, branches, cuts, trusted)

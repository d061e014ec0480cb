"""The one place where a callee is looked up. It is known by the first of these that there is:

1. its specification;
2. its body, if it is a small function of the crate;
3. what is trusted of it, if it is derived or std's.
"""

from __future__ import annotations

from attrs import define, evolve, frozen

from pcg.errors import UnsupportedError
from pcg.mir.callees import Callee, CallTarget, ItemUse
from pcg.mir.definitions import Substitution
from pcg.mir.substitution import ANONYMOUS, aligned, completed
from pcg.mir.types import BOOL, Kind
from pcg.specs.catalogue import Catalogue
from pcg.specs.contracts import Signature, SpecificationError, WrittenContract
from viper_encoder import silver as v
from viper_encoder.values.evaluate import conditions
from viper_encoder.values.evaluate.routine import Routine, routine_of
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.model.equality import is_structural_call
from viper_encoder.values.model.symbolic import Scalar
from viper_encoder.values.std.catalogue import Conduct, Listing, StdContract, library
from viper_encoder.values.std.patterns import Bindings
from viper_encoder.values.std.reach import generic_arguments

_LARGEST_CALLEE = 160
_DEEPEST_CALL = 5
_BUDGET = 2500
"""So many statements of callees are run for one function."""


@define
class Effort:
    """How far one run follows callees and loops."""

    sees_through: bool
    rounds: int | None = None
    """If given, each loop is followed that many times, in place of an invariant."""
    spent: int = 0
    has_met_loop: bool = False
    """Whether a callee was not seen through just because it has a loop."""

    @property
    def is_exhausted(self) -> bool:
        return self.spent > _BUDGET


@frozen
class Written:
    site: Site
    """With the types that the dump left out."""
    contract: WrittenContract


@frozen
class SeenThrough:
    routine: Routine
    substitution: Substitution


@frozen
class Structural:
    """`==` or `clone`, which is certain to compare or copy the whole value."""


@frozen
class OfStd:
    known: StdContract | Listing
    bindings: Bindings


@frozen
class Unknown:
    has_proof: bool


Known = Written | SeenThrough | Structural | OfStd | Unknown


def look_up(run: Run, catalogue: Catalogue | None, effort: Effort, site: Site) -> Known:
    assert site.callee
    item, target = site.callee.item, site.callee.target
    if catalogue and (written := _written(run, catalogue, site.callee, site)).contract.clauses:
        return written
    if target and (routine := small(run, effort, target.function)):
        given = {**dict(target.substitution), **_anonymous_parameters(routine, site, target)}
        return SeenThrough(routine, given)
    if target:
        return Structural() if is_structural_call(run.shapes, item) else Unknown(has_proof=True)
    found = library().contract(item, site.result, run.shapes.usize)
    if found and not (item.trait and _has_unresolved_result(site)):
        return OfStd(*found)
    listed = library().listing(item)
    return OfStd(*listed) if listed and applies(item, *listed) else Unknown(has_proof=False)


def applies(item: ItemUse, listing: Listing, bindings: Bindings) -> bool:
    """One that delegates needs tame arguments, but for those that a demand answers for."""
    answered = [
        bindings[name]
        for demand, names in listing.demands
        if demand in conditions.DEMANDS
        for name in names
    ]
    return listing.conduct is not Conduct.DELEGATES or all(
        each in answered or library().is_tame(each) for each in generic_arguments(item)
    )


def _written(run: Run, catalogue: Catalogue, callee: Callee, site: Site) -> Written:
    callee = catalogue.resolve(callee)
    try:
        declared = catalogue.of_call(callee, Signature((), site.result)).parameters
        is_bool = (isinstance(each, Scalar) and each.sort == v.BOOL for each in site.arguments)
        guessed = [BOOL if each else run.shapes.usize for each in is_bool]
        fallback = declared if len(declared) == len(site.types) else guessed
        types = tuple(each or other for each, other in zip(site.types, fallback, strict=True))
        contract = catalogue.of_call(callee, Signature(types, site.result))
    except UnsupportedError as error:
        fault = "is wrong" if isinstance(error, SpecificationError) else f"has {error}"
        feature = f"a call to `{callee.item.path.name}`, whose specification {fault}"
        raise UnsupportedError(feature, run.log.position.span) from error
    return Written(evolve(site, callee=callee, types=types), contract)


def small(run: Run, effort: Effort, function: str) -> Routine | None:
    """The body, if it is to be seen through."""
    if not effort.sees_through or effort.is_exhausted or run.log.is_enclosed:
        return None
    if len(run.frames) > _DEEPEST_CALL or any(f.body.name == function for f in run.frames):
        return None
    try:
        routine = routine_of(body) if (body := run.subject.sibling(function)) else None
    except UnsupportedError:
        return None
    if routine is None or routine.size > _LARGEST_CALLEE or routine.exposed or routine.yields:
        return None
    if routine.cfg.loops and effort.rounds is None:
        effort.has_met_loop = True
        return None
    return routine


def _has_unresolved_result(site: Site) -> bool:
    """A generic callee's `I::IntoIter` stays opaque, even where `I` is known to be a `Vec`."""
    given = {part.text for each in site.types if each for part in each.walk()}
    return any(p.kind is Kind.ASSOCIATED and p.text not in given for p in site.result.walk())


def _anonymous_parameters(routine: Routine, site: Site, target: CallTarget) -> Substitution:
    """What each `impl Trait` parameter stands for, as far as the arguments' types show it. One
    that prints like another is known only if the call gives them all one type."""
    if not target.anonymous:
        return {}
    body, is_uniform = routine.body, len(set(target.anonymous)) == 1
    pairs = [
        pair
        for local, actual in zip(body.arguments, site.types, strict=False)
        if actual
        for pair in aligned(body.variables[local].type, actual)
    ]
    found = {
        declared.text: actual
        for declared, actual in pairs
        if declared.is_anonymous and (is_uniform or not declared.is_uncertain)
    }
    return completed(found, [ANONYMOUS])

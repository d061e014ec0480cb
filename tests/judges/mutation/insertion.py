"""Inserts accesses into a MIR body, as rustc would have compiled them."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from itertools import chain

from attrs import evolve, frozen

from pcg.mir import statements as s
from pcg.mir.body import Block, Body, Loan, Location, Outlives, Variable
from pcg.mir.places import Place
from pcg.mir.types import Kind, Region, Type
from pcg.mir.uses import pointers_of


class Verb(Enum):
    COPY = "copy"
    MOVE = "move"
    SHARE = "share"
    LEND = "lend"
    WRITE = "write"


@frozen
class Access:
    verb: Verb
    place: Place


def insert(body: Body, at: Location, accesses: Sequence[Access]) -> tuple[Body, list[Location]]:
    """The body with the accesses before `at`, and the locations of all new statements."""
    block, facts, span = body.blocks[at.block], body.regions, body.span_at(at)
    variables, region = dict(body.variables), _last_region(body)
    added: list[s.Statement] = []
    constraints: dict[Location, tuple[Outlives, ...]] = {}
    loans = []
    for access in accesses:
        place = access.place
        if access.verb is Verb.WRITE:
            added.append(s.Assign(place, s.Use(s.Constant(place.type, "mutant"))))
            continue
        # The temporary is never used, so it may share the place's regions.
        type_ = place.type
        rvalue: s.Rvalue = s.Use(s.Move(place) if access.verb is Verb.MOVE else s.Copy(place))
        if access.verb in (Verb.SHARE, Verb.LEND):
            region += 1
            kind = s.BorrowKind.SHARED if access.verb is Verb.SHARE else s.BorrowKind.MUTABLE
            rvalue, type_ = s.Borrow(kind, place, region), _reference(kind, region, type_)
            location = Location(at.block, at.statement + len(added) + 1)
            constraints[location] = _reborrowed(place, region)
            loans.append(Loan(location, region))
        local = max(variables) + 1
        variables[local] = Variable(type_, None, span)
        added += [s.StorageLive(local), s.Assign(Place(local, type_), rvalue), s.StorageDead(local)]

    def shifted(old: Location) -> Location:
        is_later = old.block == at.block and old.statement >= at.statement
        return Location(old.block, old.statement + len(added) * is_later)

    cut = at.statement
    longer = Block(
        (*block.statements[:cut], *added, *block.statements[cut:]),
        (*block.spans[:cut], *[span] * len(added), *block.spans[cut:]),
    )
    facts = evolve(
        facts,
        outlives_at={shifted(old): each for old, each in facts.outlives_at.items()} | constraints,
        live_at_drop={shifted(old): each for old, each in facts.live_at_drop.items()},
        loans=(*(Loan(shifted(loan.location), loan.region) for loan in facts.loans), *loans),
        ever_live=facts.ever_live and facts.ever_live | {loan.region for loan in loans},
    )
    blocks = {**body.blocks, at.block: longer}
    locations = [Location(at.block, cut + offset) for offset in range(len(added))]
    return evolve(body, variables=variables, blocks=blocks, regions=facts), locations


def _reference(kind: s.BorrowKind, region: Region, target: Type) -> Type:
    pointer = Kind.SHARED_REF if kind is s.BorrowKind.SHARED else Kind.MUT_REF
    return Type(pointer, kind.value + target.text, (region, *target.regions), (target,))


def _reborrowed(place: Place, region: Region) -> tuple[Outlives, ...]:
    """Each reference on the way outlives the borrow, back to the last shared one."""
    constraints = []
    for _, pointer in reversed(list(pointers_of(place))):
        constraints.append((pointer.regions[0], region))
        if pointer.kind is Kind.SHARED_REF:
            break
    return tuple(constraints)


def _last_region(body: Body) -> Region:
    facts = body.regions
    return max(
        chain(
            facts.universal,
            facts.ever_live or (),
            (loan.region for loan in facts.loans),
            *(variable.type.regions for variable in body.variables.values()),
            *chain(facts.outlives_everywhere, *facts.outlives_at.values()),
        )
    )

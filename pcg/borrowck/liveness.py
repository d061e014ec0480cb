"""Which locals may still be used at a point, and which of their borrows a drop may still need.

A set is an integer: one bit for each local, and one for each lifetime that some drop needs.
"""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from pcg.borrowck.outlives import Flows
from pcg.borrowck.two_phase import Reservation
from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.control_flow import ControlFlow
from pcg.mir.places import RETURN_PLACE, Index, Local
from pcg.mir.types import Kind, Type
from pcg.mir.uses import Uses, uses_by_block

DropBits = Mapping[tuple[Local, int], int]

_HIDING = (Kind.OPAQUE, Kind.ASSOCIATED, Kind.TRAIT_OBJECT)


@frozen
class Live:
    bits: int
    drop_bits: DropBits
    inert: frozenset[tuple[Local, int]]

    def local(self, local: Local) -> bool:
        return self.bits >> local & 1 == 1

    def lifetime(self, local: Local, index: int) -> bool:
        """Whether the borrows under the local's `index`th lifetime may still be used."""
        key = local, index
        is_used = self.bits >> local & 1 or self.bits & self.drop_bits.get(key, 0)
        return is_used != 0 and key not in self.inert


@frozen
class Liveness:
    _sets: Mapping[s.BlockId, list[Live]]
    _drop_bits: DropBits
    _inert: frozenset[tuple[Local, int]]

    def users(self, local: Local, index: int) -> int:
        """The bits of the local, and of the drops that need its `index`th lifetime."""
        key = local, index
        return 1 << local | (0 if key in self._inert else self._drop_bits.get(key, 0))

    def before(self, location: Location) -> Live:
        block, index = location
        return self._sets[block][index if index > 0 else 0]

    def after(self, location: Location) -> Live:
        return self._sets[location.block][location.statement + 1]


def needed_by_drop(body: Body, flows: Flows, location: Location, local: Local) -> list[int]:
    """The indices of the local's lifetimes whose borrows may not dangle when it is dropped."""
    listed = body.regions.live_at_drop.get(location, frozenset())
    return [
        index
        for index, region in enumerate(body.variables[local].type.regions)
        if region in listed or region in flows.outliving_body
    ]


def liveness(
    body: Body, cfg: ControlFlow, flows: Flows, activations: Mapping[Location, list[Reservation]]
) -> Liveness:
    drop_bits: dict[tuple[Local, int], int] = {}
    defines = {local: 1 << local for local in body.variables}
    first_free = max(body.variables) + 1
    dropped: dict[Location, int] = {}
    blocks = uses_by_block(body)
    for location, statement, *_ in (block[-1] for block in blocks.values()):
        if isinstance(statement, s.Drop) and not statement.place.projections:
            local = statement.place.local
            dropped[location] = 0
            for index in needed_by_drop(body, flows, location, local):
                bit = drop_bits.setdefault((local, index), 1 << first_free + len(drop_bits))
                defines[local] |= bit
                dropped[location] |= bit

    effects = {number: [_effect(uses, defines) for uses in blocks[number]] for number in blocks}
    for (block, index), used in dropped.items():
        effects[block][index] = used, 0
    for (block, index), reservations in activations.items():
        used, defined = effects[block][index]
        for reservation in reservations:
            used |= 1 << reservation.place.local
        effects[block][index] = used, defined

    sets = {block: [0] for block in body.blocks}
    changed = True
    while changed:
        changed = False
        for block in reversed(cfg.order):
            live = 0
            for target in cfg.successors[block]:
                live |= sets[target][0]
            points = [live]
            for used, defined in reversed(effects[block]):
                live = live & ~defined | used
                points.append(live)
            changed |= block in cfg.loops and live != sets[block][0]
            sets[block] = points[::-1]
    inert = _inert_lifetimes(body, flows)
    shared = {bits: Live(bits, drop_bits, inert) for bits in set().union(*sets.values())}
    lives = {block: [shared[bits] for bits in points] for block, points in sets.items()}
    return Liveness(lives, drop_bits, inert)


def _inert_lifetimes(body: Body, flows: Flows) -> frozenset[tuple[Local, int]]:
    """An `impl Trait + 'a` can hold no borrow under a lifetime that does not outlive `'a`.

    rustc takes just `'a` to be live. But a longer lifetime keeps its node, since its borrows can
    come out again under that name: as the items of an `impl Iterator<Item = &'b str> + 'a`.
    """
    if (listed := body.regions.ever_live) is None:
        return frozenset()
    inert = set()
    for local, variable in body.variables.items():
        regions = variable.type.regions
        if regions and _hides_a_type(variable.type):
            bounds = {r for r in regions if r in listed or r in flows.outliving_body}
            for index, region in enumerate(regions):
                if region not in bounds and bounds.isdisjoint(flows.anywhere.of(region)):
                    inert.add((local, index))
    return frozenset(inert)


def _hides_a_type(type_: Type) -> bool:
    return type_.kind in _HIDING or any(map(_hides_a_type, type_.parts))


def _effect(uses: Uses, defines: Mapping[Local, int]) -> tuple[int, int]:
    """What the statement uses, and what it defines."""
    statement, places = uses.statement, uses.places
    if not places:
        if isinstance(statement, (s.StorageLive, s.StorageDead)):
            return 0, defines.get(statement.local, 0)
        return 1 << RETURN_PLACE if isinstance(statement, s.Return) else 0, 0
    used = defined = 0
    first_destination = len(places) - len(uses.destinations)
    for position, place in enumerate(places):
        if position >= first_destination and not place.projections:
            defined |= defines[place.local]
        else:
            used |= 1 << place.local
        for step in place.projections:
            if isinstance(step, Index):
                used |= 1 << step.local
    return used, defined

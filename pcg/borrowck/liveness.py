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
from pcg.mir.uses import destinations_of, places_of, statements_of

DropBits = Mapping[tuple[Local, int], int]


@frozen
class Live:
    bits: int
    drop_bits: DropBits
    inert: frozenset[tuple[Local, int]]

    def local(self, local: Local) -> bool:
        return bool(self.bits >> local & 1)

    def lifetime(self, local: Local, index: int) -> bool:
        """Whether the borrows under the local's `index`th lifetime may still be used."""
        if (local, index) in self.inert:
            return False
        return bool(self.bits >> local & 1 or self.bits & self.drop_bits.get((local, index), 0))


@frozen
class Liveness:
    _sets: Mapping[s.BlockId, list[int]]
    _drop_bits: DropBits
    _inert: frozenset[tuple[Local, int]]

    def before(self, location: Location) -> Live:
        return Live(
            self._sets[location.block][max(location.statement, 0)], self._drop_bits, self._inert
        )

    def after(self, location: Location) -> Live:
        return Live(
            self._sets[location.block][location.statement + 1], self._drop_bits, self._inert
        )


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
    dropped: dict[Location, int] = {}
    first_free = max(body.variables) + 1
    for location, statement in statements_of(body):
        if isinstance(statement, s.Drop) and not statement.place.projections:
            local = statement.place.local
            dropped[location] = 0
            for index in needed_by_drop(body, flows, location, local):
                bit = drop_bits.setdefault((local, index), 1 << first_free + len(drop_bits))
                defines[local] |= bit
                dropped[location] |= bit

    effects: dict[s.BlockId, list[tuple[int, int]]] = {block: [] for block in body.blocks}
    for location, statement in statements_of(body):
        used, defined = (
            (dropped[location], 0) if location in dropped else _effect(statement, defines)
        )
        for reservation in activations.get(location, ()):
            used |= 1 << reservation.place.local
        effects[location.block].append((used, ~defined))

    sets = {block: [0] for block in body.blocks}
    changed = True
    while changed:
        changed = False
        for block in reversed(cfg.order):
            live = 0
            for target in cfg.successors[block]:
                live |= sets[target][0]
            points = [live]
            for used, kept in reversed(effects[block]):
                live = live & kept | used
                points.append(live)
            changed |= block in cfg.loops and live != sets[block][0]
            sets[block] = points[::-1]
    return Liveness(sets, drop_bits, _inert_lifetimes(body, flows))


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
    hiding = (Kind.OPAQUE, Kind.ASSOCIATED, Kind.TRAIT_OBJECT)
    return any(part.kind in hiding for part in type_.walk())


def _effect(statement: s.Statement, defines: Mapping[Local, int]) -> tuple[int, int]:
    if isinstance(statement, s.StorageLive | s.StorageDead):
        return 0, defines.get(statement.local, 0)
    if isinstance(statement, s.Return):
        return 1 << RETURN_PLACE, 0
    used = defined = 0
    places = places_of(statement)
    first_destination = len(places) - len(destinations_of(statement))
    for position, place in enumerate(places):
        if position >= first_destination and not place.projections:
            defined |= defines[place.local]
        else:
            used |= 1 << place.local
        for step in place.projections:
            if isinstance(step, Index):
                used |= 1 << step.local
    return used, defined

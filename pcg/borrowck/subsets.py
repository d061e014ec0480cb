"""Where a statement's borrows end up, given the constraints of the statements before it.

rustc states each constraint once, where it arises, and that need not be where a borrow moves:

    let first = |w| String::as_str(w);    // Here: the argument's region outlives the result's.
    let view = first(&word);              // Here: only that `&word` flows into the argument's.

So a constraint is carried along the control flow for as long as both its regions are live, as in
Polonius. Two relations are kept. What holds on *some* path says how far a borrow may travel. What
holds on *all* paths says where it has arrived already, and need not be sent again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from functools import cached_property
from typing import NamedTuple

from pcg.borrowck.liveness import Live, Liveness
from pcg.borrowck.outlives import Flows
from pcg.mir.body import Body, Location, Outlives
from pcg.mir.control_flow import ControlFlow
from pcg.mir.statements import BlockId
from pcg.mir.types import Region
from pcg.mir.uses import uses_by_block

Relation = Mapping[Region, frozenset[Region]]
"""Each region with all the others that it outlives."""

_Successors = Mapping[Region, Collection[Region]]
_Join = Callable[[frozenset[Region], frozenset[Region]], frozenset[Region]]
_NONE: frozenset[Region] = frozenset()


def callers_data(universal: Region) -> Region:
    """A region for what the caller keeps under `universal`, and lets the body reach.

    In `fn f<'a>(v: &mut Vec<&'a u8>)` that is the vector. It stays when `v` is dead.
    """
    return -1 - universal


class UndeclaredFlow(NamedTuple):
    """The body needs `longer: shorter` of two universal regions, and the signature lacks it."""

    longer: Region
    shorter: Region
    location: Location


class _Step(NamedTuple):
    """A statement that has constraints, or gives a local new borrows."""

    location: Location
    stated: _Successors
    replaced: Collection[Region]


class Subsets:
    def __init__(self, body: Body, cfg: ControlFlow, flows: Flows, live: Liveness) -> None:
        self._body, self._cfg, self._flows, self._live = body, cfg, flows, live
        facts = body.regions
        # A variable of the signature has nodes of its own, which the return checks. So a borrow
        # that is put there has not yet reached the universal region that rustc equates it with.
        self._everywhere = _successors(
            edge
            for edge in facts.outlives_everywhere
            if edge[0] not in facts.signature and edge[0] not in facts.universal
        )
        self._gained: dict[tuple[Location, Region], frozenset[Region]] = {}

    def gained(self, location: Location, region: Region) -> frozenset[Region]:
        """The regions that the statement may give the borrows of `region` to for the first time."""
        if (found := self._gained.get((location, region))) is None:
            found = self._gained[location, region] = self._gain(location, region)
        return found

    def reaches(self, location: Location, source: Region, target: Region) -> bool:
        """Whether `target` is among those, or the statement's own constraints lead to it."""
        is_gained = target in self.gained(location, source)
        return is_gained or target in self._flows.at(location).of(source)

    def _gain(self, location: Location, region: Region) -> frozenset[Region]:
        stated = self._stated.get(location)
        if stated is None or region not in stated:
            return _NONE
        universal = self._body.regions.universal
        possible = self._on_some_path[location]
        known = {each for each in possible.get(region, ()) if each >= 0 and each not in universal}
        if known:  # What holds on all paths holds on some, so this is seldom needed.
            known &= self._on_all_paths[location].get(region, _NONE)
        known.add(region)
        graphs = (stated, self._everywhere, possible)
        return frozenset(_reachable(stated[region], graphs, known))

    @cached_property
    def _stated(self) -> dict[Location, _Successors]:
        return {at: _successors(edges) for at, edges in self._body.regions.outlives_at.items()}

    @cached_property
    def _steps(self) -> dict[BlockId, list[_Step]]:
        steps: dict[BlockId, list[_Step]] = {block: [] for block in self._body.blocks}
        for block, statements in uses_by_block(self._body).items():
            for location, _, _, _, destinations, _ in statements:
                stated = self._stated.get(location)
                if not (stated or destinations):
                    continue
                whole = [each.local_type for each in destinations if not each.projections]
                if stated or any(type_.regions for type_ in whole):
                    # In `r = &(*r).next`, the old `r` and the new share a region, and nothing else.
                    replaced = [type_.regions[0] for type_ in whole if type_.is_reference]
                    steps[block].append(_Step(location, stated or {}, replaced))
        return steps

    @cached_property
    def _on_some_path(self) -> dict[Location, Relation]:
        return self._carry(frozenset.union, both_ways=True)

    @cached_property
    def _on_all_paths(self) -> dict[Location, Relation]:
        return self._carry(frozenset.intersection, both_ways=False)

    def _carry(self, join: _Join, *, both_ways: bool) -> dict[Location, Relation]:
        """`both_ways` says that arguments of one lifetime may be the same `&Cell`, say."""
        types = (self._body.variables[local].type for local in self._body.arguments)
        ties = [
            (region, callers_data(self._flows.universal(region)))
            for type_ in types
            for region in type_.regions[type_.is_reference :]
        ]
        edges = _successors([*ties, *((b, a) for a, b in ties if both_ways)])
        entry = {
            region: frozenset(_reachable(edges[region], [edges], {region})) for region in edges
        }
        lasting = {*self._body.regions.universal, *(data for _, data in ties)}
        carrier = _Carrier(self._body, self._steps, self._live, self._everywhere, lasting)
        return carrier.solve(self._cfg, entry, join)

    @cached_property
    def undeclared(self) -> tuple[UndeclaredFlow, ...]:
        """Empty for every body that rustc accepts."""
        facts = self._body.regions
        suspects = [
            (longer, shorter)
            for longer in facts.universal
            for shorter in sorted(facts.universal.keys() & self._flows.anywhere.of(longer))
            if not self._flows.declared(longer, shorter)
        ]
        if not suspects:
            return ()
        everywhere = _successors(facts.outlives_everywhere)
        lasting = {*facts.universal, *facts.signature, *self._unowned_links()}
        entry = {r: frozenset(_reachable([r], [everywhere], set()) - {r}) for r in lasting}
        carrier = _Carrier(self._body, self._steps_with_ties(), self._live, everywhere, lasting)
        relations = carrier.solve(self._cfg, entry, frozenset.union)
        found: dict[Outlives, Location] = {}
        for location, before in (*relations.items(), (Location(0, 0), entry)):
            graphs = (self._stated.get(location, {}), everywhere, before)
            for longer, shorter in suspects:
                if shorter in _reachable([longer], graphs, set()):
                    found.setdefault((longer, shorter), location)
        return tuple(UndeclaredFlow(*pair, location) for pair, location in found.items())

    def _unowned_links(self) -> set[Region]:
        """The regions that several statements share, and no local has. None of them ever dies."""
        owned = {r for variable in self._body.variables.values() for r in variable.type.regions}
        stated = self._body.regions.outlives_at.values()
        counts = Counter(region for edges in stated for region in _NONE.union(*edges))
        return {region for region, count in counts.items() if count > 1} - owned

    def _steps_with_ties(self) -> dict[BlockId, list[_Step]]:
        """Each statement also states the constraints without a location that lead into its own.

        fn name<'a, K: Named<'a>>() -> &'static str {
            let name = K::NAME;     // No operand has `'a`. Only a bound ties it to this line.
            name
        }
        """
        ties = self._body.regions.outlives_everywhere
        backwards = _successors((shorter, longer) for longer, shorter in ties)

        def tied(step: _Step) -> _Step:
            own = self._body.regions.outlives_at.get(step.location, ())
            reached = _reachable(step.stated, [backwards], _NONE)
            leading = ((longer, each) for each in reached for longer in backwards.get(each, ()))
            return step._replace(stated=_successors([*own, *leading]))

        return {block: list(map(tied, steps)) for block, steps in self._steps.items()}


class _Carrier:
    """A forward analysis whose state is a transitive relation between live regions."""

    def __init__(
        self,
        body: Body,
        steps: Mapping[BlockId, list[_Step]],
        live: Liveness,
        everywhere: _Successors,
        lasting: set[Region],
    ) -> None:
        self._steps, self._live, self._everywhere, self._lasting = steps, live, everywhere, lasting
        # A lifetime that can hold no borrow may still pass one from an argument to a result.
        self._users = {
            region: live.users(local, index)
            for local, variable in body.variables.items()
            for index, region in enumerate(variable.type.regions)
        }

    def solve(self, cfg: ControlFlow, entry: Relation, join: _Join) -> dict[Location, Relation]:
        """The relation before each statement that has constraints."""
        before: dict[Location, Relation] = {}
        starts: dict[BlockId, Relation] = {}
        exits: dict[BlockId, Relation] = {}
        changed = True
        while changed:
            changed = False
            for block in cfg.order:
                sources = (*cfg.entries[block], *cfg.latches.get(block, ()))
                known = [exits[source] for source in sources if source in exits]
                first, *others = [entry, *known] if block == 0 else known
                for other in others:
                    first = _joined(first, other, join)
                start = self._among_live(first, self._live.before(Location(block, 0)))
                if starts.get(block) != start:
                    changed, starts[block] = bool(cfg.loops), start
                    exits[block] = self._across(block, start, before)
        return before

    def _across(
        self, block: BlockId, relation: Relation, before: dict[Location, Relation]
    ) -> Relation:
        for location, stated, replaced in self._steps[block]:
            relation = self._among_live(relation, self._live.before(location), replaced)
            before[location] = relation
            if stated:
                relation = self._extended(relation, stated, self._live.after(location))
        return relation

    def _extended(self, relation: Relation, stated: _Successors, live: Live) -> Relation:
        graphs = (stated, self._everywhere, relation)
        changed = {region for region, known in relation.items() if not known.isdisjoint(stated)}
        result = dict(relation)
        for region in self._alive(changed.union(stated, *stated.values()), live):
            reached = _reachable([region], graphs, _NONE)
            reached.remove(region)
            result[region] = self._alive(reached, live)
        return result

    def _among_live(
        self, relation: Relation, live: Live, replaced: Collection[Region] = ()
    ) -> Relation:
        if not relation:
            return relation
        kept = self._alive(_NONE.union(relation, *relation.values()), live)
        if not kept.isdisjoint(replaced):
            kept -= set(replaced) - self._lasting
        return {r: left for r in kept.intersection(relation) if (left := relation[r] & kept)}

    def _alive(self, regions: Iterable[Region], live: Live) -> frozenset[Region]:
        bits, users, lasting = live.bits, self._users, self._lasting
        return frozenset([r for r in regions if r in lasting or bits & users.get(r, 0)])


def _joined(one: Relation, other: Relation, join: _Join) -> Relation:
    if one == other:
        return one
    regions = one.keys() | other.keys()
    return {r: join(one.get(r, _NONE), other.get(r, _NONE)) for r in regions}


def _successors(edges: Iterable[Outlives]) -> dict[Region, list[Region]]:
    successors: dict[Region, list[Region]] = {}
    for longer, shorter in edges:
        successors.setdefault(longer, []).append(shorter)
    return successors


def _reachable(
    start: Iterable[Region], graphs: Collection[_Successors], avoided: Set[Region]
) -> set[Region]:
    """The start, and all that follows from it by any of the graphs without passing `avoided`."""
    found = set(start)
    found -= avoided
    pending = list(found)
    while pending:
        region = pending.pop()
        for graph in graphs:
            for shorter in graph.get(region, ()):
                if shorter not in found and shorter not in avoided:
                    found.add(shorter)
                    pending.append(shorter)
    return found

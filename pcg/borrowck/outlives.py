"""Where borrows may flow: reachability over rustc's outlives constraints."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import chain

from pcg.mir.body import Body, Location, Outlives
from pcg.mir.places import RETURN_PLACE
from pcg.mir.types import Region
from pcg.mir.uses import destinations_of


class Reach:
    """The reflexive, transitive closure of some constraints, computed on demand."""

    def __init__(self, constraints: Iterable[Outlives]) -> None:
        self._next: defaultdict[Region, list[Region]] = defaultdict(list)
        self._closure: dict[Region, set[Region]] = {}
        for longer, shorter in constraints:
            self._next[longer].append(shorter)

    def of(self, region: Region) -> set[Region]:
        """The regions that `region` outlives."""
        if (found := self._closure.get(region)) is None:
            found = self._closure[region] = {region}
            pending = [region]
            while pending:
                for shorter in self._next.get(pending.pop(), ()):
                    if shorter not in found:
                        found.add(shorter)
                        pending.append(shorter)
        return found


class Flows:
    def __init__(self, body: Body) -> None:
        self._body = body
        self._facts = body.regions
        self._at: dict[Location, Reach] = {}

    def at(self, location: Location) -> Reach:
        """The flows that one statement causes."""
        if (reach := self._at.get(location)) is None:
            constraints = self._facts.outlives_at.get(location, ())
            if self._hidden_type and location.statement >= 0 and self._writes_result(location):
                constraints += self._hidden_type
            reach = self._at[location] = Reach(constraints)
        return reach

    @cached_property
    def anywhere(self) -> Reach:
        return Reach(self._constraints())

    @cached_property
    def outliving_body(self) -> frozenset[Region]:
        """The regions that outlive one of the signature's, and so are live at every point."""
        backwards = Reach((shorter, longer) for longer, shorter in self._constraints())
        return frozenset().union(*map(backwards.of, self._facts.universal))

    def universal(self, region: Region) -> Region:
        """The universal region behind a region in the type of an argument or the result."""
        return self._facts.signature.get(region, region)

    def declared(self, longer: Region, shorter: Region) -> bool:
        """Whether the signature lets borrows of one region flow into the other."""
        longer, shorter = self.universal(longer), self.universal(shorter)
        return longer == shorter or shorter in self._facts.universal.get(longer, ())

    def _constraints(self) -> Iterable[Outlives]:
        return chain(self._facts.outlives_everywhere, *self._facts.outlives_at.values())

    def _writes_result(self, location: Location) -> bool:
        places = destinations_of(self._body.statement(location))
        return any(place.local == RETURN_PLACE for place in places)

    @cached_property
    def _hidden_type(self) -> tuple[Outlives, ...]:
        """The ties between an `impl Trait` result and its hidden type, which have no location."""
        result = self._body.variables[RETURN_PLACE].type.regions
        universal = self._facts.universal
        return tuple(
            (longer, shorter)
            for longer, shorter in self._facts.outlives_everywhere
            if shorter in result and longer not in universal
        )

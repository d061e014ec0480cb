"""Coupled edges: which outputs of an abstraction expire together, and what each gives back.

A shape says which outputs block each input. Outputs that the same inputs flow into are coupled.
An input may then lie behind several coupled edges, yet can be given back only once. So each set
of outputs that frees some input gets one edge, and a smaller set hands its claim on to the next
larger one through a ghost node. For `w(x, y, z) -> (d, e)`:

    coupled   {x, y} -> {d}      {y, z} -> {e}
    edges     {x, via1} -> {d}   {z, via2} -> {e}   {y} -> {via1, via2}
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TypeVar

from attrs import frozen

from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.nodes import Node
from pcg.mir.body import Location

S = TypeVar("S", bound=Hashable)
T = TypeVar("T", bound=Hashable)

OutputGroup = frozenset[Node]
"""A set of outputs whose expiry gives something back."""


def couple(shape: Mapping[S, Sequence[T]]) -> list[tuple[tuple[S, ...], tuple[T, ...]]]:
    """The coupled edges of a bipartite shape, each as its sources and its targets."""
    coupled: dict[tuple[S, ...], list[T]] = {}
    for target in dict.fromkeys(target for targets in shape.values() for target in targets):
        sources = tuple(source for source, targets in shape.items() if target in targets)
        coupled.setdefault(sources, []).append(target)
    return [(sources, tuple(targets)) for sources, targets in coupled.items()]


@frozen
class Abstraction:
    edges: Mapping[OutputGroup, Edge]
    """Smaller groups first."""
    vias: Mapping[tuple[OutputGroup, OutputGroup], Node]
    """The ghost node from each group to each next larger one."""
    blockers: Mapping[Node, OutputGroup]
    """The outputs that block each input."""
    group_of: Mapping[Node, OutputGroup]
    """The group whose edge ends in each output."""

    def route(self, start: OutputGroup, end: OutputGroup) -> list[Node]:
        """The ghost nodes through which one group's edge passes something on to a larger one's."""
        for (small, large), via in self.vias.items():
            if small == start and large <= end:
                return [via, *self.route(large, end)]
        return []


def abstract(
    kind: EdgeKind,
    shape: Mapping[Share, Sequence[Node]],
    new_via: Callable[[], Node],
    location: Location,
) -> Abstraction:
    blockers = {share.node: frozenset(targets) for share, targets in shape.items() if targets}
    if not blockers:
        return Abstraction({}, {}, {}, {})
    outputs = list(dict.fromkeys(target for targets in shape.values() for target in targets))
    found: set[OutputGroup] = set()
    for group in blockers.values():
        found |= {group, *(group & other for other in found if group & other)}
    groups = sorted(found, key=lambda group: (len(group), sorted(map(outputs.index, group))))
    group_of = {
        target: frozenset.intersection(*(blockers[source.node] for source in sources))
        for sources, targets in couple(shape)
        for target in targets
    }
    vias = {
        (small, large): new_via()
        for small in groups
        for large in groups
        if small < large and not any(small < between < large for between in groups)
    }
    edges = {}
    for group in groups:
        shares = [share for share in shape if blockers.get(share.node) == group]
        shares += [Share(via) for (small, _), via in vias.items() if small == group]
        targets = [output for output in outputs if group_of[output] == group]
        targets += [via for (_, large), via in vias.items() if large == group]
        edges[group] = Edge(kind, tuple(shares), tuple(targets), location)
    return Abstraction(edges, vias, blockers, group_of)

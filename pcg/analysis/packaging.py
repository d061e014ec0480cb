"""Replaces edges by an abstraction: at a return, at a loop head, or at a crowded join.

Each edge of the abstraction is a promise: give up these outputs, and these inputs come back. Its
*package* lists the real edges to remove, in order, to keep that promise. Each real edge can be
removed only once, so it must go into exactly one package:

    fn both<'a, 'b: 'a>(x: &'a mut u8, y: &'b mut (u8, u8)) -> (&'a mut u8, &'b mut u8) {
        (if *x > 0 { x } else { &mut y.0 }, &mut y.1)
    }

`x` waits for the first result alone, and `y` for both. So there are two packages, for the groups
{first} and {first, second}. The edge that leads from `x` and `y.0` to the first result must be
gone when `x` comes back, so it is in the smaller group's package. That also frees `y.0`, which
only the larger package needs. A *relay* hands it over, under the name of a ghost node.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from pcg.analysis.coupling import Abstraction, OutputGroup
from pcg.analysis.editor import Editor
from pcg.analysis.unblock import removal_order
from pcg.graph import annotations as a
from pcg.graph.conditions import NEVER, Amount, Condition, both, plus, unless
from pcg.graph.edges import Edge, Share
from pcg.graph.graph import Graph
from pcg.graph.nodes import Node


def origins(
    graph: Graph, edges: Collection[Edge], inputs: Iterable[Node]
) -> dict[Edge, list[Node]]:
    """For each edge, the inputs that it blocks, directly or by way of other such edges."""
    inputs = list(inputs)
    stops = set(inputs)
    found: dict[Edge, list[Node]] = {edge: [] for edge in edges}
    for origin in inputs:
        pending = [origin]
        while pending:
            for edge in graph.outgoing(pending.pop()):
                if edge in found and origin not in found[edge]:
                    found[edge].append(origin)
                    pending += [target for target in edge.targets if target not in stops]
    return found


def package(
    editor: Editor,
    edges: Collection[Edge],
    abstraction: Abstraction,
    abandoned: Iterable[Node] = (),
) -> None:
    """Records the packages that turn `edges` into the abstraction's.

    An edge must be gone before any input that it blocks comes back. So its group is the outputs
    that every one of those inputs waits for.

    The `abandoned` inputs are uninitialised in some other state, so they come back with W alone.
    """
    graph = editor.graph
    group_of = {
        edge: frozenset.intersection(*(abstraction.blockers[node] for node in inputs))
        for edge, inputs in origins(graph, edges, abstraction.blockers).items()
        if inputs
    }
    paths_of = {edge: graph.edges[edge] for edge in group_of}
    relays = _relays(graph, group_of, abstraction)
    for relay in relays.values():
        editor.emit(relay)
    abandons = [
        a.Abandon(a.Stage.PREPARE, node, condition=unless(graph.exists(node), graph.unset(node)))
        for node in abandoned
    ]
    for abandon in abandons:
        editor.emit(abandon)
    for group, wand in abstraction.edges.items():
        own = {edge: paths_of[edge] for edge in group_of if group_of[edge] == group}
        body: list[a.Annotation] = [
            *_relay(relays, wand.targets, a.Stage.RECEIVE),
            *(a.RemoveEdge(edge, condition=paths) for edge, paths in removal_order(own)),
            *_relay(relays, wand.sources, a.Stage.SEND),
            *(
                a.Abandon(a.Stage.SEND, abandon.node, condition=abandon.condition)
                for abandon in abandons
                if abandon.node in wand.sources and abandon.condition != NEVER
            ),
        ]
        editor.emit(a.Package(wand, tuple(body)))


def _relay(
    relays: Mapping[Node, a.Annotation], nodes: Iterable[Node], stage: a.Stage
) -> list[a.Annotation]:
    prepared = [relays.get(node) for node in nodes]
    return [a.Relay(stage, r.via, r.shares) for r in prepared if isinstance(r, a.Relay)]


def _relays(
    graph: Graph, group_of: Mapping[Edge, OutputGroup], abstraction: Abstraction
) -> dict[Node, a.Annotation]:
    """What each ghost node stands for: all that one package frees and a later one needs."""
    carried: dict[Node, defaultdict[Node, Amount]] = {
        via: defaultdict(int) for via in abstraction.vias.values()
    }

    def carry(node: Node, amount: Amount, start: OutputGroup, end: OutputGroup) -> None:
        for via in abstraction.route(start, end) if amount != NEVER else ():
            carried[via][node] = plus(carried[via][node], amount)

    def consumers(node: Node) -> list[tuple[Condition, OutputGroup]]:
        return [(graph.edges[e], group_of[e]) for e in graph.incoming(node) if e in group_of]

    for output, start in abstraction.group_of.items():
        for condition, end in consumers(output):
            carry(output, condition, start, end)
    for edge, start in group_of.items():
        for node, amount, _ in edge.shares:
            freed = both(amount, graph.edges[edge])
            if node in abstraction.blockers:
                carry(node, freed, start, abstraction.blockers[node])
            else:
                for condition, end in consumers(node):
                    carry(node, both(freed, condition), start, end)
    return {
        via: a.Relay(a.Stage.PREPARE, via, tuple(Share(*item) for item in amounts.items()))
        if amounts
        else a.Create(via)
        for via, amounts in carried.items()
    }

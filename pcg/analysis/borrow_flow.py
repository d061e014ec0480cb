"""Adds the edges by which borrows get from operands into lifetime projections."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from pcg.analysis.editor import Editor
from pcg.analysis.repack import NodeOnPaths, loan_of, readable, split_by_path
from pcg.graph.conditions import ALWAYS, NEVER, Condition, both
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.nodes import (
    FutureNode,
    Node,
    PlaceNode,
    ProjectionNode,
    RemoteNode,
    memory_type,
)
from pcg.mir.places import Local
from pcg.mir.types import Region


class Hold(Enum):
    SHARED = "shared"
    """The source stays readable."""
    LAST = "last"
    """A set of borrows whose holder is done with it."""
    EXCLUSIVE = "exclusive"
    """Memory that is lent whole."""


class Inflow(NamedTuple):
    """A node that the value of an operand or a borrow depends on, under one region."""

    region: Region
    node: Node
    hold: Hold = Hold.SHARED
    condition: Condition = ALWAYS


def renamed(sources: Iterable[Inflow], names: Mapping[Node, Node]) -> list[Inflow]:
    return [source._replace(node=names.get(source.node, source.node)) for source in sources]


def is_free(editor: Editor, source: Inflow) -> bool:
    """Whether the source can be taken whole."""
    return source.hold is Hold.EXCLUSIVE or (
        source.hold is Hold.LAST and editor.graph.whole(source.node) == ALWAYS
    )


def connect(
    editor: Editor, sources: Sequence[Inflow], target: Node, *, is_alias: bool = False
) -> None:
    """Makes `target`, as a node that blocks the sources."""
    graph = editor.graph
    whole = {source.node for source in sources if is_free(editor, source)}
    parts: list[NodeOnPaths] = []
    for _, node, _, condition in sources:
        if node in whole or memory_type(node) is not None:
            parts.append((node, condition))
        else:
            parts += readable(graph, node, both(condition, graph.exists(node)))[0]
    for paths, nodes in split_by_path(parts, ALWAYS):
        if not nodes:
            editor.create(target, paths)
            continue
        shares = tuple(Share(n) if n in whole else loan_of(graph, n, paths) for n in nodes)
        borrows = any(isinstance(node, PlaceNode) for node in nodes)
        kind = EdgeKind.BORROW if borrows else EdgeKind.FLOW
        editor.add(Edge(kind, shares, (target,), editor.location, is_alias), paths)


def distribute(editor: Editor, flows: Mapping[Node, Sequence[Inflow]]) -> None:
    """Adds borrows to each target, making those that do not exist."""
    graph = editor.graph
    earlier = editor.label(node for node, sources in flows.items() if sources)
    flows = {target: renamed(sources, earlier) for target, sources in flows.items()}
    for target, old in earlier.items():
        if target in flows:
            flows[target] = [Inflow(0, old, Hold.LAST), *flows[target]]
    uses = Counter(node for sources in flows.values() for node in {s.node for s in sources})
    gathered: dict[Node, Node] = {}
    for target, sources in flows.items():
        own = []
        for source in sources:
            if uses[source.node] > 1:
                if source.hold is Hold.EXCLUSIVE and source.node not in gathered:
                    gathered[source.node] = editor.ghost("loan")
                    connect(editor, [source], gathered[source.node])
                node = gathered.get(source.node, source.node)
                source = source._replace(node=node, hold=Hold.SHARED)
            own.append(source)
        if len(own) == 1 and own[0].hold is Hold.LAST and graph.exists(own[0].node) == ALWAYS:
            editor.rename({own[0].node: target})
        elif own or graph.exists(target) == NEVER:
            connect(editor, own, target)


def holders_of(editor: Editor, region: Region, excluded: Collection[Node] = ()) -> list[Node]:
    """The nodes that see a borrow which is stored, through some reference, under `region`.

    The memory written may be part of any local whose type has a region that this one outlives,
    and of anything that the caller lent under such a region.
    """
    context = editor.context
    variables = context.body.variables
    reached = context.flows.anywhere.of(region)
    live = context.liveness.after(editor.location)
    holders: list[Node] = [
        node
        for node in editor.graph.nodes()
        if isinstance(node, ProjectionNode)
        and node not in excluded
        and context.is_live(node, live)
        and variables[node.local].type.regions[node.index] in reached
        and not _is_register_reference(editor, node.local, node.index)
    ]
    lent = context.nested_regions(context.body.arguments)
    return holders + [FutureNode(universal) for universal in sorted(lent & reached)]


def _is_register_reference(editor: Editor, local: Local, index: int) -> bool:
    type_ = editor.context.body.variables[local].type
    return index == 0 and type_.is_reference and local in editor.context.registers


def holds_nothing(editor: Editor, node: Node) -> bool:
    """Whether the node derives from constants alone."""
    return not any(
        isinstance(ancestor, RemoteNode) or memory_type(ancestor) is not None
        for ancestor in editor.graph.ancestors([node])
    )


def side_flows(
    editor: Editor,
    sources: Sequence[Inflow],
    writable: Iterable[Inflow],
    excluded: Collection[Node] = (),
) -> dict[Node, list[Inflow]]:
    """Where a callee or a closure may put the borrows that it is given, besides in its result."""
    reach = editor.context.flows.at(editor.location)
    universal = editor.context.body.regions.universal
    flows: dict[Node, dict[Inflow, None]] = {}
    for slot in writable:
        stored = [s for s in sources if s.node != slot.node and slot.region in reach.of(s.region)]
        stored = [source for source in stored if not holds_nothing(editor, source.node)]
        for holder in holders_of(editor, slot.region, excluded) if stored else ():
            flows.setdefault(holder, {}).update({s: None for s in stored if s.node != holder})
    for source in sources:
        kept = sorted(universal.keys() & reach.of(source.region))
        for region in kept if kept and not holds_nothing(editor, source.node) else ():
            flows.setdefault(FutureNode(region), {})[source] = None
    return {holder: list(stored) for holder, stored in flows.items() if stored}

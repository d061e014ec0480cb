"""Adds the edges by which borrows get from operands into lifetime projections."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from pcg.analysis.callers_borrows import gaining
from pcg.analysis.editor import Editor
from pcg.analysis.repack import NodeOnPaths, loan_of, readable, split_by_path
from pcg.borrowck.subsets import callers_data
from pcg.graph.conditions import ALWAYS, NEVER, Condition, both
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.nodes import (
    FutureNode,
    Node,
    PlaceNode,
    RemoteNode,
    memory_type,
)
from pcg.mir.statements import Call
from pcg.mir.types import Region


class Hold(Enum):
    SHARED = "shared"
    """The node stays readable."""
    LAST = "last"
    """A set of borrows whose holder is done with it."""
    EXCLUSIVE = "exclusive"
    """Memory that is lent whole."""


class Inflow(NamedTuple):
    """A node whose borrows a statement passes on, or which it lends, under one region."""

    region: Region
    node: Node
    hold: Hold = Hold.SHARED
    condition: Condition = ALWAYS


def renamed(inflows: Iterable[Inflow], names: Mapping[Node, Node]) -> list[Inflow]:
    if not names:
        return list(inflows)
    return [inflow._replace(node=names.get(inflow.node, inflow.node)) for inflow in inflows]


def repeated(nodes: Iterable[Node]) -> set[Node]:
    seen: set[Node] = set()
    again: set[Node] = set()
    for node in nodes:
        (again if node in seen else seen).add(node)
    return again


def is_free(editor: Editor, inflow: Inflow) -> bool:
    """Whether the inflow can be taken whole."""
    return inflow.hold is Hold.EXCLUSIVE or (
        inflow.hold is Hold.LAST and editor.graph.whole(inflow.node) == ALWAYS
    )


def connect(
    editor: Editor, inflows: Sequence[Inflow], target: Node, *, is_alias: bool = False
) -> None:
    """Makes `target`, as a node that blocks the inflows."""
    graph = editor.graph
    whole = {inflow.node for inflow in inflows if is_free(editor, inflow)}
    parts: list[NodeOnPaths] = []
    for _, node, _, condition in inflows:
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
    earlier = editor.label(node for node, inflows in flows.items() if inflows)
    if not flows:
        return
    flows = {target: renamed(inflows, earlier) for target, inflows in flows.items()}
    for target, old in earlier.items():
        if target in flows:
            flows[target] = [Inflow(0, old, Hold.LAST), *flows[target]]
    shared = repeated(node for inflows in flows.values() for node in {s.node for s in inflows})
    gathered: dict[Node, Node] = {}
    for target, inflows in flows.items():
        own = []
        for inflow in inflows:
            if inflow.node in shared:
                if inflow.hold is Hold.EXCLUSIVE and inflow.node not in gathered:
                    gathered[inflow.node] = editor.ghost("loan")
                    connect(editor, [inflow], gathered[inflow.node])
                node = gathered.get(inflow.node, inflow.node)
                inflow = inflow._replace(node=node, hold=Hold.SHARED)
            own.append(inflow)
        if len(own) == 1 and own[0].hold is Hold.LAST and graph.exists(own[0].node) == ALWAYS:
            editor.rename({own[0].node: target})
        elif own or graph.exists(target) == NEVER:
            connect(editor, own, target)


def stores(
    editor: Editor, inflows: Sequence[Inflow], excluded: Collection[Node] = ()
) -> dict[Node, list[Inflow]]:
    """All that may come to hold the statement's borrows, but for the `excluded` nodes.

    A borrow goes to each live lifetime that its region is now known to outlive, whether or not
    the statement names that local:

        let slot = &mut list;       // The elements of `*slot` and of `list` have equal regions.
        slot.push(&item);           // So `list` holds the borrow of `item`.

    Where it reaches a region of the signature, it goes to the caller, and never comes back.
    """
    found: dict[Node, dict[Inflow, None]] = {}
    for inflow in inflows:
        holders = [node for node in _holders(editor, inflow) if node not in excluded]
        if holders and not holds_nothing(editor, inflow.node):
            if not holds_loan(editor, inflow.node):
                holders = gaining(editor, inflow.node, _beside(editor, inflow, inflows), holders)
            for holder in holders:
                found.setdefault(holder, {})[inflow] = None
    return {holder: list(stored) for holder, stored in found.items()}


def _beside(editor: Editor, stored: Inflow, inflows: Sequence[Inflow]) -> list[Node] | None:
    """For a call, the arguments' sets that the callee may add the inflow to."""
    context, location = editor.context, editor.location
    if not isinstance(context.body.statement(location), Call):
        return None
    reach = context.flows.at(location).of(stored.region)
    return [each.node for each in inflows if each.region in reach]


def _holders(editor: Editor, inflow: Inflow) -> Iterator[Node]:
    context, location = editor.context, editor.location
    for region in sorted(context.subsets.gained(location, inflow.region)):
        if region < 0:
            yield FutureNode(callers_data(region))
        elif region in context.body.regions.universal:
            # The `Self` in `Self::new(text)` names a universal region too. Borrows that the
            # caller made under it gain nothing by that, so only the body's own loans are sent.
            is_stated = region in context.flows.at(location).of(inflow.region)
            if is_stated or holds_loan(editor, inflow.node):
                yield FutureNode(region)
        elif (node := context.overwritable.get(region)) is not None:
            is_live = context.is_live(node, context.liveness.after(location))
            if is_live and editor.graph.exists(node) != NEVER and node != inflow.node:
                yield node


def holds_nothing(editor: Editor, node: Node) -> bool:
    """Whether the node derives from constants alone."""
    return not any(
        isinstance(ancestor, RemoteNode) or memory_type(ancestor) is not None
        for ancestor in editor.graph.ancestors([node])
    )


def holds_loan(editor: Editor, node: Node) -> bool:
    """Whether the node blocks memory, and not just borrows that the caller made."""
    return any(memory_type(each) is not None for each in editor.graph.ancestors([node]))

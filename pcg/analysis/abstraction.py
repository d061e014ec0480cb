"""Brings several states to one common state, by abstracting the edges in which they differ.

This is the loop abstraction. Its states are the one before the loop and those on the back edges:

    let mut cursor = &mut *list;                // Before:  *list → *cursor
    while let Some(next) = &mut cursor.next {
        cursor = next;                          // Back:    *list → old cursor → .. → *cursor
    }

Each round makes the chain longer, so no one of these graphs can be the invariant. What they have
in common is that `*list` comes back when `*cursor` expires, and one edge can say just that.

1. The *frame* is the edges that all states share, with all that lies above them. It is kept.
   Here, it is the edge from the caller to `*list`.
2. The *blockers* are the live nodes that hang on other edges in some state: `*cursor`.
3. The *lenders* are the nodes of the frame that those other edges block: `*list`.
4. Each lender gets an edge to the blockers that block it in any state.

Each state then packages its own edges as the new ones, so Silicon checks every back edge.
The same steps shorten a long chain in straight code, and a join with too many conditions.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

from attrs import frozen

from pcg.analysis.borrow_flow import Hold, Inflow, connect, renamed
from pcg.analysis.coupling import Abstraction, abstract
from pcg.analysis.editor import Editor
from pcg.analysis.expiry import expire
from pcg.analysis.packaging import origins, package
from pcg.analysis.repack import pack, readable
from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS, NEVER, Condition, unless
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.faults import Need
from pcg.graph.graph import Graph, State
from pcg.graph.nodes import GhostNode, Label, Node, PlaceNode, ReadersNode, memory_type, node_order
from pcg.mir.body import Location

_LONGEST_TRAIL = 24


@frozen
class _Frame:
    graph: Graph
    blockers: list[Node]
    stable: frozenset[Node]
    """The nodes that edges of the frame, and of the abstraction, may start from."""

    def others(self, graph: Graph) -> list[Edge]:
        return [edge for edge in graph.edges if edge not in self.graph.edges]


def compact(editor: Editor) -> None:
    """Abstracts a long trail of dead nodes, so that the graph stays small in long code.

    let text = text.trim();     // Each such line adds edges, and none can expire while
    let text = text.trim();     // the last `text` is live.
    """
    graph = editor.graph
    if len(graph.edges) <= _LONGEST_TRAIL:
        return
    followed = (edge.targets[0] for edge in graph.edges if edge.kind is EdgeKind.DEREF)
    kept = {edge for node in graph.ancestors(followed) for edge in graph.incoming(node)}
    kept.update(edge for edge in graph.edges if edge.expands)
    trail = [
        edge
        for edge in graph.edges
        if edge not in kept
        and edge.kind not in (EdgeKind.LOOP, EdgeKind.JOIN)
        and not any(map(editor.is_live, edge.targets))
    ]
    if len(trail) > _LONGEST_TRAIL:
        expire(editor)
        unify([editor], EdgeKind.JOIN, editor.location, kept.__contains__)


def unify(
    editors: Sequence[Editor],
    kind: EdgeKind,
    point: Location,
    may_keep: Callable[[Edge], bool] = lambda _: True,
) -> State:
    """Records in each editor the way from its state to the common state, which is returned."""
    frame = _find_frame(editors, may_keep)
    for editor in editors:
        for edge in frame.others(editor.graph):
            if edge.expands and edge in editor.graph.edges:
                pack(editor, edge.shares[0].node)
    graphs = [editor.graph for editor in editors]
    sources = {n for graph in graphs for edge in frame.others(graph) for n in edge.sources}
    lenders = sorted(sources & frame.stable, key=node_order)
    pooled = [lender for lender in lenders if _stays_readable(editors, frame, lender)]
    for editor in editors:
        _note_coarsening(editor, frame, lenders)
        for blocker in frame.blockers:
            if memory_type(blocker) is None:
                make_leaf(editor, blocker)
        for lender in pooled:
            _pool_readers(editor, lender, frame.graph.exists(lender))

    outputs = sorted([*frame.blockers, *map(ReadersNode, pooled)], key=node_order)
    blockers: dict[Node, set[Node]] = {lender: set() for lender in lenders}
    for graph in graphs:
        for edge, blocked in origins(graph, frame.others(graph), lenders).items():
            for lender in blocked:
                blockers[lender].update(edge.targets)
    unset = [lender for lender in lenders if any(graph.unset(lender) != NEVER for graph in graphs)]
    shape = {
        Share(lender, frame.graph.held(lender), lender not in unset): [
            output for output in outputs if output in blockers[lender] and output != lender
        ]
        for lender in lenders
    }
    role = "via" if kind is EdgeKind.LOOP else "link"
    vias = (GhostNode(role, Label(point, serial)) for serial in count())
    abstraction = abstract(
        kind, shape, vias.__next__, Location(point.block, max(point.statement, 0))
    )
    for editor in editors:
        _establish(editor, frame, abstraction, unset)

    common = _common_state(frame, abstraction, outputs, unset)
    for editor in editors:
        _forget_the_rest(editor, common)
    return common


def _common_state(
    frame: _Frame, abstraction: Abstraction, outputs: Sequence[Node], unset: Sequence[Node]
) -> State:
    kept = frame.graph.state
    new_edges = dict.fromkeys(reversed(list(abstraction.edges.values())), ALWAYS)
    new_roots = {output: ALWAYS for output in outputs if output not in abstraction.group_of}
    return State(
        {**kept.edges, **new_edges},
        {**kept.roots, **new_roots},
        {**kept.uninitialised, **{lender: frame.graph.exists(lender) for lender in unset}},
    )


def _forget_the_rest(editor: Editor, common: State) -> None:
    """What no package took leads back to constants alone, and nothing waits for those."""
    graph = editor.graph
    for edge, paths in list(graph.edges.items()):
        if edge not in common.edges:
            kept = tuple(node for node in edge.targets if node in common.roots)
            editor.emit(a.ForgetEdge(edge, kept, condition=paths))
    for root, paths in list(graph.roots.items()):
        editor.emit(a.ForgetRoot(root, condition=unless(paths, common.roots.get(root, NEVER))))


def _find_frame(editors: Sequence[Editor], may_keep: Callable[[Edge], bool]) -> _Frame:
    """Starts from the edges that all states have, and drops those that hang on any other.

    A node is *settled* if it comes about in the same way in every state. It is *stable* if it is
    settled or keeps its name anyway, as `*cursor` does. So the unpacking of `*cursor` into its
    fields can stay in the frame, while the edges that lead to `*cursor` are abstracted.
    """
    graphs = [editor.graph for editor in editors]
    first, is_live = graphs[0], editors[0].is_live
    context = editors[0].context

    def is_target(node: Node) -> bool:
        """The target of a live `&mut` keeps its name, wherever it points."""
        if node in editors[0].learned.movable.values():
            return all(graph.exists(node) == ALWAYS for graph in graphs)
        return (
            isinstance(node, PlaceNode)
            and is_live(node)
            and context.is_direct(node.local)
            and node == context.top(node.local)
        )

    edges = {
        edge: condition
        for edge, condition in first.edges.items()
        if all(graph.edges.get(edge) == condition for graph in graphs) and may_keep(edge)
    }
    nodes = list(dict.fromkeys(node for graph in graphs for node in graph.nodes()))
    while True:
        settled = {
            node
            for node in nodes
            if all(
                graph.roots.get(node) == first.roots.get(node)
                and all(edge in edges for edge in graph.incoming(node))
                for graph in graphs
            )
        }
        stable = settled | set(filter(is_target, nodes))
        kept = {
            edge: condition
            for edge, condition in edges.items()
            if stable.issuperset(edge.sources) and settled.issuperset(edge.targets)
        }
        if len(kept) == len(edges):
            break
        edges = kept

    def is_blocker(node: Node) -> bool:
        return is_target(node) if memory_type(node) else is_live(node)

    blockers = sorted((n for n in nodes if n not in settled and is_blocker(n)), key=node_order)
    roots = {node: condition for node, condition in first.roots.items() if node in settled}
    unset = {node: paths for node, paths in first.uninitialised.items() if node in stable}
    targets = dict.fromkeys(filter(is_target, blockers), ALWAYS)
    return _Frame(_FrameGraph(State(edges, roots, unset), targets), blockers, frozenset(stable))


class _FrameGraph(Graph):
    """Counts the targets of live references as present before any edge leads to them."""

    def __init__(self, state: State, targets: dict[Node, int]) -> None:
        super().__init__(state)
        self._targets = targets

    def exists(self, node: Node) -> Condition:
        return self._targets.get(node) or super().exists(node)


def _stays_readable(editors: Sequence[Editor], frame: _Frame, lender: Node) -> bool:
    """Whether the code may still read the lender, as only shared borrows block it.

        let mut best = &all[0];
        for .. { if all[i] > *best { best = &all[i]; } }

    The abstraction takes all of `all`, since the number of its loans is not known. So a readers
    node, which is one more shared loan of it, stands in wherever the loop reads `all`.
    """
    owner = lender
    while isinstance(owner, ReadersNode) and owner.label is None:
        owner = owner.owner
    editor = editors[0]
    used = editor.live.local(owner.local) if isinstance(owner, PlaceNode) else True
    paths = frame.graph.exists(lender)
    return (
        used
        and editor.is_live(owner)
        and all(readable(other.graph, lender, paths)[1] == NEVER for other in editors)
    )


def make_leaf(editor: Editor, node: Node) -> None:
    """Makes a set of borrows whole on every path, as the end of a wand must be."""
    if editor.graph.whole(node) != ALWAYS:
        old = editor.label([node]).get(node)
        connect(editor, [] if old is None else [Inflow(0, old)], node)


def _pool_readers(editor: Editor, lender: Node, paths: Condition) -> None:
    readers = ReadersNode(lender)
    if editor.graph.whole(readers) != ALWAYS:
        parts, _ = readable(editor.graph, lender, paths)
        inflows = [Inflow(0, node, Hold.SHARED, condition) for node, condition in parts]
        connect(editor, renamed(inflows, editor.label([readers])), readers)


def _note_coarsening(editor: Editor, frame: _Frame, lenders: Sequence[Node]) -> None:
    """A lender that is lent whole in one state and in parts in another is abstracted whole.

    That blocks more than the program has borrowed. The parts are noted, in case it causes a fault
    and `engine.analyse` has to try again.
    """
    graph = editor.graph
    for lender in lenders:
        expanded = any(edge not in frame.graph.edges for edge in graph.expansions(lender))
        if expanded and isinstance(lender, PlaceNode) and lender.label is None:
            for part in graph.below(lender):
                if any(edge.kind is EdgeKind.DEREF for edge in graph.expansions(part)):
                    editor.learned.wanted_movable[part] = None
            for part in list(graph.below(lender))[1:]:
                if graph.outgoing(part) or graph.unset(part) != NEVER:
                    editor.learned.wanted_apart[part] = None
                if graph.unset(part) != NEVER:
                    editor.fault(part, Need.GIVE_BACK)


def _establish(editor: Editor, frame: _Frame, abstraction: Abstraction, unset: list[Node]) -> None:
    """Packages the abstraction's edges, but for those that the state has already.

    A back edge has them if the loop left those borrows alone. Edges that hand something to one
    another through a ghost node are either all kept or all made anew.
    """
    graph = editor.graph
    wands = abstraction.edges
    stale = {group for group, wand in wands.items() if graph.edges.get(wand) != ALWAYS}
    while spreads := {g for pair in abstraction.vias for g in pair if stale & {*pair}} - stale:
        stale |= spreads
    vias = {pair: via for pair, via in abstraction.vias.items() if pair[0] in stale}
    present = [wand for group, wand in wands.items() if group not in stale]
    # A ghost node of an earlier, smaller abstraction may share its name with one of these.
    editor.label(via for via in abstraction.vias.values() if via in vias.values())
    missing = Abstraction(
        {group: wand for group, wand in wands.items() if group in stale},
        vias,
        {node: group for node, group in abstraction.blockers.items() if group in stale},
        {node: group for node, group in abstraction.group_of.items() if group in stale},
    )
    edges = [edge for edge in frame.others(graph) if edge not in present]
    package(editor, edges, missing, [node for node in unset if node in missing.blockers])

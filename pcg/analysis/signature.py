"""The two ends of a body: what the caller lends, and how all of it is given back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from pcg.analysis.abstraction import make_leaf
from pcg.analysis.borrow_flow import Hold, Inflow, connect, distribute
from pcg.analysis.context import BodyContext
from pcg.analysis.coupling import Abstraction, abstract
from pcg.analysis.editor import Editor
from pcg.analysis.expiry import expire
from pcg.analysis.obtain import obtain_exclusive, release
from pcg.analysis.packaging import origins, package
from pcg.graph.annotations import Contract
from pcg.graph.conditions import ALWAYS
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.faults import Cause, Fault, Need
from pcg.graph.graph import Graph, State
from pcg.graph.nodes import (
    FutureNode,
    GhostNode,
    Label,
    Moment,
    Node,
    PlaceNode,
    RemoteNode,
    node_order,
)
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import RETURN_PLACE
from pcg.mir.types import Kind, Region

ENTRY = Moment.ARRIVAL.of(0)


def remote_nodes(context: BodyContext) -> list[tuple[Region, RemoteNode]]:
    nodes = []
    for local in context.body.arguments:
        type_ = context.body.variables[local].type
        target = type_.target if type_.kind is Kind.MUT_REF else None
        for index, region in enumerate(type_.regions):
            nodes.append((region, RemoteNode(local, index, None if index else target)))
    return nodes


def _callers_borrows(region: Region) -> RemoteNode:
    """Whatever the caller holds under a universal region, in an argument or not."""
    return RemoteNode(RETURN_PLACE, region, None)


def _inputs(context: BodyContext) -> list[tuple[Region, RemoteNode]]:
    strays = dict.fromkeys(flow.longer for flow in context.subsets.undeclared)
    return remote_nodes(context) + [(region, _callers_borrows(region)) for region in strays]


def initial_state(context: BodyContext) -> State:
    """What the precondition gives: the arguments, and what they borrow."""
    owned = [context.storage(local) for local in context.body.arguments if context.has_node(local)]
    lent = [node for _, node in _inputs(context)]
    return State({}, dict.fromkeys([*owned, *lent], ALWAYS), {})


def enter(editor: Editor) -> None:
    context = editor.context
    for region, remote in remote_nodes(context):
        node = context.lifetimes(remote.local)[remote.index][1]
        if remote.type is None or isinstance(node, PlaceNode):
            editor.add(Edge(EdgeKind.ENTRY, (Share(remote),), (node,)))
        else:
            connect(editor, [Inflow(region, remote, Hold.EXCLUSIVE)], node)
    scoped = {
        statement.local
        for block in context.body.blocks.values()
        for statement in block.statements
        if isinstance(statement, s.StorageLive)
    }
    for local in context.body.variables:
        if not (local in context.registers or local in scoped or local in context.body.arguments):
            editor.create(context.storage(local), initialised=False)


def signature_shape(
    context: BodyContext, futures: Sequence[FutureNode] = (), *, has_result: bool = True
) -> dict[Node, list[Node]]:
    """The outputs that each input may flow into, by the lifetimes of the signature alone."""
    results = context.lifetimes(RETURN_PLACE) if has_result else []
    outputs = [*results, *((node.region, node) for node in futures)]
    return {
        remote: [node for shorter, node in outputs if context.flows.declared(region, shorter)]
        for region, remote in _inputs(context)
    }


def contract_of(context: BodyContext, futures: Sequence[FutureNode] = ()) -> Contract:
    inputs = tuple(node for _, node in _inputs(context))
    edges = _abstraction(signature_shape(context, futures)).edges
    return Contract(inputs, _outputs(context, futures), tuple(edges.values()))


def _outputs(context: BodyContext, futures: Sequence[FutureNode]) -> tuple[Node, ...]:
    return (*(node for _, node in context.lifetimes(RETURN_PLACE)), *futures)


def _abstraction(shape: Mapping[Node, Sequence[Node]]) -> Abstraction:
    shares = {Share(node): outputs for node, outputs in shape.items()}
    vias = (GhostNode("via", Label(Moment.SIGNATURE.of(0), serial)) for serial in count())
    return abstract(EdgeKind.SIGNATURE, shares, vias.__next__, Location(0, 0))


def futures_in(graphs: Iterable[Graph]) -> list[FutureNode]:
    nodes = {node for graph in graphs for node in graph.nodes()}
    current = (node for node in nodes if isinstance(node, FutureNode) and node.label is None)
    return sorted(current, key=node_order)


def add_undeclared_flows(editor: Editor) -> None:
    """Where the body ties two universal regions together, the caller's borrows can pass too.

    They may come out of a type parameter, or be written through the result after the call:

        fn name<'a>(config: &'a mut Config) -> &'a mut &'a str {
            &mut config.name    // A `&'static str`, which the caller can now set to a `&'a str`.
        }
    """
    flows: dict[Node, list[Inflow]] = {}
    for longer, shorter, _ in editor.context.subsets.undeclared:
        flows.setdefault(FutureNode(shorter), []).append(Inflow(longer, _callers_borrows(longer)))
    distribute(editor, flows)


def leave(editor: Editor, futures: Sequence[FutureNode]) -> None:
    """Frees the locals, and packages the unblock graph of each remote node."""
    context = editor.context
    _free_locals(editor, keep_result=True)
    if context.has_node(RETURN_PLACE) or context.is_direct(RETURN_PLACE):
        obtain_exclusive(editor, context.top(RETURN_PLACE), Need.MOVE)
    _give_back(editor, signature_shape(context, futures), _outputs(context, futures))


def leave_without_result(editor: Editor) -> None:
    """A caller that catches the panic has all back that it lent, but for what its data holds.

    No postcondition speaks of this exit, so what one would ask for is required here.
    """
    _free_locals(editor, keep_result=False)
    futures = futures_in([editor.graph])
    shape = signature_shape(editor.context, futures, has_result=False)
    _give_back(editor, shape, futures)
    for node in [*futures, *(node for node, outputs in shape.items() if not outputs)]:
        editor.require(Share(node))


def _free_locals(editor: Editor, *, keep_result: bool) -> None:
    expire(editor)
    for root in list(editor.graph.roots):
        kept = RETURN_PLACE if keep_result else None
        if isinstance(root, PlaceNode) and not root.path and root.local != kept:
            release(editor, root, Need.FREE)
    expire(editor)


def _give_back(
    editor: Editor, shape: Mapping[Node, Sequence[Node]], outputs: Sequence[Node]
) -> None:
    for output in outputs:
        if not isinstance(output, PlaceNode):
            make_leaf(editor, output)
    tied_at: dict[Node, Location] = {
        _callers_borrows(flow.longer): flow.location for flow in editor.context.subsets.undeclared
    }
    for edge, inputs in origins(editor.graph, editor.graph.edges, shape).items():
        for node in inputs:
            for output in edge.targets:
                if output in outputs and output not in shape[node]:
                    culprit = tied_at.get(node, edge.location)
                    fault = Fault(
                        editor.location, node, Need.GIVE_BACK, Cause.ESCAPES, culprit, output
                    )
                    editor.faults.append(fault)
    package(editor, editor.graph.edges, _abstraction(shape))

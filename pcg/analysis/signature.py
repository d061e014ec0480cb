"""The two ends of a body: what the caller lends, and how all of it is given back."""

from __future__ import annotations

from collections.abc import Sequence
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
from pcg.graph.graph import State
from pcg.graph.nodes import FutureNode, GhostNode, Label, Moment, Node, PlaceNode, RemoteNode
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import RETURN_PLACE
from pcg.mir.types import STATIC, Kind, Region
from pcg.mir.uses import statements_of

ENTRY = Moment.ARRIVAL.of(0)


def remote_nodes(context: BodyContext) -> list[tuple[Region, RemoteNode]]:
    nodes = []
    for local in context.body.arguments:
        type_ = context.body.variables[local].type
        target = type_.target if type_.kind is Kind.MUT_REF else None
        for index, region in enumerate(type_.regions):
            nodes.append((region, RemoteNode(local, index, None if index else target)))
    return nodes


def later_stores(context: BodyContext) -> list[tuple[Region, RemoteNode, list[FutureNode]]]:
    """What the caller may store after the call, where the body has tied two of its types together.

    If the result `&mut &'a T` points at an argument's `&'b T`, then whatever the caller writes
    through it under `'a` ends up under `'b`. A remote node of the result stands for those borrows.
    """
    reach = context.flows.anywhere
    lent = context.nested_regions(context.body.arguments)
    returned = context.nested_regions([RETURN_PLACE])
    stores = []
    for region in sorted(lent | returned):
        tied = [
            FutureNode(other)
            for other in sorted(lent & reach.of(region) - {region})
            if region in returned or region in reach.of(other)
        ]
        if tied and region != STATIC:
            stores.append((region, RemoteNode(RETURN_PLACE, region, None), tied))
    return stores


def _inputs(context: BodyContext) -> list[tuple[Region, RemoteNode]]:
    return remote_nodes(context) + [(region, node) for region, node, _ in later_stores(context)]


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
    scoped = {x.local for _, x in statements_of(context.body) if isinstance(x, s.StorageLive)}
    for local in context.body.variables:
        if not (local in context.registers or local in scoped or local in context.body.arguments):
            editor.create(context.storage(local), initialised=False)


def signature_shape(
    context: BodyContext, futures: Sequence[FutureNode] = ()
) -> dict[Node, list[Node]]:
    """The outputs that each input may flow into, by the lifetimes of the signature alone."""
    outputs = [*context.lifetimes(RETURN_PLACE), *((node.region, node) for node in futures)]
    return {
        remote: [node for shorter, node in outputs if context.flows.declared(region, shorter)]
        for region, remote in _inputs(context)
    }


def contract_of(context: BodyContext, futures: Sequence[FutureNode] = ()) -> Contract:
    outputs = (*(node for _, node in context.lifetimes(RETURN_PLACE)), *futures)
    inputs = tuple(node for _, node in _inputs(context))
    return Contract(inputs, outputs, tuple(_abstraction(context, futures).edges.values()))


def _abstraction(context: BodyContext, futures: Sequence[FutureNode]) -> Abstraction:
    shape = {Share(node): outputs for node, outputs in signature_shape(context, futures).items()}
    vias = (GhostNode("via", Label(Moment.SIGNATURE.of(0), serial)) for serial in count())
    return abstract(EdgeKind.SIGNATURE, shape, vias.__next__, Location(0, 0))


def store_later(editor: Editor) -> None:
    flows: dict[Node, list[Inflow]] = {}
    for region, remote, futures in later_stores(editor.context):
        for future in futures:
            flows.setdefault(future, []).append(Inflow(region, remote))
    distribute(editor, flows)


def leave(editor: Editor, futures: Sequence[FutureNode]) -> None:
    """Frees the locals, and packages the unblock graph of each remote node."""
    context, graph = editor.context, editor.graph
    for root in list(graph.roots):
        if isinstance(root, PlaceNode) and not root.path and root.local != RETURN_PLACE:
            release(editor, root, Need.FREE)
    expire(editor)
    if context.has_node(RETURN_PLACE) or context.is_direct(RETURN_PLACE):
        obtain_exclusive(editor, context.top(RETURN_PLACE), Need.MOVE)
    contract = contract_of(context, futures)
    for output in contract.outputs:
        if not isinstance(output, PlaceNode):
            make_leaf(editor, output)
    abstraction = _abstraction(context, futures)
    for edge, inputs in origins(graph, graph.edges, contract.inputs).items():
        for node in inputs:
            for output in set(edge.targets).intersection(contract.outputs):
                if output not in abstraction.blockers.get(node, ()):
                    fault = Fault(
                        editor.location, node, Need.GIVE_BACK, Cause.ESCAPES, edge.location, output
                    )
                    editor.faults.append(fault)
    package(editor, graph.edges, abstraction)

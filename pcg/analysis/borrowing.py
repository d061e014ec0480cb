"""The rules for borrows: what a new reference blocks."""

from __future__ import annotations

from pcg.analysis.borrow_flow import Hold, Inflow, connect
from pcg.analysis.editor import Editor
from pcg.analysis.obtain import keep_apart, obtain_exclusive, obtain_read, route_to
from pcg.analysis.operands import borrows_in, forbidden, nodes_on, require_read
from pcg.graph.edges import Share
from pcg.graph.faults import Need
from pcg.graph.layout import PointerKind
from pcg.graph.nodes import Node, PlaceNode, StepKind, memory_type
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import Place
from pcg.mir.types import STATIC, Region, Type
from pcg.mir.uses import pointers_of, subject_of


def share(editor: Editor, place: Place, region: Region) -> list[Inflow]:
    route = route_to(editor, place)
    inflows = []
    if route.behind:
        # The loan is of the pointer's borrows. The pointer itself is only read.
        if (
            nodes_on(editor, route)
            or route.behind is PointerKind.RAW
            or len([*pointers_of(place)]) > 1
        ):
            require_read(editor, place, route)
    else:
        for node in route.nodes:
            editor.learned.borrowed_at[node] = editor.location
            parts = obtain_read(editor, node, Need.SHARE)
            inflows += [Inflow(region, part, Hold.SHARED, paths) for part, paths in parts]
    return inflows


def lend(editor: Editor, place: Place, region: Region, location: Location) -> list[Inflow]:
    route = route_to(editor, place, location)
    if route.behind is PointerKind.RAW:
        require_read(editor, place, route)
        return []
    if route.behind is PointerKind.SHARED:
        return [Inflow(region, forbidden(editor, place, route, Need.LEND), Hold.EXCLUSIVE)]
    graph = editor.graph
    leaves: list[PlaceNode] = []
    for node in route.nodes:
        if obtain_exclusive(editor, node, Need.LEND):
            keep_apart(editor, node, owned_only=True)
            leaves += [part for part in graph.below(node) if not graph.expansions(part)]
        else:
            leaves.append(node)
        editor.learned.borrowed_at[node] = location
    return [Inflow(region, leaf, Hold.EXCLUSIVE) for leaf in leaves]


def borrow(editor: Editor, rvalue: s.Borrow) -> list[Inflow]:
    place, region = rvalue.place, STATIC if rvalue.region is None else rvalue.region
    route = route_to(editor, place)
    inflows = []
    match rvalue.kind:
        case s.BorrowKind.FAKE:
            return []
        case s.BorrowKind.MUTABLE if editor.location not in editor.context.reservations:
            inflows = lend(editor, place, region, editor.location)
        case s.BorrowKind.MUTABLE | s.BorrowKind.SHARED:
            inflows = share(editor, place, region)
        case s.BorrowKind.RAW_MUT:
            for inflow in lend(editor, place, region, editor.location):
                editor.require(Share(inflow.node))
        case s.BorrowKind.RAW_CONST:
            require_read(editor, place, route)
        case s.BorrowKind.RAW_FAKE if route.behind:
            require_read(editor, place, route)
    return inflows + borrows_in(editor, place)


def target_of(editor: Editor, inflows: list[Inflow], region: Region, node: Node) -> None:
    """Makes `node` the target of a new `&mut` under `region`."""
    lent = [inflow for inflow in inflows if inflow.hold is Hold.EXCLUSIVE]
    reaches = editor.context.subsets.reaches
    unknown = [
        inflow._replace(hold=Hold.SHARED)
        for inflow in inflows
        if reaches(editor.location, inflow.region, region)
    ]
    is_alias = (
        isinstance(node, PlaceNode)
        and node.local not in editor.context.passed_on
        and [_identity(inflow.node) for inflow in lent] == [node.type.identity]
    )
    subject = subject_of(editor.context.body.statement(editor.location))
    if lent and subject and _follows_stored_reference(editor, subject):
        # An element may have been replaced since the graph first followed the reference in it.
        others = [inflow for inflow in unknown if memory_type(inflow.node) is None]
        connect(editor, lent + others, node)
    else:
        connect(editor, lent or unknown, node, is_alias=is_alias)


def _follows_stored_reference(editor: Editor, place: Place) -> bool:
    references = editor.context.layout.route(place).references
    return any(reference.passes(StepKind.ELEMENTS) for reference, _ in references)


def _identity(node: Node) -> Type | None:
    type_ = memory_type(node)
    return type_ and type_.identity

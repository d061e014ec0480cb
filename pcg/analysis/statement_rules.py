"""Takes the graph across one statement, in four phases."""

from __future__ import annotations

from pcg.analysis import operands
from pcg.analysis.assignment import bind, clear, write
from pcg.analysis.borrow_flow import Inflow, connect, renamed
from pcg.analysis.borrowing import borrow, lend
from pcg.analysis.calls import call
from pcg.analysis.editor import Editor, Transition
from pcg.analysis.expiry import expire
from pcg.analysis.obtain import obtain_overwrite, release, route_to
from pcg.analysis.repack import pack
from pcg.borrowck.liveness import needed_by_drop
from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS, NEVER, unless
from pcg.graph.edges import Share
from pcg.graph.faults import Need
from pcg.graph.layout import PointerKind
from pcg.graph.nodes import PlaceNode, ProjectionNode
from pcg.mir import statements as s
from pcg.mir.places import Deref, Local, Place
from pcg.mir.types import STATIC, Kind
from pcg.mir.uses import Uses, rvalue_of

PHASES = ("pre_operands", "post_operands", "pre_main", "post_main")
_EVALUATE = a.Evaluate()


def apply_statement(editor: Editor, uses: Uses) -> tuple[Transition, ...]:
    _, statement, read, subject, destinations, _ = uses
    _prepare(editor, uses)
    pre_operands = editor.take_transition()

    if isinstance(statement, (s.StorageLive, s.StorageDead)):
        idle = editor.take_transition()
        _storage(editor, statement.local, allocate=isinstance(statement, s.StorageLive))
        return pre_operands, idle, idle, editor.take_transition()

    inflows: list[list[Inflow]] = []
    if read:
        inflows = [operands.evaluate(editor, *pair) for pair in enumerate(read)]
    elif subject is not None:
        inflows = _visit_subject(editor, statement, subject)
    post_operands = editor.take_transition()

    for place in destinations:
        if names := clear(editor, place):
            inflows = [renamed(own, names) for own in inflows]
    if isinstance(statement, s.Drop):
        _drop(editor, statement.place)
    pre_main = editor.take_transition()

    if isinstance(statement, s.Assign) and destinations:
        _assign(editor, statement.place, statement.rvalue, inflows)
    elif isinstance(statement, (s.Call, s.Yield, s.InlineAsm)):
        call(editor, statement, inflows)
    return pre_operands, post_operands, pre_main, editor.take_transition()


def _visit_subject(editor: Editor, statement: s.Statement, subject: Place) -> list[list[Inflow]]:
    """A statement with a subject has no operands, and only a borrow has inflows."""
    if isinstance(statement, s.Assign):
        if isinstance(statement.rvalue, s.Borrow):
            return [borrow(editor, statement.rvalue)]
        operands.read_tag(editor, subject)
    elif isinstance(statement, s.FakeRead):
        operands.require_read(editor, subject, route_to(editor, subject))
    return []


def _prepare(editor: Editor, uses: Uses) -> None:
    context = editor.context
    activated = context.activations.get(editor.location, ())
    if activated:
        editor.label(ProjectionNode(reservation.reference, 0) for reservation in activated)
    # On the way to a panic, giving back a borrow that nothing waits for proves nothing.
    if editor.location.block not in context.cfg.diverging or activated or _meets_loan(editor, uses):
        expire(editor)
    for reservation in activated:
        lent = lend(editor, reservation.place, STATIC, reservation.location)
        target = context.top(reservation.reference)
        connect(editor, lent, target)
    for operand in uses.operands:
        if not isinstance(operand, s.Constant) and operand.place.projections:
            operands.approach(editor, operand.place)
    if uses.subject is not None and uses.subject.projections and _reaches_subject(uses.statement):
        operands.approach(editor, uses.subject)


def _reaches_subject(statement: s.Statement) -> bool:
    if isinstance(rvalue := rvalue_of(statement), s.Borrow):
        return rvalue.kind is not s.BorrowKind.RAW_FAKE
    return not isinstance(statement, s.Drop)


def _meets_loan(editor: Editor, uses: Uses) -> bool:
    named = {place.local for place in uses.places}
    if isinstance(statement := uses.statement, (s.StorageLive, s.StorageDead)):
        named = {statement.local} - editor.context.registers
    return bool(named) and any(
        isinstance(source, PlaceNode) and source.local in named and source.label is None
        for edge in editor.graph.edges
        if not edge.expands
        for source in edge.sources
    )


def _assign(editor: Editor, place: Place, rvalue: s.Rvalue, inflows: list[list[Inflow]]) -> None:
    editor.emit(_EVALUATE)
    write(editor, place)
    flat = [inflow for own in inflows for inflow in own]
    bind(editor, place, flat, moves_target=_moves_target(editor, rvalue))


def _moves_target(editor: Editor, rvalue: s.Rvalue) -> bool:
    """A move of a `&mut`, or a reborrow of all that a dead temporary points to, adds no edge."""
    if not isinstance(rvalue, s.Borrow):
        return isinstance(rvalue, s.Use)
    context, local = editor.context, rvalue.place.local
    return (
        context.is_direct(local)
        and rvalue.kind is s.BorrowKind.MUTABLE
        and [type(step) for step in rvalue.place.projections] == [Deref]
        and not context.liveness.after(editor.location).local(local)
        and not context.body.variables[local].name
    )


def _storage(editor: Editor, local: Local, *, allocate: bool) -> None:
    if editor.context.has_node(local) and local in editor.context.body.variables:
        storage = editor.context.storage(local)
        release(editor, storage, Need.FREE)
        if allocate and local not in editor.context.registers:
            editor.create(storage, initialised=False)


def _drop(editor: Editor, place: Place) -> None:
    """A drop needs the place to itself, and the borrows that its destructors may use."""
    context = editor.context
    for index in needed_by_drop(context.body, context.flows, editor.location, place.local):
        operands.require_projection(editor, ProjectionNode(place.local, index))
    route = route_to(editor, place)
    if route.behind is PointerKind.SHARED:
        operands.forbidden(editor, place, route, Need.DROP)
    elif route.behind is PointerKind.RAW:
        operands.require_read(editor, place, route)
    elif place.local in context.registers and not place.projections:
        _require_whole_for_destructors(editor, route.nodes[0])
        release(editor, route.nodes[0], Need.DROP)
    else:
        for node in route.nodes:
            _require_whole_for_destructors(editor, node)
            obtain_overwrite(editor, place, node, Need.DROP)


def _require_whole_for_destructors(editor: Editor, node: PlaceNode) -> None:
    """A destructor sees all of its value: also the targets of the `&mut` references in it."""
    graph = editor.graph
    has_destructor = editor.context.body.definitions.has_destructor
    if not any(_is_adt(part) and has_destructor(part.type) for part in graph.below(node)):
        return
    pack(editor, node)
    for part in graph.below(node):
        if _is_adt(part) and has_destructor(part.type):
            for edge in graph.expansions(part):
                unset = [graph.unset(child) for child in edge.targets]
                present = unless(graph.edges[edge], unset[0] if len(set(unset)) == 1 else NEVER)
                if present != NEVER and all(paths in (NEVER, ALWAYS) for paths in unset):
                    editor.fault(part, Need.DROP)
                    editor.require(Share(part), present)


def _is_adt(node: PlaceNode) -> bool:
    return node.type.kind is Kind.ADT

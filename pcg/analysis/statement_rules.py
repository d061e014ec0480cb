"""Takes the graph across one statement, in four phases."""

from __future__ import annotations

from attrs import frozen

from pcg.analysis import operands
from pcg.analysis.assignment import bind, clear, write
from pcg.analysis.borrow_flow import Inflow, connect, renamed
from pcg.analysis.borrowing import borrow, lend
from pcg.analysis.calls import call
from pcg.analysis.editor import Editor
from pcg.analysis.expiry import expire
from pcg.analysis.obtain import obtain_overwrite, release, route_to
from pcg.analysis.repack import pack
from pcg.borrowck.liveness import needed_by_drop
from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS, NEVER, unless
from pcg.graph.edges import Share
from pcg.graph.faults import Need
from pcg.graph.graph import State
from pcg.graph.layout import PointerKind
from pcg.graph.nodes import PlaceNode, ProjectionNode
from pcg.mir import statements as s
from pcg.mir.places import Deref, Local, Place
from pcg.mir.types import STATIC, Kind
from pcg.mir.uses import destinations_of, operands_of, places_of, subject_of

PHASES = ("pre_operands", "post_operands", "pre_main", "post_main")


@frozen
class Transition:
    annotations: tuple[a.Annotation, ...]
    state: State
    """The state after the annotations."""


def apply_statement(editor: Editor, statement: s.Statement) -> tuple[Transition, ...]:
    phases = []

    def end_phase() -> None:
        phases.append(Transition(editor.take_annotations(), editor.graph.state))

    _prepare(editor, statement)
    end_phase()

    inflows = [operands.evaluate(editor, *pair) for pair in enumerate(operands_of(statement))]
    match statement:
        case s.Assign(_, s.Borrow() as loan):
            inflows = [borrow(editor, loan)]
        case s.Assign(_, s.Discriminant(place)):
            operands.read_tag(editor, place)
        case s.FakeRead(_, place, True):
            operands.require_read(editor, place, route_to(editor, place))
    end_phase()

    for place in destinations_of(statement):
        if names := clear(editor, place):
            inflows = [renamed(own, names) for own in inflows]
    if isinstance(statement, s.Drop):
        _drop(editor, statement.place)
    end_phase()

    match statement:
        case s.Assign(place, rvalue) if destinations_of(statement):
            _assign(editor, place, rvalue, inflows)
        case s.Call() | s.Yield() | s.InlineAsm():
            call(editor, statement, inflows)
        case s.StorageLive(local) | s.StorageDead(local) if local in editor.context.body.variables:
            _storage(editor, local, allocate=isinstance(statement, s.StorageLive))
    end_phase()
    return tuple(phases)


def _prepare(editor: Editor, statement: s.Statement) -> None:
    context = editor.context
    activated = context.activations.get(editor.location, ())
    if activated:
        editor.label(ProjectionNode(reservation.reference, 0) for reservation in activated)
    # On the way to a panic, giving back a borrow that nothing waits for proves nothing.
    if (
        editor.location.block not in context.cfg.diverging
        or activated
        or _meets_loan(editor, statement)
    ):
        expire(editor)
    for reservation in activated:
        lent = lend(editor, reservation.place, STATIC, reservation.location)
        target = context.top(reservation.reference)
        connect(editor, lent, target)
    for operand in operands_of(statement):
        if not isinstance(operand, s.Constant) and operand.place.projections:
            operands.approach(editor, operand.place)
    match statement:
        case s.Assign(_, s.Borrow(s.BorrowKind.RAW_FAKE)) | s.Drop():
            pass
        case _ if (subject := subject_of(statement)) is not None:
            operands.approach(editor, subject)


def _meets_loan(editor: Editor, statement: s.Statement) -> bool:
    named = {place.local for place in places_of(statement)}
    if isinstance(statement, s.StorageLive | s.StorageDead):
        named = {statement.local} - editor.context.registers
    return any(
        isinstance(source, PlaceNode) and source.local in named and source.label is None
        for edge in editor.graph.edges
        if not edge.expands
        for source in edge.sources
    )


def _assign(editor: Editor, place: Place, rvalue: s.Rvalue, inflows: list[list[Inflow]]) -> None:
    editor.emit(a.Evaluate())
    write(editor, place)
    flat = [inflow for own in inflows for inflow in own]
    bind(editor, place, flat, moves_target=_moves_target(editor, rvalue))


def _moves_target(editor: Editor, rvalue: s.Rvalue) -> bool:
    """A move of a `&mut`, or a reborrow of all that a dead temporary points to, adds no edge."""
    match rvalue:
        case s.Use():
            return True
        case s.Borrow(s.BorrowKind.MUTABLE, Place(local, _, (Deref(),))):
            context = editor.context
            is_last_use = not context.liveness.after(editor.location).local(local)
            return (
                is_last_use and context.is_direct(local) and not context.body.variables[local].name
            )
    return False


def _storage(editor: Editor, local: Local, *, allocate: bool) -> None:
    if editor.context.has_node(local):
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

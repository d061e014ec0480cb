"""Says in Rust terms what it means if Silicon fails a line."""

from __future__ import annotations

from attrs import evolve

from pcg.analysis.engine import Analysis
from pcg.graph.faults import Cause, Fault, Need
from pcg.graph.nodes import FutureNode, Node, PlaceNode, ProjectionNode, RemoteNode
from pcg.graph.printer import show_path
from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.places import RETURN_PLACE, Deref, Local, Place
from pcg.mir.printer import show_place
from pcg.mir.types import STATIC
from pcg.mir.uses import statements_of
from viper_encoder.encode.proof import Note, Origin

_CAPABILITY = {
    Need.READ: "R (read)",
    Need.SHARE: "R (read)",
    Need.WRITE: "W (write)",
    Need.DROP: "W (write)",
    Need.FREE: "W (write)",
}
_KEEP = "which must keep E (exclusive)"


class Explainer:
    def __init__(self, analysis: Analysis) -> None:
        self._body = analysis.body
        self._cfg = analysis.context.cfg
        self._faults = sorted(analysis.faults, key=self._is_in_cleanup)

    def at(self, location: Location) -> Origin:
        for fault in self._faults:
            if fault.location == location:
                # The cleanup repeats most faults of the normal path, and one report is enough.
                earlier = (
                    f for f in self._faults if (f.node, f.cause) == (fault.node, fault.cause)
                )
                explained = self._explain(next(earlier) if self._is_in_cleanup(fault) else fault)
                return evolve(explained, location=location)
        failure = "the proof lacks a capability or a fact that this statement needs"
        return Origin(location, self._body.span_at(location), failure)

    def contract(self) -> Origin:
        for fault in self._faults:
            if isinstance(self._body.statement(fault.location), s.Return):
                return evolve(self._explain(fault), location=None)
        return Origin(
            None, self._body.span, "the body does not give back what the signature promises"
        )

    def first_fault(self) -> Origin | None:
        return self._explain(self._faults[0]) if self._faults else None

    def _is_in_cleanup(self, fault: Fault) -> bool:
        return fault.location.block in self._body.cleanup

    def _explain(self, fault: Fault) -> Origin:
        if fault.cause is Cause.ESCAPES:
            return self._escape(fault)
        body = self._body
        place, verb = _subject(body, fault), fault.need.value
        missing = f"it lacks the capability {_CAPABILITY.get(fault.need, 'E (exclusive)')}"
        labels: list[tuple[str, Location | None]] = []
        match fault.cause:
            case Cause.BORROWED:
                holder = _holder(body, fault.holder)
                if fault.use and isinstance(read := body.statement(fault.use), s.FakeRead):
                    holder = "the indexing" if read.cause == "ForIndex" else "the `match`"
                failure = f"{place} is {verb} while {holder} still borrows it: {missing}"
                labels = [(f"{place} is borrowed here", fault.culprit)]
                if fault.use and holder.startswith("`"):
                    is_drop = isinstance(body.statement(fault.use), s.Drop)
                    later = "dropped later, and its destructor may use the borrow"
                    labels.append((f"{holder} is {later if is_drop else 'used later'}", fault.use))
            case Cause.UNINITIALISED if fault.culprit:
                when = "again" if fault.need is Need.MOVE else "after a move"
                failure = f"{place} is {verb} {when}: {missing}"
                labels = [("the value is moved here", fault.culprit)]
            case Cause.UNINITIALISED:
                failure = f"{place} is {verb} but may be uninitialised: {missing}"
            case Cause.UNALLOCATED:
                failure = f"{place} is {verb} outside its scope: {missing}"
            case Cause.BEHIND_SHARED:
                failure = f"{place} is {verb}, but {_why_shared(body, fault.place)}: {missing}"
            case Cause.BEHIND_REFERENCE if _is_captured(body, fault.place):
                failure = f"{place} is moved out of a closure that may be called again, and {_KEEP}"
            case Cause.BEHIND_REFERENCE:
                failure = f"{place} is moved out from behind a reference, {_KEEP}"
            case Cause.INDEXED:
                failure = f"{place} is moved out of an array or slice, {_KEEP}"
            case _:
                failure = f"{place} is moved out of a value that implements `Drop`, and {_KEEP}"
        notes = tuple(Note(label, body.span_at(at)) for label, at in labels if at)
        span = body.span_at(fault.location)
        return Origin(fault.location, span, self._occasion(fault) + failure, notes, is_fault=True)

    def _occasion(self, fault: Fault) -> str:
        if not self._is_in_cleanup(fault):
            return ""
        block = fault.location.block
        while self._cfg.successors[block]:
            block = self._cfg.successors[block][0]
        if self._body.blocks[block].statements[-1] == s.EndCleanup(s.Exit.COROUTINE_DROP):
            return "if the future is dropped while it is suspended, "
        return "if a panic unwinds, "

    def _escape(self, fault: Fault) -> Origin:
        body, node = self._body, fault.node
        assert isinstance(node, RemoteNode)
        argument: Local | None = node.local
        if node.local == RETURN_PLACE:  # The node stands for a universal region, not a variable.
            argument = _argument_under(body, node.index)
        lender = "the caller" if argument is None else _argument_name(body, argument)
        failure = (
            f"{_holder(body, fault.holder)} may hold a borrow from {lender}, "
            "which the signature does not let live that long"
        )
        notes = [Note(f"{lender} is lent here", body.variables[argument].span)] if argument else []
        span = body.span_at(fault.culprit or fault.location)
        return Origin(fault.location, span, failure, tuple(notes), is_fault=True)


def _argument_under(body: Body, universal: int) -> Local | None:
    for local in body.arguments:
        if universal in map(body.regions.signature.get, body.variables[local].type.regions):
            return local
    return None


def _argument_name(body: Body, local: Local) -> str:
    name = body.variables[local].name
    is_environment = local == 1 and body.captures
    return f"`{name}`" if name else "the closure itself" if is_environment else "an argument"


def _subject(body: Body, fault: Fault) -> str:
    node = fault.node
    if isinstance(node, RemoteNode):
        return _argument_name(body, node.local)
    if not isinstance(node, PlaceNode):
        return "a borrow"
    text = show_place(body, fault.place) if fault.place else show_path(body, node)
    if fault.place and (static := _static_name(body, fault.place)):
        text = text.replace(f"(*_{node.local})", static).replace(f"*_{node.local}", static)
    elif body.variables[node.local].name is None and text.strip("(*").startswith(f"_{node.local}"):
        return "the target of a temporary reference" if "*" in text else "a temporary value"
    return f"`{text}`"


def _static_name(body: Body, place: Place) -> str | None:
    """MIR reaches a static through a temporary that holds its address."""
    for _, statement in statements_of(body):
        match statement:
            case s.Assign(Place(place.local, _, ()), s.Use(s.Constant(value=s.Static(path)))):
                return path.name
    return None


def _is_captured(body: Body, place: Place | None) -> bool:
    """Whether the only reference on the way is the one to the closure itself."""
    if place is None or place.local != 1 or not body.captures:
        return False
    return not any(isinstance(step, Deref) for step in place.projections[1:])


def _why_shared(body: Body, place: Place | None) -> str:
    if place and _static_name(body, place):
        return "a static is shared by the whole program"
    if _is_captured(body, place):
        return "an `Fn` closure has only shared access to what it captures"
    return "lies behind a shared reference"


def _holder(body: Body, node: Node | None) -> str:
    if isinstance(node, FutureNode):
        return "a `'static` value" if node.region == STATIC else "the caller's data"
    if isinstance(node, PlaceNode | ProjectionNode):
        if node.local == RETURN_PLACE:
            return "the result"
        if name := body.variables[node.local].name:
            return f"`{name}`"
    return "a temporary value"

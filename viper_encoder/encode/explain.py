"""Says in Rust terms what it means if Silicon fails a line. The verdict is Silicon's alone."""

from __future__ import annotations

from pcg.analysis.engine import Analysis
from pcg.graph.faults import Cause, Fault, Need
from pcg.graph.nodes import FutureNode, Node, PlaceNode, ProjectionNode, RemoteNode
from pcg.graph.printer import show_path
from pcg.mir import statements as s
from pcg.mir.body import Body, Location
from pcg.mir.places import RETURN_PLACE
from pcg.mir.types import STATIC
from viper_encoder.encode.proof import Note, Origin

_CAPABILITY = {
    Need.READ: "R (read)",
    Need.SHARE: "R (read)",
    Need.WRITE: "W (write)",
    Need.DROP: "W (write)",
    Need.FREE: "W (write)",
}


class Explainer:
    def __init__(self, analysis: Analysis) -> None:
        self._body = analysis.body
        self._faults = analysis.faults

    def at(self, location: Location) -> Origin:
        for fault in self._faults:
            if fault.location == location:
                return self._explain(fault)
        failure = "the proof lacks a capability or a fact that this statement needs"
        return Origin(location, self._body.span_at(location), failure)

    def contract(self) -> Origin:
        for fault in self._faults:
            if isinstance(self._body.statement(fault.location), s.Return):
                explained = self._explain(fault)
                return Origin(None, explained.span, explained.failure, explained.notes)
        return Origin(
            None, self._body.span, "the body does not give back what the signature promises"
        )

    def _explain(self, fault: Fault) -> Origin:
        body = self._body
        span = body.span_at(fault.location)
        culprit = None if fault.culprit is None else body.span_at(fault.culprit)
        place, verb = _name(body, fault.node), fault.need.value
        missing = f"it lacks the capability {_CAPABILITY.get(fault.need, 'E (exclusive)')}"
        label = ""
        match fault.cause:
            case Cause.BORROWED:
                holder = _holder(body, fault.holder)
                failure = f"{place} is {verb} while {holder} still borrows it: {missing}"
                label = f"{place} is borrowed here"
            case Cause.UNINITIALISED if culprit:
                when = "again" if fault.need is Need.MOVE else "after a move"
                failure = f"{place} is {verb} {when}: {missing}"
                label = "the value is moved here"
            case Cause.UNINITIALISED:
                failure = f"{place} is {verb} but may be uninitialised: {missing}"
            case Cause.UNALLOCATED:
                failure = f"{place} is {verb} outside its scope: {missing}"
            case Cause.BEHIND_SHARED:
                failure = f"{place} is {verb}, but lies behind a shared reference: {missing}"
            case Cause.BEHIND_REFERENCE:
                failure = (
                    f"{place} is moved out from behind a reference, which must keep E (exclusive)"
                )
            case Cause.INDEXED:
                failure = (
                    f"{place} is moved out of an array or slice, which must keep E (exclusive)"
                )
            case Cause.ESCAPES:
                failure = (
                    f"{_holder(body, fault.holder)} may hold a borrow from {place}, "
                    "which the signature does not let live that long"
                )
                assert isinstance(fault.node, RemoteNode)
                span, culprit = culprit or span, body.variables[fault.node.local].span
                label = f"{place} is lent here" if fault.node.local != RETURN_PLACE else ""
        notes = (Note(label, culprit),) if label and culprit else ()
        return Origin(fault.location, span, failure, notes)


def _name(body: Body, node: Node) -> str:
    if isinstance(node, RemoteNode) and node.local == RETURN_PLACE:
        return "what the caller stores after the call"
    if isinstance(node, RemoteNode):
        name = body.variables[node.local].name
        is_environment = node.local == 1 and body.captures
        return f"`{name}`" if name else "the closure itself" if is_environment else "an argument"
    if not isinstance(node, PlaceNode):
        return "a borrow"
    text = show_path(body, node)
    if body.variables[node.local].name is None and text.strip("(*").startswith(f"_{node.local}"):
        return "the target of a temporary reference" if "*" in text else "a temporary value"
    return f"`{text}`"


def _holder(body: Body, node: Node | None) -> str:
    if isinstance(node, FutureNode):
        return "a `'static` value" if node.region == STATIC else "the caller's data"
    if isinstance(node, PlaceNode | ProjectionNode):
        if node.local == RETURN_PLACE:
            return "the result"
        if name := body.variables[node.local].name:
            return f"`{name}`"
    return "a temporary value"

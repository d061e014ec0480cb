"""Nodes, wands, annotations and steps in plain words. Code stands between backticks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from attrs import evolve

from pcg.analysis.engine import Analysis
from pcg.graph import annotations as a
from pcg.graph import nodes as n
from pcg.graph.conditions import ALWAYS, values_of
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.printer import show_condition, show_node, show_path
from pcg.mir.body import Body, Location
from pcg.mir.places import RETURN_PLACE
from pcg.mir.printer import show_local
from pcg.mir.types import STATIC

_GHOSTS = {
    "via": "the token `{}` that one wand hands to another",
    "post": "what an argument holds after the call (`{}`)",
    "argument": "an argument of the call (`{}`)",
    "result": "the call's result (`{}`)",
    "loan": "the loan `{}`",
}
_WANDS = {
    EdgeKind.CALL: "the callee's wand",
    EdgeKind.LOOP: "the loop's wand",
    EdgeKind.JOIN: "the join's wand",
    EdgeKind.SIGNATURE: "the contract's wand",
}


def name(body: Body, node: n.Node) -> str:
    """A noun phrase."""
    match node:
        case n.PlaceNode(local, label=label):
            text = f"`{show_path(body, node)}`"
            if label is not None:
                return f"the old {text}"
            return f"the result {text}" if local == RETURN_PLACE else text
        case n.ProjectionNode(local, index, label):
            holder = "the result" if local == RETURN_PLACE else f"`{show_local(body, local)}`"
            held = f"the borrows {'that were ' if label else ''}in {holder}"
            return held + _which_lifetime(body, local, index)
        case n.RemoteNode(local) if local == RETURN_PLACE:
            return "the borrows that the caller may store after the call"
        case n.RemoteNode(local, index, None):
            held = f"the borrows that the caller passed in `{show_local(body, local)}`"
            return held + _which_lifetime(body, local, index)
        case n.RemoteNode(local):
            return f"what the caller lent as `{show_local(body, local)}`"
        case n.FutureNode(region):
            keeper = "`'static` data" if region == STATIC else "the caller's data"
            return f"the borrows stored in {keeper}"
        case n.ReadersNode(owner):
            return f"the shared borrows of {name(body, owner)}"
        case n.GhostNode(role, label):
            return _GHOSTS.get(role, "`{}`").format(f"{role}#{label.serial}")


def _which_lifetime(body: Body, local: int, index: int) -> str:
    return f" (lifetime `'{index}`)" if len(body.variables[local].type.regions) > 1 else ""


def names(body: Body, nodes: Iterable[n.Node]) -> str:
    *others, last = list(dict.fromkeys(name(body, node) for node in nodes)) or ["nothing"]
    return f"{', '.join(others)} and {last}" if others else last


def is_shared(edge: Edge) -> bool:
    """A shared borrow blocks only a fraction of its sources."""
    return all(1 not in values_of(share.amount) for share in edge.shares)


def line_of(body: Body, location: Location) -> int:
    """Labels made between two blocks count as the start of the later one."""
    return body.span_at(Location(location.block, max(location.statement, 0))).line


def explain_node(body: Body, node: n.Node) -> str:
    text = name(body, node)
    if isinstance(node, n.PlaceNode) and node.path:
        whole = f"`{show_path(body, evolve(node, path=node.path[:-1]))}`"
        if node.path[-1].kind is n.StepKind.TAG:
            text = f"which variant {whole} is"
        elif node.path[-1].kind is n.StepKind.REST:
            text = f"the parts of {whole} that this function never names"
    if isinstance(node, n.PlaceNode | n.ProjectionNode) and node.label:
        text += f", as it was until line {line_of(body, node.label.location)}"
    if isinstance(node, n.PlaceNode | n.ProjectionNode) and node.local > body.argument_count:
        variable = body.variables[node.local]
        if variable.name is None:
            text += f"; `_{node.local}` is a temporary of line {variable.span.line}"
    type_ = n.memory_type(node)
    return _sentence(f"{text}; type `{type_}`" if type_ and type_.text else text)


def explain_wand(body: Body, edge: Edge) -> str:
    return f"give up {names(body, edge.targets)}, and get back {names(body, edge.sources)}"


def explain_edge(body: Body, edge: Edge) -> str:
    sources, targets = names(body, edge.sources), names(body, edge.targets)
    match edge.kind:
        case EdgeKind.UNPACK:
            return _sentence(f"{sources} is split into its parts")
        case EdgeKind.DEREF:
            return _sentence(f"{targets} is reached through {name(body, edge.sources[0])}")
        case EdgeKind.ENTRY:
            return _sentence(f"in this function, {sources} goes by {targets}")
    return _sentence(f"{_WANDS.get(edge.kind, 'a borrow')}: {explain_wand(body, edge)}")


def explain(body: Body, annotation: a.Annotation) -> str:
    text = _explain(body, annotation)
    if annotation.condition != ALWAYS:
        text += f" (only on paths through {show_condition(annotation.condition)})"
    return _sentence(text)


def _explain(body: Body, annotation: a.Annotation) -> str:
    match annotation:
        case a.AddEdge(edge):
            return _added(body, edge)
        case a.RemoveEdge(edge):
            return _removed(body, edge)
        case a.Package(edge, inner):
            how = (
                "the steps below are its recipe" if inner else "they are one, so it needs no steps"
            )
            return f"make a wand: {explain_wand(body, edge)}. {how.capitalize()}"
        case a.Detach(edge):
            return f"the reference goes, but its target {name(body, edge.targets[0])} lives on"
        case a.Rename(pairs):
            return _renamed(body, pairs)
        case a.Create(node, False):
            return f"{name(body, node)} gets memory, with no value in it yet"
        case a.Create(node):
            return f"{name(body, node)}: new, and borrowed from no place of this function"
        case a.Release(share):
            return f"give up {name(body, share.node)} for good"
        case a.Require(share):
            return f"check that this function still holds {name(body, share.node)}"
        case a.Weaken(node):
            return f"forget the value of {name(body, node)}, which may now only be written"
        case a.Read(_, node):
            return f"read {name(body, node)}, which needs R or E"
        case a.Take(_, node):
            return f"move out of {name(body, node)}, which needs E and leaves W"
        case a.Write(node):
            return f"store a value in {name(body, node)}, which needs W or E and leaves E"
        case a.Evaluate(None):
            return "compute the value"
        case a.Evaluate(contract):
            wands = [explain_wand(body, edge) for edge in contract.edges] if contract else []
            kept = "".join(f". It returns a wand: {wand}" for wand in wands)
            return f"make the call{kept or '. Its signature lets it keep nothing that it is lent'}"
        case a.Relay(stage, via, shares):
            carried = names(body, (share.node for share in shares))
            verb = {a.Stage.PREPARE: "let", a.Stage.SEND: "send", a.Stage.RECEIVE: "receive"}[stage]
            link = "travel as" if stage is a.Stage.PREPARE else "as"
            return f"{verb} {carried} {link} {name(body, via)}"
        case a.ForgetEdge(edge):
            return f"nothing waits for {names(body, edge.sources)} any more"
        case a.ForgetRoot(node):
            return f"nothing is left of {name(body, node)}"
        case a.Abandon(_, node):
            return f"{name(body, node)} comes back without a value, as another path has none"


def _added(body: Body, edge: Edge) -> str:
    sources, targets = names(body, edge.sources), names(body, edge.targets)
    match edge.kind:
        case EdgeKind.UNPACK:
            return f"split {sources} into its parts, so that each can be used on its own"
        case EdgeKind.DEREF:
            return f"follow {name(body, edge.sources[0])} to reach {targets}"
        case EdgeKind.ENTRY:
            return f"in this function, {sources} goes by {targets}"
        case EdgeKind.BORROW:
            verb, ban = ("share", "writes") if is_shared(edge) else ("lend", "other use")
            link = " to" if n.memory_type(edge.targets[0]) else ", as one of"
            return f"{verb} {sources}{link} {targets}: no {ban} until that borrow ends"
        case EdgeKind.FLOW:
            return f"borrows flow from {sources} into {targets}"
    return f"gain a wand: {explain_wand(body, edge)}"


def _removed(body: Body, edge: Edge) -> str:
    match edge.kind:
        case EdgeKind.UNPACK:
            return f"put {name(body, edge.sources[0])} together from its parts"
        case EdgeKind.DEREF:
            return f"return {names(body, edge.targets)} to the reference that points to it"
        case EdgeKind.ENTRY:
            return f"{names(body, edge.targets)}: this is {names(body, edge.sources)}"
    verb = f"use up {_WANDS[edge.kind]}" if edge.kind in _WANDS else "end the borrow"
    return f"{verb}: {explain_wand(body, edge)}"


def _renamed(body: Body, pairs: Iterable[tuple[n.Node, n.Node]]) -> str:
    old, new = next(iter(pairs))
    if n.is_current(old) and not n.is_current(new):
        return (
            f"`{show_node(body, old)}` is about to mean something else, "
            f"so what it means now is kept as `{show_node(body, new)}`"
        )
    return f"nothing new is borrowed: {name(body, old)} now goes by {name(body, new)}"


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def explain_contract(analysis: Analysis) -> Iterator[str]:
    """A line for what is taken, one for what comes back at once, and one for each wand."""
    body, contract = analysis.body, analysis.contract
    if not contract.inputs:
        yield "The caller lends nothing, so nothing has to be given back."
        return
    blocked = {node for edge in contract.edges for node in edge.sources}
    if free := [node for node in contract.inputs if node not in blocked]:
        yield f"Given back on return: {names(body, free)}."
    for edge in contract.edges:
        yield f"Wand for the caller: {explain_wand(body, edge)}."


def loop_wands(analysis: Analysis, head: int) -> list[Edge]:
    """Those of this loop, and not those that it inherits from an earlier or outer one."""
    return [
        edge
        for edge in analysis.block_states[head].edges
        if edge.kind is EdgeKind.LOOP and edge.location and edge.location.block == head
    ]

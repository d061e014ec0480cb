"""Nodes, edges, annotations and states as text, in the paper's notation and the source's names."""

from __future__ import annotations

from collections.abc import Iterable

from pcg.graph import annotations as a
from pcg.graph import nodes as n
from pcg.graph.conditions import ALWAYS, NEVER, Amount, Choice, Condition
from pcg.graph.edges import Edge, Share
from pcg.graph.graph import State
from pcg.mir.body import Body
from pcg.mir.places import Deref, Field
from pcg.mir.printer import show_local, show_place
from pcg.mir.types import STATIC


def show_label(label: n.Label | None) -> str:
    if label is None:
        return ""
    block, statement = label.location
    return f" at bb{block}" if statement < 0 else f" at {label.location}"


def show_path(body: Body, node: n.PlaceNode) -> str:
    """The node's place, without its label."""
    place = body.place(node.local)
    steps = list(node.path)
    while steps and steps[0].kind in (n.StepKind.FIELD, n.StepKind.DEREF, n.StepKind.CONTENT):
        step = steps.pop(0)
        field = Field(step.type, step.index, step.name, step.variant)
        place = place.project(field if step.kind is n.StepKind.FIELD else Deref(step.type))
    return _with_steps(show_place(body, place), steps)


def _with_steps(text: str, steps: Iterable[n.PathStep]) -> str:
    for step in steps:
        if step.kind in (n.StepKind.DEREF, n.StepKind.CONTENT):
            text = f"*{text}"
            continue
        if step.variant:
            text = f"({text} as {step.variant})"
        elif text.startswith("*"):
            text = f"({text})"
        if step.kind is n.StepKind.ELEMENTS:
            text += f"[{step.name}]"
        else:
            text += f".{step.name}" if step.kind is n.StepKind.FIELD else f".<{step.name}>"
    return text


def show_node(body: Body, node: n.Node) -> str:
    """A lifetime is named by its position in the local's type: `v↓'1` is the second."""
    match node:
        case n.PlaceNode():
            return show_path(body, node) + show_label(node.label)
        case n.ProjectionNode(local, index, label):
            return f"{show_local(body, local)}↓'{index}{show_label(label)}"
        case n.RemoteNode(local, index):
            return f"origin({show_local(body, local)}↓'{index})"
        case n.FutureNode(region, label):
            name = "'static" if region == STATIC else f"'?{region}"
            return f"caller↓{name}{show_label(label) or ' at FUTURE'}"
        case n.ReadersNode(owner, label):
            return f"readers({show_node(body, owner)}){show_label(label)}"
        case n.GhostNode(role, label):
            return f"{role}#{label.serial}{show_label(label)}"


def show_amount(amount: Amount) -> str:
    if not isinstance(amount, Choice):
        return str(amount)
    cases = (f"bb{source}: {show_amount(value)}" for source, value in amount.options)
    return f"(into bb{amount.join} from {', '.join(cases)})"


def show_condition(condition: Condition) -> str:
    """The CFG edges that a path must have taken: `bb1→bb3 or bb2→bb3 and bb4→bb6`."""
    if not isinstance(condition, Choice):
        return "always" if condition == ALWAYS else "never"
    cases = []
    for source, inner in condition.options:
        taken = f"bb{source}→bb{condition.join}"
        if inner == ALWAYS:
            cases.append(taken)
        elif inner != NEVER:
            text = show_condition(inner)
            cases.append(f"({text}) and {taken}" if " or " in text else f"{text} and {taken}")
    return " or ".join(cases)


def _when(condition: Condition) -> str:
    return "" if condition == ALWAYS else f" if {show_condition(condition)}"


def _show_share(body: Body, share: Share) -> str:
    text = show_node(body, share.node)
    return text if share.amount == 1 else f"{show_amount(share.amount)} of {text}"


def show_edge(body: Body, edge: Edge) -> str:
    sources = ", ".join(_show_share(body, share) for share in edge.shares)
    targets = ", ".join(show_node(body, node) for node in edge.targets)
    return f"{edge.kind.value} {{{sources}}} → {{{targets}}}"


def show_annotation(body: Body, annotation: a.Annotation) -> str:
    return _describe(body, annotation) + _when(annotation.condition)


def _describe(body: Body, annotation: a.Annotation) -> str:
    match annotation:
        case a.AddEdge(edge) | a.RemoveEdge(edge) if edge.expands:
            verb = edge.kind.value if isinstance(annotation, a.AddEdge) else "pack"
            return f"{verb} {show_node(body, edge.sources[0])}"
        case a.AddEdge(edge):
            return f"add {show_edge(body, edge)}"
        case a.RemoveEdge(edge):
            return f"expire {show_edge(body, edge)}"
        case a.Package(edge):
            return f"package {show_edge(body, edge)}"
        case a.ForgetEdge(edge):
            return f"forget {show_edge(body, edge)}"
        case a.ForgetRoot(node):
            return f"forget {show_node(body, node)}"
        case a.Detach(edge):
            return f"detach {show_node(body, edge.targets[0])}"
        case a.Rename(names):
            pairs = (f"{show_node(body, old)} as {show_node(body, new)}" for old, new in names)
            return f"rename {', '.join(pairs)}"
        case a.Create(node, initialised):
            return f"{'create' if initialised else 'allocate'} {show_node(body, node)}"
        case a.Release(share) | a.Require(share):
            return f"{type(annotation).__name__.lower()} {show_node(body, share.node)}"
        case a.Relay(stage, via):
            return f"{stage.value} {show_node(body, via)}"
        case a.Evaluate(contract):
            edges = contract.edges if contract else ()
            return "; ".join(f"add {show_edge(body, edge)}" for edge in edges) or "evaluate"
        case a.Weaken() | a.Read() | a.Take() | a.Write() | a.Abandon():
            return f"{type(annotation).__name__.lower()} {show_node(body, annotation.node)}"


def show_edges(body: Body, state: State) -> list[str]:
    return sorted(show_edge(body, edge) + _when(paths) for edge, paths in state.edges.items())

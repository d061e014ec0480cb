"""Gives each local and node a name of its own, and turns the engine's data into plain values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TypeVar

from attrs import evolve

from pcg.api.values import Annotation, Edge
from pcg.errors import InputError
from pcg.graph import annotations as a
from pcg.graph import edges
from pcg.graph.conditions import ALWAYS, Condition
from pcg.graph.nodes import Node, node_order
from pcg.graph.printer import show_annotation, show_condition, show_node
from pcg.mir.body import Body

T = TypeVar("T")

_KINDS = {
    edges.EdgeKind.UNPACK: "unpack",
    edges.EdgeKind.DEREF: "deref",
    edges.EdgeKind.BORROW: "borrow",
    edges.EdgeKind.FLOW: "flow",
    edges.EdgeKind.ENTRY: "entry",
    edges.EdgeKind.CALL: "call",
    edges.EdgeKind.LOOP: "loop",
    edges.EdgeKind.JOIN: "join",
    edges.EdgeKind.SIGNATURE: "signature",
}


def _numbered(name: str, seen: Counter[str]) -> str:
    seen[name] += 1
    return name if seen[name] == 1 else f"{name}#{seen[name]}"


def with_distinct_names(body: Body) -> Body:
    """The second local called `x` becomes `x#2`."""
    seen = Counter({name for name, _ in body.captures})
    seen.update(f"_{local}" for local, variable in body.variables.items() if not variable.name)
    variables = {
        local: evolve(variable, name=_numbered(variable.name, seen)) if variable.name else variable
        for local, variable in sorted(body.variables.items())
    }
    return evolve(body, variables=variables)


def name_nodes(body: Body, nodes: Iterable[Node]) -> dict[Node, str]:
    """One statement may label a node twice, so these names can need a number too."""
    seen: Counter[str] = Counter()
    return {n: _numbered(show_node(body, n), seen) for n in sorted(set(nodes), key=node_order)}


def look_up(table: Mapping[str, T], name: str, what: str) -> T:
    if name not in table:
        near = ", ".join(f"`{each}`" for each in get_close_matches(name, table, 5, cutoff=0))
        raise InputError(f"`{name}` is not {what}. " + (f"Try {near}." if near else "It has none."))
    return table[name]


def condition_value(condition: Condition) -> str | None:
    return None if condition == ALWAYS else show_condition(condition)


def edge_value(names: Mapping[Node, str], edge: edges.Edge, condition: Condition) -> Edge:
    sources, targets = (tuple(names[n] for n in side) for side in (edge.sources, edge.targets))
    return Edge(_KINDS[edge.kind], sources, targets, condition_value(condition))


def annotation_value(body: Body, annotation: a.Annotation) -> Annotation:
    nodes = dict.fromkeys(a.nodes_of(annotation))
    changed: tuple[edges.Edge, ...] = ()
    match annotation:
        case a.AddEdge(edge) | a.RemoveEdge(edge) | a.Detach(edge) | a.Package(edge):
            changed = (edge,)
        case a.ForgetEdge(edge):
            changed = (edge,)
        case a.Evaluate(a.Contract() as contract):
            changed = contract.edges
    names = name_nodes(body, [*nodes, *(n for e in changed for n in e.sources + e.targets)])
    text = show_annotation(body, evolve(annotation, condition=ALWAYS))
    inside = annotation.body if isinstance(annotation, a.Package) else ()
    return Annotation(
        text.split()[0],
        tuple(names[node] for node in nodes),
        tuple(edge_value(names, edge, annotation.condition) for edge in changed),
        text,
        condition_value(annotation.condition),
        tuple(annotation_value(body, part) for part in inside),
    )

"""The states and annotations of a function as JSON. docs/inspect.md describes the schema."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from functools import cache

from pcg.graph import annotations as a
from pcg.graph import nodes as n
from pcg.graph.conditions import Amount, Choice
from pcg.graph.edges import Edge
from pcg.graph.printer import show_annotation, show_edge, show_node
from pcg.mir.body import Span
from viper_encoder.inspect import prose
from viper_encoder.inspect.steps import StateAt, Step, edges_of
from viper_encoder.inspect.subject import Inspected, Subject
from viper_encoder.inspect.tables import Json, Numbering, sorted_edges, sorted_nodes

SCHEMA = 1


def export(functions: Iterable[Inspected], line: int | None) -> Json:
    entries = []
    for row, subject in functions:
        entry: Json = {"name": row.name, "location": _span(row.span), "problem": None}
        if subject is None:
            entry["problem"] = {"status": row.status, "stage": row.stage, "reason": row.reason}
        else:
            entry |= _Exporter(subject).function(line)
        entries.append(entry)
    return {"schema": SCHEMA, "functions": entries}


def _span(span: Span) -> Json:
    return {"file": span.file, "line": span.line, "column": span.column}


def _amount(amount: Amount) -> object:
    if not isinstance(amount, Choice):
        return int(amount) if amount == int(amount) else str(amount)
    options = {str(source): _amount(value) for source, value in amount.options}
    return {"join": amount.join, "from": options}


def _kind(value: object) -> str:
    """`AddEdge` gives `add_edge`, and `PlaceNode` gives `place`."""
    return re.sub(r"\B([A-Z])", r"_\1", type(value).__name__.removesuffix("Node")).lower()


class _Exporter:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._body = subject.body
        self._nodes: Numbering[n.Node] = Numbering(self._node)
        self._edges: Numbering[Edge] = Numbering(self._edge)
        self._states: Numbering[str] = Numbering(
            json.loads
        )  # By their text, as many moments look alike.
        self._state = cache(self._state_at)

    def function(self, line: int | None) -> Json:
        contract = self._subject.analysis.contract
        return {
            "contract": {
                "inputs": [*map(self._nodes, contract.inputs)],
                "outputs": [*map(self._nodes, contract.outputs)],
                "edges": [*map(self._edges, contract.edges)],
            },
            "steps": [
                self._step(index, step)
                for index, step in enumerate(self._subject.steps)
                if line in (None, step.span.line)
            ],
            "states": self._states.rows,
            "edges": self._edges.rows,
            "nodes": self._nodes.rows,
            "silver": self._subject.silver,
            "values": [
                {"text": text, "location": origin and _span(origin.span)}
                for text, origin in self._subject.value_lines
            ],
        }

    def _step(self, index: int, step: Step) -> Json:
        return {
            "id": index,
            "kind": step.kind.value,
            "block": step.location.block,
            "statement": step.location.statement,
            "target": step.target,
            "text": step.text,
            "location": _span(step.span),
            "before": self._state(step.before),
            "phases": [
                {
                    "name": part.name,
                    "annotations": [*map(self._annotation, part.annotations)],
                    "state": self._state(part.after),
                }
                for part in step.parts
            ],
            "silver": step.silver,
            "next": step.successors,
        }

    def _state_at(self, moment: StateAt) -> int:
        state = moment.state
        row: Json = {
            "nodes": [*map(self._nodes, sorted_nodes(state))],
            "edges": [
                {"edge": self._edges(edge), "condition": _amount(state.edges[edge])}
                for edge in sorted_edges(state)
            ],
            "capabilities": {
                str(self._nodes(node)): capability.value
                for node, capability in self._subject.capabilities(moment).items()
            },
        }
        return self._states(json.dumps(row))

    def _node(self, node: n.Node) -> Json:
        type_ = n.memory_type(node)
        return {
            "kind": _kind(node),
            "text": show_node(self._body, node),
            "local": getattr(node, "local", None),
            "type": type_.text if type_ else None,
            "current": n.is_current(node),
        }

    def _edge(self, edge: Edge) -> Json:
        return {
            "kind": edge.kind.value,
            "text": show_edge(self._body, edge),
            "sources": [
                {"node": self._nodes(share.node), "amount": _amount(share.amount)}
                for share in edge.shares
            ],
            "targets": [*map(self._nodes, edge.targets)],
        }

    def _annotation(self, annotation: a.Annotation) -> Json:
        row: Json = {
            "kind": _kind(annotation),
            "text": show_annotation(self._body, annotation),
            "explanation": prose.explain(self._body, annotation),
            "condition": _amount(annotation.condition),
            "nodes": [*map(self._nodes, dict.fromkeys(a.nodes_of(annotation)))],
            "edges": [*map(self._edges, edges_of(annotation))],
        }
        if isinstance(annotation, a.Package):
            row["body"] = [*map(self._annotation, annotation.body)]
        return row

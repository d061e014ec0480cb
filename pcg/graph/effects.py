"""What each annotation does to a graph. The analysis changes its graphs in no other way."""

from __future__ import annotations

from pcg.graph import annotations as a
from pcg.graph.conditions import Condition, both
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.graph import Graph


def apply(graph: Graph, annotation: a.Annotation) -> None:
    paths = annotation.condition
    match annotation:
        # The common cases take nothing apart, since a pattern with arguments is slow.
        case a.AddEdge():
            graph.add(annotation.edge, paths)
            if not annotation.initialised:
                _move_unset(graph, annotation.edge, paths, to_parts=True)
        case a.RemoveEdge():
            graph.remove(annotation.edge, paths)
            if not annotation.initialised:
                _move_unset(graph, annotation.edge, paths, to_parts=False)
        case a.Evaluate():
            if contract := annotation.contract:
                for edge in reversed(contract.edges):
                    graph.add(edge, paths)
                for output in contract.outputs:
                    if not any(output in edge.targets for edge in contract.edges):
                        graph.set_root(output, paths, present=True)
        case a.Rename():
            graph.rename(dict(annotation.names))
        case a.Create():
            graph.set_root(annotation.node, paths, present=True)
            graph.set_initialised(annotation.node, paths, annotation.initialised)
        case a.Release():
            graph.set_root(annotation.share.node, paths, present=False)
            graph.set_initialised(annotation.share.node, paths, True)
        case a.Write() if annotation.is_register:
            graph.set_root(annotation.node, paths, present=True)
        case a.Write():
            graph.set_initialised(annotation.node, paths, True)
        case a.Take() if annotation.is_register:
            graph.set_root(annotation.node, paths, present=False)
        case a.Take(_, node):
            graph.set_initialised(node, both(paths, graph.exists(node)), False)
        case a.Weaken(node) | a.Abandon(a.Stage.PREPARE, node):
            graph.set_initialised(node, paths, False)
        case a.Detach(edge):
            graph.remove(edge, paths)
            graph.add(Edge(EdgeKind.FLOW, edge.shares[1:], edge.targets, edge.location), paths)
            graph.set_initialised(edge.sources[0], paths, False)
        case a.Package(edge, body) if edge.kind is not EdgeKind.SIGNATURE:
            for step in body:
                apply(graph, step)
            for node in edge.targets:
                graph.set_root(node, paths, present=False)
            graph.add(edge, paths)
        case a.ForgetEdge(edge, kept):
            graph.remove(edge, paths)
            for node in kept:
                graph.set_root(node, paths, present=True)
        case a.ForgetRoot(node):
            graph.set_root(node, paths, present=False)
            graph.set_initialised(node, paths, True)


def _move_unset(graph: Graph, expansion: Edge, paths: Condition, *, to_parts: bool) -> None:
    """Either a place counts as uninitialised, or its parts do."""
    graph.set_initialised(expansion.sources[0], paths, to_parts)
    for part in expansion.targets:
        graph.set_initialised(part, paths, not to_parts)

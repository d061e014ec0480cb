"""What each annotation does to a graph. The analysis changes its graphs in no other way."""

from __future__ import annotations

from pcg.graph import annotations as a
from pcg.graph.conditions import both
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.graph import Graph


def apply(graph: Graph, annotation: a.Annotation) -> None:
    paths = annotation.condition
    match annotation:
        case a.AddEdge(edge, initialised):
            graph.add(edge, paths)
            if not initialised:
                graph.set_initialised(edge.sources[0], paths, True)
                for part in edge.targets:
                    graph.set_initialised(part, paths, False)
        case a.RemoveEdge(edge, initialised):
            graph.remove(edge, paths)
            if not initialised:
                graph.set_initialised(edge.sources[0], paths, False)
                for part in edge.targets:
                    graph.set_initialised(part, paths, True)
        case a.Rename(names):
            graph.rename(dict(names))
        case a.Create(node, initialised):
            graph.set_root(node, paths, present=True)
            graph.set_initialised(node, paths, initialised)
        case a.Release(share):
            graph.set_root(share.node, paths, present=False)
            graph.set_initialised(share.node, paths, True)
        case a.Write(node, is_register=True):
            graph.set_root(node, paths, present=True)
        case a.Write(node):
            graph.set_initialised(node, paths, True)
        case a.Take(_, node, is_register=True):
            graph.set_root(node, paths, present=False)
        case a.Take(_, node):
            graph.set_initialised(node, both(paths, graph.exists(node)), False)
        case a.Weaken(node) | a.Abandon(a.Stage.PREPARE, node):
            graph.set_initialised(node, paths, False)
        case a.Evaluate(a.Contract(_, outputs, edges)):
            for edge in reversed(edges):
                graph.add(edge, paths)
            for output in outputs:
                if not any(output in edge.targets for edge in edges):
                    graph.set_root(output, paths, present=True)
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

"""Finds the parts of a type that a proof needs no permission for.

The graph unpacks a struct into the fields that the body mentions and a *rest*, and an enum into
its payloads and a tag. Mostly the rest or the tag just waits for the whole to be packed or freed:

    self.len += 1;           // unfolds `self` for `len`; the rest comes and goes with it
    let name = user.name;    // but here it is dropped by itself later, and so it stays
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from pcg.analysis.context import BodyContext
from pcg.analysis.engine import Analysis
from pcg.graph import annotations as a
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.nodes import Node, PathStep, PlaceNode, StepKind
from pcg.mir.types import Type

Part = tuple[Type, PathStep]
"""The identity of a type, and a step into it."""


def part_of(context: BodyContext, node: Node) -> Part | None:
    """Only for a rest or a tag."""
    if not (isinstance(node, PlaceNode) and node.path and is_filler(node.path[-1])):
        return None
    return type_of_whole(context, node).identity, node.path[-1]


def type_of_whole(context: BodyContext, part: PlaceNode) -> Type:
    return part.path[-2].type if len(part.path) > 1 else context.storage(part.local).type


def is_filler(step: PathStep) -> bool:
    return step.kind in (StepKind.REST, StepKind.TAG)


def used_fillers(analysis: Analysis, annotations: Iterable[a.Annotation]) -> frozenset[Part]:
    """The rests and tags that some step of the proof takes by themselves."""
    nodes = [fault.node for fault in analysis.faults]
    nodes += (node for annotation in annotations for node in _singled_out(annotation))
    return frozenset(filter(None, (part_of(analysis.context, node) for node in nodes)))


def _singled_out(annotation: a.Annotation) -> Iterator[Node]:
    match annotation:
        case a.AddEdge(Edge(EdgeKind.UNPACK), True) | a.RemoveEdge(Edge(EdgeKind.UNPACK), True):
            pass
        case a.ForgetEdge(Edge(EdgeKind.UNPACK)) | a.ForgetRoot() | a.Rename():
            pass
        case a.Release(share) if share.initialised:
            pass
        case a.Package(edge, body):
            yield from edge.sources + edge.targets
            yield from (node for each in body for node in _singled_out(each))
        case _:
            yield from a.nodes_of(annotation)

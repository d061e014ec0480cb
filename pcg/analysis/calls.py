"""The rule for calls: abstraction edges from the arguments' borrows to all that may hold them.

The shape comes from the constraints that rustc derives from the instantiated signature, so
direct calls, trait methods, closures and function pointers are all alike.
"""

from __future__ import annotations

from collections.abc import Sequence

from pcg.analysis.assignment import bind, write
from pcg.analysis.borrow_flow import Hold, Inflow, connect, distribute, is_free, repeated, stores
from pcg.analysis.borrowing import target_of
from pcg.analysis.coupling import abstract
from pcg.analysis.editor import Editor
from pcg.graph import annotations as a
from pcg.graph.edges import EdgeKind, Share
from pcg.graph.nodes import Node, memory_type
from pcg.mir import statements as s
from pcg.mir.places import Place
from pcg.mir.types import Kind, Region
from pcg.mir.uses import destinations_of, operands_of


def relevant(editor: Editor, operand: s.Operand, inflows: list[Inflow]) -> list[Inflow]:
    """Those of a local's borrows that the part of it named by the operand may hold."""
    if isinstance(operand, s.Constant) or not operand.place.projections:
        return inflows
    reach = editor.context.flows.at(editor.location)
    regions = set(operand.place.type.regions)
    return [inflow for inflow in inflows if regions & reach.of(inflow.region)]


def call(editor: Editor, statement: s.Statement, operand_inflows: list[list[Inflow]]) -> None:
    """Also serves a yield and inline assembly, which hand their operands to unknown code."""
    operands = operands_of(statement)
    given = [relevant(editor, *pair) for pair in zip(operands, operand_inflows, strict=True)]
    given = _arguments(editor, operands, given)
    inputs = [inflow for own in given for inflow in own]
    destinations = destinations_of(statement)
    results = [result for place in destinations for result in _results(editor, place)]
    reaches = editor.context.subsets.reaches
    shape = {
        Share(inflow.node): [
            node for region, node in results if reaches(editor.location, inflow.region, region)
        ]
        for inflow in inputs
    }

    posts: dict[tuple[Inflow, ...], Node] = {}
    after_call: dict[Node, list[Inflow]] = {}
    if editor.context.cfg.successors[editor.location.block]:
        for holder, stored in stores(editor, inputs, [node for _, node in results]).items():
            key = tuple(inflow for inflow in inputs if inflow in stored)
            if key not in posts:
                posts[key] = editor.ghost("post")
                for inflow in key:
                    shape[Share(inflow.node)].append(posts[key])
            after_call[holder] = [Inflow(0, posts[key], Hold.LAST)]

    outputs = (*(node for _, node in results), *posts.values())
    abstraction = abstract(EdgeKind.CALL, shape, lambda: editor.ghost("via"), editor.location)
    edges = tuple(abstraction.edges.values())
    editor.emit(a.Evaluate(a.Contract(tuple(inflow.node for inflow in inputs), outputs, edges)))

    distribute(editor, after_call)
    for place in destinations:
        write(editor, place)
        if not _is_plain(editor, place):
            bind(editor, place, [_handed_over(*result) for result in results])


def _handed_over(region: Region, node: Node) -> Inflow:
    return Inflow(region, node, Hold.EXCLUSIVE if memory_type(node) else Hold.LAST)


def _arguments(
    editor: Editor, operands: Sequence[s.Operand], given: list[list[Inflow]]
) -> list[list[Inflow]]:
    """A callee takes each node whole, so one that the caller still needs gets a stand-in."""
    shared = repeated(inflow.node for own in given for inflow in own)
    arguments = []
    for operand, inflows in zip(operands, given, strict=True):
        own = []
        moved = operand.place.type if isinstance(operand, s.Move) else None
        if (
            moved
            and moved.kind is Kind.MUT_REF
            and all(x.hold is not Hold.EXCLUSIVE for x in inflows)
        ):
            target = editor.ghost("argument", moved.target)
            target_of(editor, inflows, moved.regions[0], target)
            own.append(Inflow(moved.regions[0], target, Hold.EXCLUSIVE))
        for inflow in inflows:
            if inflow.node in shared or not is_free(editor, inflow):
                copy = editor.ghost("argument")
                connect(editor, [inflow._replace(hold=Hold.SHARED)], copy)
                inflow = Inflow(inflow.region, copy, Hold.LAST)
            own.append(inflow)
        arguments.append(own)
    return arguments


def _is_plain(editor: Editor, destination: Place) -> bool:
    """Whether the destination's own nodes can be the call's outputs."""
    if destination.projections:
        return False
    return destination.type.kind is not Kind.MUT_REF or editor.context.is_direct(destination.local)


def _results(editor: Editor, destination: Place) -> list[tuple[Region, Node]]:
    if _is_plain(editor, destination):
        return editor.context.lifetimes(destination.local)
    type_ = destination.type
    target = type_.target if type_.kind is Kind.MUT_REF else None
    return [
        (region, editor.ghost("result", None if index else target))
        for index, region in enumerate(type_.regions)
    ]

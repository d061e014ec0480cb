"""Tidies a state on its way into a join or a loop head, before it is compared with others."""

from __future__ import annotations

from collections.abc import Iterable

from pcg.analysis.abstraction import make_leaf
from pcg.analysis.editor import Editor
from pcg.analysis.expiry import expire
from pcg.analysis.obtain import obtain_write
from pcg.analysis.repack import pack
from pcg.graph.edges import EdgeKind
from pcg.graph.faults import Need
from pcg.graph.nodes import StepKind
from pcg.mir.statements import BlockId
from pcg.mir.uses import destinations_of


def shrink(editor: Editor) -> Editor:
    """Brings the state to its smallest form, so that equal states look equal."""
    expire(editor)
    for edge in list(editor.graph.edges):
        if edge.expands and edge in editor.graph.edges:
            pack(editor, edge.shares[0].node)
    expire(editor)
    return editor


def prepare_for_loop(editor: Editor, blocks: Iterable[BlockId]) -> None:
    """Labels the nodes that the loop may rename, so that the edges from them stay in its frame."""
    context, graph = editor.context, editor.graph
    for reference in editor.learned.movable:
        is_dead = not (editor.live.local(reference.local) or reference.passes(StepKind.DEREF))
        if is_dead and graph.expansions(reference):
            obtain_write(editor, reference, Need.WRITE)
    assigned = {
        place.local
        for block in blocks
        for statement in context.body.blocks[block].statements
        for place in destinations_of(statement)
        if not place.projections
    }
    nodes = [node for local in sorted(assigned) for _, node in context.lifetimes(local)]
    editor.label(node for node in nodes if not editor.is_live(node))
    followed = [edge for edge in graph.edges if edge.kind is EdgeKind.DEREF]
    for projection in dict.fromkeys(node for edge in followed for node in edge.sources[1:]):
        if editor.is_live(projection):
            make_leaf(editor, projection)

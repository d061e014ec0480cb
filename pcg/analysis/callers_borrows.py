"""Finds the stores that would only give a node borrows of the caller's that it has already.

    impl<'a> Writer<'a> {
        fn line(&mut self, tag: Tag<'a>) { self.write("<p>"); self.write("</p>"); .. }
    }

By its signature, each call may move the borrows in `*self` about within `*self`. That is the
caller's data, which `tag` may point into as well. But no call adds a borrow to either.
"""

from __future__ import annotations

from collections.abc import Sequence

from pcg.analysis.editor import Editor
from pcg.graph.conditions import ALWAYS, NEVER, Condition, both, either, unless
from pcg.graph.graph import Graph
from pcg.graph.nodes import FutureNode, Node, RemoteNode
from pcg.mir.places import RETURN_PLACE
from pcg.mir.types import Region


def gaining(
    editor: Editor, stored: Node, beside: Sequence[Node] | None, holders: Sequence[Node]
) -> list[Node]:
    """The holders to which `stored`, which blocks no memory, is news.

    For a call, `beside` has the sets of the arguments that it can be stored in.
    """
    graph, lent_sets = editor.graph, editor.context.lent_sets
    given = _remote_origins(graph, stored)
    region = next((r for r, lent in lent_sets.items() if given == {lent: ALWAYS}), None)
    stays_within = (
        region is not None
        and beside is not None
        and all(_remote_origins(graph, each) == given for each in beside)
    )

    def gains(holder: Node) -> bool:
        own = _remote_origins(graph, holder)
        if isinstance(holder, FutureNode) and holder.region in lent_sets:
            own[lent_sets[holder.region]] = ALWAYS
        if stays_within and any(_region_of(editor, each) == region for each in own):
            return False
        return any(unless(paths, own.get(node, NEVER)) != NEVER for node, paths in given.items())

    return list(filter(gains, holders))


def _region_of(editor: Editor, remote: RemoteNode) -> Region:
    if remote.local == RETURN_PLACE:
        return remote.index
    context = editor.context
    return context.flows.universal(context.body.variables[remote.local].type.regions[remote.index])


def _remote_origins(graph: Graph, node: Node) -> dict[RemoteNode, Condition]:
    """The remote nodes that the node blocks, each with the paths on which it does."""
    reached, pending = {node: graph.exists(node)}, [node]
    while pending:
        target = pending.pop()
        for edge in graph.incoming(target):
            for source in edge.sources:
                known = reached.get(source, NEVER)
                if (paths := either(known, both(reached[target], graph.edges[edge]))) != known:
                    reached[source] = paths
                    pending.append(source)
    return {each: paths for each, paths in reached.items() if isinstance(each, RemoteNode)}

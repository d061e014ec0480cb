"""The page's drawings. Each connected part of a graph is laid out once, however often it recurs."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import product

from pcg.analysis.capabilities import Capability
from pcg.analysis.join import joins_in
from pcg.api.paths import restrict_state
from pcg.graph import nodes as n
from pcg.graph.conditions import ALWAYS, NEVER, Condition, on_path
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.graph import Graph, State
from pcg.graph.printer import show_condition, show_node
from viper_encoder.inspect import prose
from viper_encoder.inspect.layout import Pixels, lay_out
from viper_encoder.inspect.steps import StateAt
from viper_encoder.inspect.subject import Subject
from viper_encoder.inspect.tables import Json, Numbering, sorted_edges, sorted_nodes

Component = tuple[tuple[Edge, Condition], ...]

_MOST_PATHS = 64
_LONGEST_LABEL = 44
# The widths of a character in page.css's two sizes of monospace, in pixels.
_NODE_CHARACTER, _EDGE_CHARACTER = 7.3, 6.1
_CAPTIONS = {
    EdgeKind.FLOW: "flow",
    EdgeKind.CALL: "call wand",
    EdgeKind.LOOP: "loop wand",
    EdgeKind.JOIN: "join wand",
    EdgeKind.SIGNATURE: "contract wand",
}


class Pictures:
    """A frame is what is drawn at one moment: components, loose nodes and capabilities."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._body = subject.body
        self.node: Numbering[n.Node] = Numbering(self._node)
        self.edge: Numbering[Edge] = Numbering(self._edge)
        self._component: Numbering[Component] = Numbering(self._draw)
        self._frames: list[Json] = []
        self._known: dict[object, int] = {}

    def tables(self) -> Json:
        return {
            "nodes": self.node.rows,
            "edges": self.edge.rows,
            "components": self._component.rows,
            "frames": self._frames,
        }

    def frame(self, moment: StateAt) -> int:
        state = moment.state
        capabilities = self._numbered(self._subject.capabilities(moment))
        # The subject keeps every state alive, so no identity is used twice.
        key = (id(state), *capabilities.items())
        if key not in self._known:
            joined = {node for edge in state.edges for node in edge.sources + edge.targets}
            loose = [self.node(node) for node in sorted_nodes(state) if node not in joined]
            drawn = set(map(self.node, sorted(joined, key=n.node_order)))
            self._known[key] = len(self._frames)
            self._frames.append(
                {
                    "components": [self._component(each) for each in _components(state)],
                    "loose": sorted({*loose, *capabilities} - drawn),
                    "capabilities": capabilities,
                    "paths": list(self._paths(moment, capabilities)),
                }
            )
        return self._known[key]

    def _numbered(self, found: Mapping[n.PlaceNode, Capability]) -> dict[int, str]:
        return {self.node(node): capability.value for node, capability in found.items()}

    def _paths(self, moment: StateAt, common: Mapping[int, str]) -> Iterator[Json]:
        """How the frame differs on each way through the joins that it depends on."""
        state, entries = moment.state, self._subject.analysis.context.cfg.entries
        joins = sorted(joins_in(state))
        if not joins or math.prod(len(entries[join]) for join in joins) > _MOST_PATHS:
            return
        for sources in product(*(entries[join] for join in joins)):
            came_from = dict(zip(joins, sources, strict=True))
            narrowed = restrict_state(state, came_from)
            gone = (e for e in sorted_edges(state) if on_path(state.edges[e], came_from) == NEVER)
            present = set(Graph(narrowed).nodes())
            own = self._numbered(self._subject.capabilities_in(narrowed, moment))
            yield {
                "from": came_from,
                "noEdges": [*map(self.edge, gone)],
                "noNodes": [self.node(x) for x in sorted_nodes(state) if x not in present],
                "capabilities": {node: own[node] for node in own if own[node] != common.get(node)},
            }

    def _node(self, node: n.Node) -> Json:
        is_named = isinstance(node, n.PlaceNode | n.ProjectionNode) and self._subject.is_named(
            node.local
        )
        is_remote = isinstance(node, n.RemoteNode | n.FutureNode)
        return {
            "text": _shortened(show_node(self._body, node)),
            "about": f"{show_node(self._body, node)}\n{prose.explain_node(self._body, node)}",
            "memory": n.memory_type(node) is not None,
            "old": not isinstance(node, n.RemoteNode | n.GhostNode) and not n.is_current(node),
            "remote": is_remote,
            "temporary": not (is_remote or is_named),
        }

    def _edge(self, edge: Edge) -> Json:
        return {"kind": edge.kind.name.lower(), "about": prose.explain_edge(self._body, edge)}

    def _size(self, node: n.Node) -> Pixels:
        text = _shortened(show_node(self._body, node)) + ": E" * isinstance(node, n.PlaceNode)
        return round(_columns(text) * _NODE_CHARACTER) + (16 if n.memory_type(node) else 26), 22

    def _draw(self, component: Component) -> Json:
        """An edge may have many ends, so its caption is a box too, where its arrows meet."""
        ends = (node for edge, _ in component for node in edge.sources + edge.targets)
        nodes = {node: index for index, node in enumerate(dict.fromkeys(ends))}
        captions = [_caption(edge, paths) for edge, paths in component]
        boxes = [*map(self._size, nodes)]
        boxes += [(round(len(text) * _EDGE_CHARACTER) + 14, 15) for text in captions]
        arrows: dict[tuple[int, int], None] = {}
        for box, (edge, _) in enumerate(component, len(nodes)):
            arrows |= dict.fromkeys((nodes[source], box) for source in edge.sources)
            arrows |= dict.fromkeys((box, nodes[target]) for target in edge.targets)
        layout = lay_out(tuple(boxes), tuple(arrows))
        curves = dict(zip(arrows, layout.curves, strict=True))
        return {
            "size": layout.size,
            "nodes": [
                {"id": self.node(node), "at": layout.centres[box], "size": boxes[box]}
                for node, box in nodes.items()
            ],
            "edges": [
                {
                    "id": self.edge(edge),
                    "caption": captions[box - len(nodes)],
                    "paths": None if paths == ALWAYS else show_condition(paths),
                    "at": layout.centres[box],
                    "size": boxes[box],
                    "tails": [curves[nodes[source], box] for source in edge.sources],
                    "heads": [curves[box, nodes[target]] for target in edge.targets],
                }
                for box, (edge, paths) in enumerate(component, len(nodes))
            ],
        }


def _components(state: State) -> Iterator[Component]:
    graph, edges = Graph(state), sorted_edges(state)
    rank = {edge: index for index, edge in enumerate(edges)}
    seen: set[Edge] = set()
    for first in edges:
        found = [] if first in seen else [first]
        seen.add(first)
        for edge in found:
            for node in edge.sources + edge.targets:
                for other in graph.incoming(node) + graph.outgoing(node):
                    if other not in seen:
                        seen.add(other)
                        found.append(other)
        if found:
            yield tuple((edge, state.edges[edge]) for edge in sorted(found, key=rank.__getitem__))


def _caption(edge: Edge, paths: Condition) -> str:
    text = _CAPTIONS.get(edge.kind, edge.kind.value)
    if edge.kind is EdgeKind.BORROW and prose.is_shared(edge):
        text = "shared borrow"
    if paths == ALWAYS:
        return text
    condition = show_condition(paths)
    return f"{text} if {condition}" if len(condition) < 24 else f"{text} on some paths"


def _shortened(text: str) -> str:
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[: half - 1]}…{text[-half:]}"


def _columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)

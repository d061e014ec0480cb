"""Positions boxes and arrows with Graphviz's `dot`, which the pygraphviz wheel carries.

Graphviz is given sizes alone, never text, so the result does not depend on the machine's fonts.
"""

from __future__ import annotations

from functools import lru_cache

from attrs import frozen

Pixels = tuple[int, int]
_PIXELS_AN_INCH = 72


@frozen
class Drawing:
    size: Pixels
    centres: tuple[Pixels, ...]
    curves: tuple[tuple[Pixels, ...], ...]
    """For each arrow, its start and then three points for each cubic Bézier segment."""


@lru_cache(maxsize=4096)
def lay_out(boxes: tuple[Pixels, ...], arrows: tuple[tuple[int, int], ...]) -> Drawing:
    """Each box is a width and a height. Each arrow joins two boxes, and no two arrows the same."""
    from pygraphviz import AGraph  # Slow to import.

    graph = AGraph(directed=True, ranksep=0.17, nodesep=0.2)
    graph.node_attr.update(shape="box", fixedsize="true", label="")
    graph.edge_attr.update(arrowhead="none")
    for index, (width, height) in enumerate(boxes):
        graph.add_node(index, width=width / _PIXELS_AN_INCH, height=height / _PIXELS_AN_INCH)
    graph.add_edges_from(arrows)
    head, *rows = map(str.split, graph.draw(format="plain", prog="dot").decode().splitlines())
    width, height = (round(float(word) * _PIXELS_AN_INCH) for word in head[2:4])

    def points(words: list[str]) -> tuple[Pixels, ...]:
        values = [round(float(word) * _PIXELS_AN_INCH) for word in words]
        return tuple((x, height - y) for x, y in zip(values[::2], values[1::2], strict=True))

    centres = {int(row[1]): points(row[2:4])[0] for row in rows if row[0] == "node"}
    curves = {
        (int(row[1]), int(row[2])): points(row[4 : 4 + 2 * int(row[3])])
        for row in rows
        if row[0] == "edge"
    }
    return Drawing(
        (width, height),
        tuple(centres[index] for index in range(len(boxes))),
        tuple(curves.get(arrow, ()) for arrow in arrows),
    )

"""The graphs of a function in Graphviz's language: one `digraph` for each step that changes it."""

from __future__ import annotations

from collections.abc import Iterator

from pcg.graph.conditions import ALWAYS
from pcg.graph.nodes import PlaceNode, is_current, memory_type
from pcg.graph.printer import show_annotation, show_condition, show_node
from viper_encoder.inspect.steps import Step, StepRole, is_trivial
from viper_encoder.inspect.subject import Subject
from viper_encoder.inspect.tables import sorted_edges, sorted_nodes


def graphs(subject: Subject, line: int | None) -> Iterator[str]:
    """A line whose steps change nothing still gets the graph that holds there."""
    steps = subject.steps_at(line)
    changing = [
        step
        for step in steps
        if step.kind in (StepRole.ENTRY, StepRole.LOOP_ENTRY)
        or step.before.state != step.after.state
    ]
    for step in changing or steps[-1:]:
        yield from _graph(subject, step)


def _quoted(*lines: str, end: str = "") -> str:
    escaped = (
        "".join(c if c.isprintable() else " " for c in line)
        .replace("\\", "\\\\")
        .replace('"', '\\"')
        .replace("&", "&amp;")
        for line in lines
    )
    return '"' + "".join(line + end for line in escaped) + '"'


def _graph(subject: Subject, step: Step) -> Iterator[str]:
    body, state = subject.body, step.after.state
    point = str(step.location) if step.kind is StepRole.STATEMENT else step.text
    caption = [f"{body.name}, line {step.span.line}, after {step.text}"]
    caption += [show_annotation(body, each) for each in step.annotations if not is_trivial(each)]
    label = _quoted(*caption, end="\\l")
    yield f"digraph {_quoted(f'{body.name} {point}')} {{"
    yield f"  graph [label={label}, labelloc=t, labeljust=l, fontname=monospace]"
    yield "  node [fontname=monospace]"
    yield "  edge [fontname=monospace]"
    capabilities = subject.capabilities(step.after)
    named = [node for node in capabilities if subject.is_named(node.local)]
    ids = {node: f"n{i}" for i, node in enumerate(dict.fromkeys([*sorted_nodes(state), *named]))}
    for node, name in ids.items():
        text = show_node(body, node)
        if isinstance(node, PlaceNode):
            text += f": {capabilities[node].value}"
        shape = "box" if memory_type(node) else "hexagon"
        style = "solid" if is_current(node) else "dashed"
        yield f"  {name} [label={_quoted(text)}, shape={shape}, style={style}]"
    for index, edge in enumerate(sorted_edges(state)):
        paths = state.edges[edge]
        text = _quoted(
            edge.kind.value + ("" if paths == ALWAYS else f" if {show_condition(paths)}")
        )
        sources, targets = ([ids[node] for node in side] for side in (edge.sources, edge.targets))
        if len(sources) == len(targets) == 1:
            yield f"  {sources[0]} -> {targets[0]} [label={text}]"
            continue
        yield f"  e{index} [label={text}, shape=plain]"
        yield from (f"  {source} -> e{index} [arrowhead=none]" for source in sources)
        yield from (f"  e{index} -> {target}" for target in targets)
    yield "}"

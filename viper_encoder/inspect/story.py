"""Says why a step that is no statement exists, and why its wands are packaged there."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import evolve

from pcg.analysis.engine import Analysis
from pcg.graph import annotations as a
from pcg.graph.edges import EdgeKind
from pcg.graph.nodes import Node, PlaceNode, ProjectionNode
from pcg.mir import statements as s
from pcg.mir.body import Body
from pcg.mir.printer import show_local
from viper_encoder.inspect import prose
from viper_encoder.inspect.steps import Step, StepRole

_WAND = "A wand `A --* B` is a voucher, good for one use: hand in A, and get B back."


def story(analysis: Analysis, step: Step) -> list[str]:
    """Short paragraphs; none for a statement whose annotations say it all."""
    packages = [each for each in step.annotations if isinstance(each, a.Package)]
    match step.kind:
        case StepRole.ENTRY:
            return list(_entry(analysis))
        case StepRole.LOOP_ENTRY:
            return list(_loop_entry(analysis, step))
        case StepRole.BACK_EDGE:
            return list(_back_edge(analysis.body, packages))
        case StepRole.EDGE:
            return [
                f"Several paths meet in bb{step.target}. Before they do, each ends the borrows "
                "that are no longer needed and brings its places into a common shape. "
                "What still differs is kept, marked with the paths on which it holds."
            ]
    if isinstance(analysis.body.statement(step.location), s.Return):
        return list(_return(packages))
    return []


def _entry(analysis: Analysis) -> Iterator[str]:
    yield (
        "The proof tracks who may use each piece of memory. It starts with what the signature "
        "grants (`requires`), and must end with what the signature promises (`ensures`)."
    )
    yield from prose.explain_contract(analysis)
    if analysis.contract.edges:
        yield f"{_WAND} The caller uses it when the borrow that it got ends."


def _loop_entry(analysis: Analysis, step: Step) -> Iterator[str]:
    yield (
        "The proof goes through the loop's body only once, for an arbitrary iteration. So it needs "
        "one graph that is true whenever an iteration starts: the loop invariant."
    )
    if wands := prose.loop_wands(analysis, step.location.block):
        yield (
            "Each iteration may borrow from the last, and no fixed graph can list a chain that "
            f"keeps growing. A wand stands in for the whole chain. {_WAND}"
        )
        for wand in wands:
            yield f"Wand in the invariant: {prose.explain_wand(analysis.body, wand)}."
    else:
        yield "No borrow changes from one iteration to the next, so the loop needs no wand."


def _back_edge(body: Body, packages: list[a.Package]) -> Iterator[str]:
    again = "The loop goes round again, so the graph must be the loop invariant once more."
    if not packages:
        yield f"{again} This path keeps the invariant's borrows, so no wand is packaged."
        return
    yield f"{again} {_WAND}"
    for package in packages:
        yield (
            f"The invariant promises a wand: {prose.explain_wand(body, package.edge)}. "
            + _why_stale(body, package)
        )
    handover = ", and hands what that frees to the old wand" * any(map(_old_ends, packages))
    yield (
        "So a new wand is packaged here. Its recipe undoes this iteration's borrows, newest "
        f"first{handover}. No borrow ends now: the chain just shrinks to one edge, however often "
        "the loop has run."
    )


def _old_ends(package: a.Package) -> list[Node]:
    """What the loop wands that the package uses up ask for."""
    return [
        target
        for each in package.body
        if isinstance(each, a.RemoveEdge) and each.edge.kind is EdgeKind.LOOP
        for target in each.edge.targets
    ]


def _why_stale(body: Body, package: a.Package) -> str:
    for end in _old_ends(package):
        if not isinstance(end, PlaceNode | ProjectionNode) or end.label is None:
            continue
        if evolve(end, label=None) in package.edge.targets:
            return (
                f"But line {prose.line_of(body, end.label.location)} changed "
                f"`{show_local(body, end.local)}`, and the wand that this iteration began with "
                f"still asks for {prose.name(body, end)}."
            )
    return "But this iteration changed the borrows that the wand stands for."


def _return(packages: list[a.Package]) -> Iterator[str]:
    yield "The function returns: its locals are freed, and the caller gets back all that it lent."
    if packages:
        yield (
            "What is still borrowed cannot go back yet, so the caller gets a wand for it. "
            f"{_WAND} Packaging proves that the voucher can be honoured."
        )

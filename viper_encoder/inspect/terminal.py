"""A function for the terminal: its contract, its loop invariants, then line after line."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from pcg.graph import annotations as a
from pcg.graph.nodes import PlaceNode, StepKind
from pcg.graph.printer import show_annotation, show_edges, show_node
from pcg.rustc import Function
from viper_encoder import silver as v
from viper_encoder.inspect import prose
from viper_encoder.inspect.highlight import Language, coloured
from viper_encoder.inspect.steps import StateAt, Step, StepRole, is_trivial
from viper_encoder.inspect.story import story
from viper_encoder.inspect.subject import Subject
from viper_encoder.report.snippet import Source, where
from viper_encoder.report.style import Colour, Style

WIDTH = 80
_MARGIN = 7
_GUTTER = _MARGIN + 8
_KEY = (
    "Capabilities: E read, write and move; R read; W write; ∅ none. "
    "`A --* B` is a wand: give up A, and get back B."
)


def listing(functions: Sequence[Function], style: Style) -> Iterator[str]:
    column = min(max(len(function.name) for function in functions), WIDTH // 2)
    for function in functions:
        place = f"{function.span.file}:{function.span.line}"
        yield f"{style(function.name.ljust(column), 'bold')}  {style(place)}"
    yield ""
    yield f"{len(functions)} functions. Name one to see its proof, or pass --html FILE for all."


def key(style: Style) -> Iterator[str]:
    return map(style, _wrap(_KEY, WIDTH, 0))


def _wrap(text: str, width: int, hang: int = 4) -> list[str]:
    text = text.expandtabs(4).rstrip()
    indent = " " * min(len(text) - len(text.lstrip()) + hang, width // 2)
    return textwrap.wrap(text, width, subsequent_indent=indent, break_on_hyphens=False) or [""]


class View:
    def __init__(self, subject: Subject, source: Source, style: Style, line: int | None) -> None:
        """One `line` alone is shown in more detail: with the reasons and the whole graph."""
        self._subject = subject
        self._body = subject.body
        self._source = source
        self._style = style
        self._line = line

    def lines(self) -> Iterator[str]:
        yield from self._words(f"fn {self._body.name}  ({where(self._body.span)})", 0, "bold")
        if self._line is None:
            yield from self._contract()
            yield from self._invariants()
        yield from self._rust_lines()
        yield from self._value_proof()

    def _value_proof(self) -> Iterator[str]:
        """Its comments quote the Rust, so it is shown in one piece."""
        if self._subject.values is None:
            return
        lines = [
            text
            for text, origin in self._subject.value_lines
            if origin
            and (self._line is None or (origin.location and origin.span.line == self._line))
        ]
        yield ""
        yield self._style("Value proof", "bold")
        yield from self._code(lines, "silver", 2) if lines else self._words("Nothing to check.", 2)

    def _contract(self) -> Iterator[str]:
        yield ""
        yield self._style("Contract", "bold")
        heading = takewhile(self._subject.nodes.get, self._subject.steps[0].silver)
        yield from self._code(self._silver(heading), "silver", 2)
        for sentence in prose.explain_contract(self._subject.analysis):
            yield from self._words(sentence, 2)

    def _invariants(self) -> Iterator[str]:
        for step in self._subject.steps:
            if step.kind is not StepRole.LOOP_ENTRY:
                continue
            yield ""
            yield self._style(f"Invariant of the loop at line {step.span.line}", "bold")
            numbers = (n for n in step.silver if isinstance(self._subject.nodes[n], v.Clause))
            clauses = [text.strip() for text in self._silver(numbers)]
            # A loop that starts a method of its own has its invariant as the precondition.
            yield from self._code(clauses or show_edges(self._body, step.after.state), "silver", 2)
            wands = prose.loop_wands(self._subject.analysis, step.location.block)
            for wand in wands:
                yield from self._words(f"Wand: {prose.explain_wand(self._body, wand)}.", 2)
            if not wands:
                yield from self._words("No borrow changes between iterations.", 2)

    def _rust_lines(self) -> Iterator[str]:
        own, steps = self._body.span, self._subject.steps
        at: dict[tuple[str, int], list[int]] = {
            (own.file, number): [] for number in range(own.line, own.end_line + 1)
        }
        for index, step in enumerate(steps):
            at.setdefault((step.span.file, step.span.line), []).append(index)
        yield ""
        for (file, number), indices in at.items():
            if self._line not in (None, number):
                continue
            if file != own.file:
                yield self._style(f"{file}:", "bold")
            text = "".join(self._source(file)[number - 1 : number])
            for row, part in enumerate(_wrap(text, WIDTH - _MARGIN)):
                margin = self._style(f"{'' if row else number:>{_MARGIN - 3}} |", "blue")
                yield f"{margin} {self._style(part, 'bold')}".rstrip()
            runs = [run for run in _runs(steps, indices) if any(self._run(run, is_alone=True))]
            shown = [text for run in runs for text in self._run(run, is_alone=len(runs) == 1)]
            yield from shown
            if shown:
                yield ""
            elif self._line is not None:
                yield from self._words("This line gives rise to nothing in the proof.", _MARGIN)

    def _run(self, run: Sequence[Step], is_alone: bool) -> Iterator[str]:
        """Steps that follow one another on one line."""
        first, last, detailed = run[0], run[-1], self._line is not None
        annotations = [each for step in run for each in step.annotations if not is_trivial(each)]
        nodes = {number: self._subject.nodes[number] for step in run for number in step.silver}
        if first.kind is StepRole.ENTRY:
            heading = v.Method | v.Clause | v.Declare | None
            nodes = {number: n for number, n in nodes.items() if not isinstance(n, heading)}
        elif first.is_edge and self._is_shared(first):
            nodes = {}
        if not detailed and all(isinstance(node, v.Goto | v.Label) for node in nodes.values()):
            nodes = {}
        silver = self._silver(nodes)
        before, after = self._capabilities(first.before), self._capabilities(last.after)
        if not detailed and first.kind is not StepRole.ENTRY:
            after = [text for text in after if text not in before]
        if not (annotations or silver or (after and first.kind is StepRole.ENTRY)):
            return
        if first.kind is not StepRole.STATEMENT:
            yield from self._words(f"on the {first.text}:", _MARGIN, "yellow")
        elif not is_alone:
            yield from self._words(f"from {first.location}:", _MARGIN, "yellow")
        if detailed:
            reasons = [text for step in run for text in story(self._subject.analysis, step)]
            yield from self._field("why", reasons)
            yield from self._field("mir", [s.text for s in run if s.kind is StepRole.STATEMENT])
        yield from self._field("pcg", self._annotations(annotations))
        yield from self._field("silver", textwrap.dedent("\n".join(silver)).splitlines(), "silver")
        yield from self._field("caps", [", ".join(after)] if after else [])
        if detailed:
            yield from self._field("graph", show_edges(self._body, last.after.state))
        yield from self._field("fault", self._faults(run))

    def _is_shared(self, edge: Step) -> bool:
        return any(
            step.kind is StepRole.STATEMENT and step.silver == edge.silver
            for step in self._subject.steps
        )

    def _annotations(self, annotations: Iterable[a.Annotation]) -> Iterator[str]:
        for annotation in annotations:
            yield show_annotation(self._body, annotation)
            if self._line is not None:
                yield f"  = {prose.explain(self._body, annotation)}"
                if isinstance(annotation, a.Package):
                    yield from (f"  {text}" for text in self._annotations(annotation.body))

    def _capabilities(self, moment: StateAt) -> list[str]:
        # The no-break space keeps a place on one row with its capability.
        return [
            f"{show_node(self._body, node)}:\xa0{capability.value}"
            for node, capability in self._subject.capabilities(moment).items()
            if self._is_named(node)
        ]

    def _is_named(self, node: PlaceNode) -> bool:
        is_ghost = node.label or node.passes(StepKind.REST) or node.passes(StepKind.TAG)
        return not is_ghost and self._subject.is_named(node.local)

    def _faults(self, run: Sequence[Step]) -> list[str]:
        faulty = {fault.location for fault in self._subject.analysis.faults}
        origins = (self._subject.origins[number] for step in run for number in step.silver)
        return list(dict.fromkeys(each.failure for each in origins if each.location in faulty))

    def _silver(self, numbers: Iterable[int]) -> list[str]:
        return [self._subject.silver[number - 1] for number in numbers]

    def _field(
        self, title: str, texts: Iterable[str], language: Language | None = None
    ) -> Iterator[str]:
        rows = [
            row.replace("\xa0", " ") for text in texts for row in _wrap(text, WIDTH - _GUTTER, 2)
        ]
        rows = coloured(rows, language, self._style) if language else list(map(self._style, rows))
        for index, row in enumerate(rows):
            label = ("" if index else title).ljust(_GUTTER - _MARGIN)
            yield " " * _MARGIN + self._style(label, "red" if title == "fault" else "cyan") + row

    def _code(self, texts: Iterable[str], language: Language, indent: int) -> list[str]:
        rows = [row for text in texts for row in _wrap(" " * indent + text, WIDTH)]
        return coloured(rows, language, self._style)

    def _words(self, text: str, indent: int, colour: Colour | None = None) -> list[str]:
        return [self._style(row, colour) for row in _wrap(" " * indent + text, WIDTH, 2)]


def _runs(steps: Sequence[Step], indices: Sequence[int]) -> Iterator[list[Step]]:
    """Splits a line's steps wherever the proof does something else between two of them."""
    run: list[Step] = []
    for previous, index in zip([None, *indices], indices, strict=False):
        between = steps[index if previous is None else previous + 1 : index]
        is_apart = any(step.silver or step.annotations for step in between)
        if run and (is_apart or {run[-1].kind, steps[index].kind} != {StepRole.STATEMENT}):
            yield run
            run = []
        run.append(steps[index])
    if run:
        yield run

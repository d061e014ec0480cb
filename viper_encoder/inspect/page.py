"""One self-contained HTML page. The user's text reaches it as data, and never as markup."""

from __future__ import annotations

import base64
import hashlib
import html
import json
import zlib
from collections.abc import Iterator, Sequence
from importlib.resources import files
from string import Template

from attrs import evolve

from pcg.graph import annotations as a
from pcg.graph.printer import show_annotation
from pcg.mir import statements as s
from pcg.mir.body import Span
from pcg.rustc import Function
from viper_encoder.inspect import prose, slices
from viper_encoder.inspect.highlight import pieces
from viper_encoder.inspect.pictures import Pictures
from viper_encoder.inspect.steps import Step, StepRole, edges_of, is_trivial
from viper_encoder.inspect.story import story
from viper_encoder.inspect.subject import Subject
from viper_encoder.inspect.tables import Json
from viper_encoder.report.rows import Row
from viper_encoder.report.snippet import Source, where

SIGNATURE = '<meta name="generator" content="pcg-viper inspect">'
_SCRIPTS = ("dom.js", "graph.js", "panes.js", "slices.js", "detail.js", "main.js")
_BOOKKEEPING = s.StorageLive | s.StorageDead | s.FakeRead | s.Mention | s.Nop | s.Goto


def render(
    title: str,
    rows: Sequence[Row],
    contents: Sequence[str],
    functions: Sequence[Function],
    notes: Sequence[str] = (),
    line: int | None = None,
) -> str:
    """`contents` has a function's `content` for each row. The page opens at `line`."""
    listed = [
        _verdict(row, function) | {"content": own}
        for row, function, own in zip(rows, functions, contents, strict=True)
    ]
    data = json.dumps({"functions": listed, "notes": notes, "line": line})
    script = "\n".join(map(_asset, _SCRIPTS))
    return Template(_asset("page.html")).substitute(
        signature=SIGNATURE,
        title=html.escape(title),
        style=_asset("page.css"),
        data=data.replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def content(span: Span, subject: Subject | None, source: Source) -> str:
    """All that the page shows of a function but its verdict, compressed until it is opened."""
    steps = subject.steps if subject else ()
    data: Json = {"rust": list(_rust(span, steps, source)), "steps": [], "silver": []}
    data["variables"] = slices.of_variables(subject.analysis) if subject else []
    if subject:
        pictures = Pictures(subject)
        data["steps"] = [_step(subject, pictures, step) for step in steps]
        data["silver"] = pieces([*subject.silver, *(t for t, _ in subject.value_lines)], "silver")
        data |= pictures.tables()
    packed = zlib.compress(json.dumps(data, separators=(",", ":")).encode())
    return base64.b64encode(packed).decode()


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _verdict(row: Row, function: Function) -> Json:
    sliced = slices.of_failures(function, [each.span for each in row.diagnostics])
    return {
        "name": row.name,
        "status": row.status,
        "reason": row.reason,
        "assumptions": [f"{each.operation} ({where(each.span)})" for each in row.assumptions],
        "failures": [
            {
                "message": each.message,
                "file": each.span.file,
                "line": each.span.line,
                "silver": each.silver and each.silver.number,
                "silicon": each.silicon,
                "notes": [f"Line {note.span.line}: {note.text}." for note in each.notes],
                "slice": lines,
            }
            for each, lines in zip(row.diagnostics, sliced, strict=True)
        ],
    }


def _rust(span: Span, steps: Sequence[Step], source: Source) -> Iterator[Json]:
    """The function's lines, then any others that it has steps on: those of a macro, say."""
    own = source(span.file)[span.line - 1 : span.end_line]
    for number, line in enumerate(pieces(own, "rust"), span.line):
        yield {"file": span.file, "line": number, "pieces": line}
    for file, number in sorted({(step.span.file, step.span.line) for step in steps}):
        if file != span.file or not span.line <= number <= span.end_line:
            text = "".join(source(file)[number - 1 : number])
            yield {"file": file, "line": number, "pieces": pieces([text], "rust")[0]}


def _step(subject: Subject, pictures: Pictures, step: Step) -> Json:
    statement = subject.body.statement(step.location)
    parts = [
        {
            "name": part.name,
            "annotations": [_annotation(subject, pictures, each) for each in shown],
            "frame": pictures.frame(part.after),
        }
        for part in step.parts
        if (shown := [each for each in part.annotations if not is_trivial(each)])
    ]
    is_statement = step.kind is StepRole.STATEMENT
    return {
        "kind": "return" if is_statement and isinstance(statement, s.Return) else step.kind.value,
        "block": step.location.block,
        "index": step.location.statement,
        "target": step.target,
        "text": step.text,
        "file": step.span.file,
        "line": step.span.line,
        "noise": is_statement and _is_noise(subject, step),
        "diverging": step.location.block in subject.analysis.context.cfg.diverging,
        "story": story(subject.analysis, step),
        "before": pictures.frame(step.before),
        "after": pictures.frame(step.after),
        "parts": parts,
        "silver": [*step.silver, *(_value_lines(subject, step) if is_statement else ())],
        "next": step.successors,
    }


def _value_lines(subject: Subject, step: Step) -> Iterator[int]:
    """The page shows the value proof below the core proof."""
    for number, (_, origin) in enumerate(subject.value_lines, len(subject.silver) + 1):
        if origin and origin.location == step.location:
            yield number


def with_page_lines(row: Row, core_lines: int) -> Row:
    """Has each failure of the value proof point at its line of the page's Silver."""
    moved = (
        evolve(each, silver=evolve(each.silver, number=each.silver.number + core_lines))
        if each.silver and each.kind != "memory"
        else each
        for each in row.diagnostics
    )
    return evolve(row, diagnostics=tuple(moved))


def _is_noise(subject: Subject, step: Step) -> bool:
    """Bookkeeping that leaves all borrows as they are."""
    statement = subject.body.statement(step.location)
    if any(fault.location == step.location for fault in subject.analysis.faults):
        return False
    if not all(is_trivial(x) or isinstance(x, a.Create | a.Release) for x in step.annotations):
        return False
    if isinstance(statement, s.Assign):
        return statement.place.type.text == "()"
    return isinstance(statement, _BOOKKEEPING)


def _annotation(subject: Subject, pictures: Pictures, annotation: a.Annotation) -> Json:
    inner = annotation.body if isinstance(annotation, a.Package) else ()
    return {
        "text": show_annotation(subject.body, annotation),
        "words": prose.explain(subject.body, annotation),
        "edges": [*map(pictures.edge, edges_of(annotation))],
        "nodes": [*map(pictures.node, dict.fromkeys(a.nodes_of(annotation)))],
        "removes": isinstance(annotation, a.RemoveEdge | a.Detach),
        "body": [_annotation(subject, pictures, each) for each in inner],
    }

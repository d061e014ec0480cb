"""`pcg-viper inspect`: why a function is safe. Only `--html`, which shows verdicts, needs a JVM."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from pcg.errors import InputError
from pcg.rustc import Function
from pcg.rustc.source import read_source
from viper_encoder.cli import inputs
from viper_encoder.cli.output import check_destination, print_note, write_file
from viper_encoder.inspect import dot, page, terminal
from viper_encoder.inspect.export import export
from viper_encoder.inspect.outline import outline
from viper_encoder.inspect.subject import Inspected, inspect
from viper_encoder.pipeline import Translation
from viper_encoder.pipeline.check import verify_translations
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.report.progress import Progress
from viper_encoder.report.rows import PROVED, Row, exit_code
from viper_encoder.report.style import Style, style_for
from viper_encoder.report.terminal import status_lines, totals
from viper_encoder.silicon import Verifier

_MOST_IN_FULL = 5


def run(args: Namespace) -> int:
    if inputs.is_silver(args.path):
        if args.html or args.json or args.dot:
            raise InputError(
                f"{args.path} is Silver, which has no graphs. "
                "Pass the Rust source, or leave out --html, --json and --dot."
            )
        _print(outline(read_source(args.path), args.functions, args.line, style_for(sys.stdout)))
        return 0
    if args.html:
        _check_page_destination(args.html)
    with inputs.load_crate(args) as crate:
        functions = _at_line(inputs.select(crate, args), args.line)
        if args.html:
            return _write_page(args, functions, crate.notes)
        if args.json or args.dot:
            return _export(args, functions)
        return _show(args, functions)


def _at_line(functions: Sequence[Function], line: int | None) -> Sequence[Function]:
    if line is None:
        return functions
    if found := [each for each in functions if each.span.line <= line <= each.span.end_line]:
        return found
    near = min(functions, key=lambda each: abs(each.span.line - line))
    raise InputError(
        f"line {line} is in no selected function. "
        f"The nearest is `{near.name}`, on lines {near.span.line} to {near.span.end_line}."
    )


def _print(lines: Iterable[str]) -> None:
    for line in lines:
        print(line)


def _show(args: Namespace, functions: Sequence[Function]) -> int:
    style, source = style_for(sys.stdout), source_reader()
    outer = [function for function in functions if "::{" not in function.name]
    if len(outer) > max(_MOST_IN_FULL, len(args.functions)):
        _print(terminal.listing(functions, style))
        return 0
    refused = []
    for function in functions:
        row, subject = inspect(function, source, args.timeout, inputs.goal(args))
        if subject is None:
            refused.append(row)
            _print(status_lines(row, style))
            print()
        else:
            print(
                "\n".join(terminal.View(subject, source, style, args.line).lines()).rstrip(),
                end="\n\n",
            )
    _print(terminal.key(style))
    return exit_code(refused)


def _inspect_all(args: Namespace, functions: Sequence[Function]) -> Iterator[Inspected]:
    source = source_reader()
    with Progress("inspecting", len(functions), sys.stderr) as progress:
        for function in functions:
            row, subject = inspect(function, source, args.timeout, inputs.goal(args))
            yield row, subject
            progress.advance(problem=subject is None)


def _export(args: Namespace, functions: Sequence[Function]) -> int:
    refused: list[Row] = []

    def noting_refusals() -> Iterator[Inspected]:
        for row, subject in _inspect_all(args, functions):
            refused.extend([] if subject else [row])
            yield row, subject

    if args.json:
        print(json.dumps(export(noting_refusals(), args.line)))
    else:
        lines = [x for _, s in noting_refusals() if s for x in dot.graphs(s, args.line)]
        # Graphviz reads UTF-8, whatever the locale.
        sys.stdout.buffer.write("".join(f"{line}\n" for line in lines).encode(errors="replace"))
    for row in refused:
        print(*status_lines(row, style_for(sys.stderr)), sep="\n", file=sys.stderr)
    return exit_code(refused)


def _check_page_destination(path: Path) -> None:
    check_destination(path)
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(1024)
        if start and page.SIGNATURE.encode() not in start:
            raise InputError(
                f"{path} exists and is not a page from `inspect`, so it was left as it is. "
                "Move or delete it, or choose another name."
            )


def _write_page(args: Namespace, functions: Sequence[Function], notes: Sequence[str]) -> int:
    source = source_reader()
    rows, contents, proofs, lengths = [], [], [], []
    with Verifier(inputs.settings(args)) as verifier:
        # Only the packed form is kept, as the graphs of a whole crate would not fit in memory.
        for index, (row, subject) in enumerate(_inspect_all(args, functions)):
            rows.append(row)
            contents.append(page.content(functions[index].span, subject, source))
            lengths.append(len(subject.silver) if subject else 0)
            proofs += [(index, Translation(row, subject.proof, subject.values))] if subject else []
        with Progress("verifying", len(proofs), sys.stderr) as progress:
            for index, row in verify_translations(proofs, verifier):
                rows[index] = page.with_page_lines(row, lengths[index])
                progress.advance(problem=rows[index].status not in PROVED)
        verifier.speed_up_next_start()
    title = args.path.resolve().name
    write_file(args.html, page.render(title, rows, contents, functions, notes, args.line))
    print_note(f"wrote {args.html}; {totals(rows, Style())}")
    return exit_code(rows)

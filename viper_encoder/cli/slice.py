"""`pcg-viper slice`: what can affect a value, or what it can affect. It needs no Java."""

from __future__ import annotations

import json
import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from attrs import asdict

from pcg import Function, InputError, Slice, UnsupportedError, analyse
from pcg.slicing.slices import contains
from viper_encoder.cli import inputs
from viper_encoder.cli.main import TOOL_FAULT
from viper_encoder.cli.output import print_error
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.report.style import Style, style_for

SCHEMA = 1


def run(args: Namespace) -> int:
    with inputs.load_crate(args) as crate:
        functions = _in_file(inputs.select(crate, args), args)
        try:
            function, found = _slice(_around(functions, args.line, args.column), args)
        except UnsupportedError as error:
            where = f" at {error.span.file}:{error.span.line}" if error.span else ""
            print_error(f"this function has no graphs, since it uses {error}{where}.")
            return TOOL_FAULT
    if args.json:
        spans = [asdict(span) for span in found.spans]
        report = {"schema": SCHEMA, "function": function.name, "lines": found.lines, "spans": spans}
        print(json.dumps(report))
    else:
        print("\n".join(_listing(function, found, args, style_for(sys.stdout))))
    return 0


def _in_file(functions: Sequence[Function], args: Namespace) -> list[Function]:
    """Without `--file`, the line is one of PATH, or of the only file with a function there."""
    files = list(dict.fromkeys(function.span.file for function in functions))
    if args.file:
        chosen = [file for file in files if _is_file(file, args.file)] or [
            file for file in files if Path(file).parts[-len(args.file.parts) :] == args.file.parts
        ]
    else:
        chosen = [file for file in files if _is_file(file, args.path) or len(files) == 1] or list(
            dict.fromkeys(each.span.file for each in functions if _has_line(each, args.line))
        )
    if len(chosen) == 1:
        return [function for function in functions if function.span.file == chosen[0]]
    listed = ", ".join((chosen or files)[:10]) + ", ..." * (len(chosen or files) > 10)
    if chosen:
        problem = f"`{args.file}` names" if args.file else f"line {args.line} is in a function in"
        raise InputError(f"{problem} several files: {listed}. Choose one with --file.")
    problem = f"{args.file} is no file" if args.file else f"line {args.line} is in no function"
    raise InputError(f"{problem} of this crate's code. Choose with --file among: {listed}.")


def _is_file(file: str, path: Path) -> bool:
    return os.path.realpath(file) == os.path.realpath(path)


def _has_line(function: Function, line: int) -> bool:
    return function.span.line <= line <= function.span.end_line


def _around(functions: Sequence[Function], line: int, column: int | None) -> list[Function]:
    """The best first. That is the innermost, but all of a line is more than a closure on it."""

    def holds(function: Function) -> bool:
        span = function.span
        if column is None:
            return span.line < line < span.end_line
        return contains(span, line, column)

    def rank(function: Function) -> tuple[bool, int, int]:
        span, inwards = function.span, -1 if holds(function) else 1
        return not holds(function), inwards * span.line, inwards * span.column

    if found := [function for function in functions if _has_line(function, line)]:
        return sorted(found, key=rank)
    near = min(functions, key=lambda f: min(abs(f.span.line - line), abs(f.span.end_line - line)))
    raise InputError(
        f"line {line} of {near.span.file} is in no function. "
        f"The nearest is `{near.name}`, on lines {near.span.line} to {near.span.end_line}."
    )


def _slice(functions: Sequence[Function], args: Namespace) -> tuple[Function, Slice]:
    """The first function that has a value at the position."""
    refusals = []
    for function in functions:
        if _is_async_shell(function, functions):
            continue
        try:
            return function, analyse(function).slice(args.line, args.column, forward=args.forward)
        except InputError as error:
            refusals.append(error)
    raise refusals[0]


def _is_async_shell(function: Function, others: Sequence[Function]) -> bool:
    """An `async fn` only hands its arguments to a coroutine, which has all of its code."""
    end = function.span.end_line, function.span.end_column
    return any(
        other.name == f"{function.name}::{{closure#0}}"
        and (other.span.end_line, other.span.end_column) == end
        for other in others
    )


def _listing(function: Function, found: Slice, args: Namespace, style: Style) -> Iterator[str]:
    span, column = function.span, f":{args.column}" if args.column else ""
    place = f"{span.file}:{args.line}{column}"
    question = f"What {place} can affect" if args.forward else f"What can affect {place}"
    yield style(f"{question}, in {function.name}", "bold")
    source = source_reader()(span.file)
    first, last = min(span.line, *found.lines), max(span.end_line, *found.lines)
    for number, text in enumerate(source[first - 1 : last], first):
        is_member = number in found.lines
        mark = ">" if number == args.line else "*" if is_member and not style.coloured else " "
        line = f"{mark} {number:>{len(str(last))}} | {text}".rstrip()
        yield style(line, None if is_member else "dim")

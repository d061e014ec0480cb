"""Assembles a `Body` from the dump of one function."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from attrs import evolve
from lark import LarkError

from pcg.errors import UnsupportedError
from pcg.mir.body import Block, Body, Span, Variable
from pcg.mir.places import Local, Place
from pcg.mir.statements import BlockId, Call, Return, Statement
from pcg.mir.types import Type
from pcg.rustc.dumps.assumptions import find_assumptions
from pcg.rustc.dumps.captures import declared_place, restore_captures
from pcg.rustc.dumps.context import TESTED_COMPILERS, Context, Origin
from pcg.rustc.dumps.dump import Dump, Line, argument_types, open_dump
from pcg.rustc.dumps.grammar import parse_type
from pcg.rustc.dumps.regions import read_region_facts
from pcg.rustc.dumps.statements import TAIL_RETURN, StatementReader, successors


def read_body(origin: Origin, name: str, span: Span, context: Context) -> Body:
    if origin.dump is None:
        raise UnsupportedError(
            f"a body that {context.compiler} did not dump (tested: {TESTED_COMPILERS}): "
            "its path is too long for a file name, or another function has the same path",
            span,
        )
    try:
        return _read_body(origin.dump, origin, name, span, context)
    except UnsupportedError as error:
        raise UnsupportedError(error.feature, error.span or span) from None
    except (LarkError, LookupError, ValueError, OSError, RecursionError) as error:
        detail = str(error).partition("\n")[0]
        raise UnsupportedError(
            f"MIR that cannot be read, from {context.compiler} "
            f"(tested: {TESTED_COMPILERS}): {detail}",
            span,
        ) from error


def _read_body(path: Path, origin: Origin, name: str, span: Span, context: Context) -> Body:
    dump = open_dump(path, context)
    arguments = [parse_type(text) for text in argument_types(dump.signature)]
    types = dict(enumerate(arguments, 1))
    for declaration in dump.declarations:
        if declaration.local:
            text = declaration.text.partition(" as UserTypeProjection")[0]
            types[int(declaration.local)] = parse_type(text)

    lines, blocks = _read_blocks(dump, StatementReader(context, types, dump.statics), span)
    body = Body(
        name=name,
        span=span,
        argument_count=len(arguments),
        variables=_variables(dump, types, span, context),
        blocks=blocks,
        regions=read_region_facts(dump.header, blocks, [types[0], *arguments]),
        captures=_captures(dump, types, context),
        destructors=context.definitions.destructors_among(types.values()),
    )
    body = restore_captures(body, path, dump, lines, context)
    return evolve(body, assumptions=find_assumptions(body, lines, origin, context))


def _read_blocks(
    dump: Dump, reader: StatementReader, whole: Span
) -> tuple[dict[BlockId, list[Line]], dict[BlockId, Block]]:
    """Follow the edges from the entry, so that blocks out of reach are never parsed."""
    own_span = cache(reader.context.span)
    lines: dict[BlockId, list[Line]] = {}
    blocks: dict[BlockId, Block] = {}
    pending = [(0, whole)]
    while pending:
        number, nearest = pending.pop()
        if number in blocks:
            continue
        lines[number] = dump.lines(number)
        statements: list[Statement] = []
        spans = []
        for line in lines[number]:
            # Code from a foreign macro is shown at the user's code that ran last.
            nearest = own_span(line.span) or nearest
            spans.append(nearest)
            try:
                statements.append(reader.read(line.text, line.comments))
            except UnsupportedError as error:
                raise UnsupportedError(error.feature, nearest) from None
        last = statements[-1]
        if isinstance(last, Call) and last.target == TAIL_RETURN:
            statements[-1] = evolve(last, target=dump.block_count)
            blocks[dump.block_count] = Block((Return(),), (nearest,))
        blocks[number] = Block(tuple(statements), tuple(spans))
        pending += [(target, nearest) for target in reversed(successors(statements[-1]))]
    return lines, dict(sorted(blocks.items()))


def _variables(
    dump: Dump, types: Mapping[Local, Type], whole: Span, context: Context
) -> dict[Local, Variable]:
    names: dict[Local, str] = {}
    spans: dict[Local, Span | None] = {}
    for declaration in dump.declarations:
        if declaration.local:
            spans[int(declaration.local)] = context.span(declaration.span)
        elif declaration.text[1:].isdecimal():
            local = int(declaration.text[1:])
            spans[local] = context.span(declaration.span)
            # The variables of a foreign macro mean nothing to the reader.
            if spans[local]:
                names[local] = declaration.name
    return {
        local: Variable(types[local], names.get(local), spans.get(local) or whole)
        for local in sorted(types)
    }


def _captures(
    dump: Dump, types: Mapping[Local, Type], context: Context
) -> tuple[tuple[str, Place], ...]:
    captures = []
    for declaration in dump.declarations:
        if declaration.name and declaration.text.startswith("("):
            place = declared_place(declaration, types, context)
            # rustc names the captured place `p.x` as `p__x`.
            captures.append((re.sub(r"(?<=[^_])__(?=.)", ".", declaration.name), place))
    return tuple(captures)

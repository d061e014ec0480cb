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
from pcg.rustc.context import TESTED_COMPILERS, Context
from pcg.rustc.dump import Dump, Line, argument_types, read_text, split_dump
from pcg.rustc.grammar import parse, parse_type
from pcg.rustc.operands import OperandBuilder
from pcg.rustc.regions import read_region_facts
from pcg.rustc.statements import TAIL_RETURN, StatementReader, successors
from pcg.rustc.text import remove_ids

_OPAQUE_IN_IMPL = re.compile(r"(?<=Opaque\()DefId\(0:\d+ ~ \w+\[\w+\]::([^()]*)\)")


def read_body(path: Path, name: str, span: Span, context: Context) -> Body:
    try:
        return _read_body(path, name, span, context)
    except UnsupportedError as error:
        raise UnsupportedError(error.feature, error.span or span) from None
    except (LarkError, LookupError, ValueError, OSError) as error:
        detail = str(error).partition("\n")[0]
        raise UnsupportedError(
            f"MIR that cannot be read, from {context.compiler} "
            f"(tested: {TESTED_COMPILERS}): {detail}",
            span,
        ) from error


def _read_body(path: Path, name: str, span: Span, context: Context) -> Body:
    dump = split_dump(_name_opaque_types(read_text(path), context))
    arguments = [parse_type(text) for text in argument_types(dump.signature)]
    types = dict(enumerate(arguments, 1))
    for declaration in dump.declarations:
        if declaration.local:
            text = declaration.text.partition(" as UserTypeProjection")[0]
            types[int(declaration.local)] = parse_type(text)

    lines, blocks = _read_blocks(dump, StatementReader(context, types, dump.statics), span)
    return Body(
        name=name,
        span=span,
        argument_count=len(arguments),
        variables=_variables(dump, types, span, context),
        blocks=blocks,
        regions=read_region_facts(dump.header, blocks, [types[0], *arguments]),
        captures=_captures(dump, types, context),
        destructors=context.definitions.destructors,
    )


def _name_opaque_types(text: str, context: Context) -> str:
    """Replace `{impl#3}` by its name, since the number changes when code moves."""

    def rename(found: re.Match[str]) -> str:
        parent, _, rest = found[1].rpartition("{impl#")
        number, _, inner = rest.partition("}")
        name = context.impl_names.get(f"{parent}{{impl#{number}}}")
        return found[1] if name is None else re.sub(r"[^\w:]+", "_", name).strip("_") + inner

    return _OPAQUE_IN_IMPL.sub(rename, text) if "Opaque(" in text else text


def _read_blocks(
    dump: Dump, reader: StatementReader, whole: Span
) -> tuple[dict[BlockId, list[Line]], dict[BlockId, Block]]:
    """Follow the edges from the entry, so that blocks out of reach are never parsed."""
    own_span = cache(reader.context.span)
    lines: dict[BlockId, list[Line]] = {}
    blocks: dict[BlockId, Block] = {}
    spare = max(dump.blocks) + 1_000_000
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
            statements[-1] = evolve(last, target=spare)
            blocks[spare] = Block((Return(),), (nearest,))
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
            shape, numbers = parse(remove_ids(declaration.text), "place")
            place = OperandBuilder(context, types, {}, numbers).place(shape)
            # rustc names the captured place `p.x` as `p__x`.
            captures.append((re.sub(r"(?<=[^_])__(?=.)", ".", declaration.name), place))
    return tuple(captures)

"""Assembles a `Body` from the dump of one function."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache

from attrs import evolve

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Assumption, Block, Body, Span, Variable
from pcg.mir.paths import ItemPath
from pcg.mir.places import Field, Local, Place
from pcg.mir.types import Kind
from pcg.mir.uses import cleanup_of, operands_of, statements_of, successors_of
from pcg.rustc.definitions import questions
from pcg.rustc.definitions.dependencies import SharedDefinitions
from pcg.rustc.definitions.outline import is_anonymous
from pcg.rustc.definitions.table import BodyDefinitions
from pcg.rustc.dumps.assumptions import find_assumptions
from pcg.rustc.dumps.captures import restore_captures
from pcg.rustc.dumps.dump import DumpLine, cut_dump, read_text
from pcg.rustc.dumps.facts import Entry
from pcg.rustc.dumps.macros import locate_macro_code
from pcg.rustc.dumps.promoteds import evaluate_promoteds, promoted_uses
from pcg.rustc.dumps.reading import CrateReader, name_reader
from pcg.rustc.dumps.regions import read_region_facts
from pcg.rustc.dumps.statements import TAIL_RETURN, StatementReader, statement_reader
from pcg.rustc.syntax.macro_calls import macro_calls
from pcg.rustc.tools.compiler import SUFFIX, TESTED_COMPILERS, UNPROMOTED_SUFFIX

_SpanReader = Callable[[str], Span | None]

_ANONYMOUS_ENDING = re.compile(r"(?:(?:^|::)\{\w+#\d+\}(?:#\d+)?)+$")


def read_body(crate: CrateReader, entry: Entry) -> Body:
    compiler = f"{crate.facts.compiler} (tested: {TESTED_COMPILERS})"
    if entry.dump is None:
        raise UnsupportedError(
            f"a body that {compiler} did not dump: "
            "its path is too long for a file name, or another function has the same path",
            entry.span,
        )
    try:
        return _read_body(crate, entry)
    except UnsupportedError as error:
        raise UnsupportedError(error.feature, error.span or entry.span) from None
    except (LookupError, ValueError, OSError, RecursionError) as error:
        detail = str(error).partition("\n")[0]
        feature = f"MIR that cannot be read, from {compiler}: {detail}"
        raise UnsupportedError(feature, entry.span) from error


def _read_body(crate: CrateReader, entry: Entry) -> Body:
    assert entry.dump
    facts = crate.facts
    dump = cut_dump(read_text(entry.dump), facts.impl_names)
    reader = statement_reader(name_reader(crate, entry), dump)
    lines: dict[mir.BlockId, list[DumpLine]] = {}
    own_span = cache(facts.files.span)
    blocks = _read_blocks(reader, own_span, [(0, entry.span)], lines)
    cleanup = _read_blocks(reader, own_span, [*_cleanup_entries(blocks)], lines, is_cleanup=True)
    signature = [reader.locals[local].type for local in range(reader.argument_count + 1)]
    body = Body(
        name=entry.name,
        span=entry.span,
        argument_count=reader.argument_count,
        variables=_variables(reader, own_span),
        blocks=blocks,
        regions=read_region_facts(dump.header, blocks | cleanup, signature),
        captures=tuple(_captures(reader)),
        cleanup=cleanup,
        unwinds=facts.unwinds,
        generics=entry.parameters,
        enclosing=_enclosing(crate, entry),
        is_constant=not dump.signature.startswith("fn "),
        is_destructor=crate.table.is_destructor(entry.name),
    )
    body = restore_captures(_with_macro_calls(body, lines, reader, own_span), lines, reader)
    if facts.has_values and promoted_uses(body):
        before = entry.dump.with_name(entry.dump.name.removesuffix(SUFFIX) + UNPROMOTED_SUFFIX)
        if len(before.name) < 256 and before.exists():
            text = read_text(before).replace("'{erased}", "'?0")
            body = evaluate_promoteds(body, lines, cut_dump(text, facts.impl_names), reader)
    assumptions = {*find_assumptions(body, lines, reader.names), *_inline_constants(crate, entry)}
    own = BodyDefinitions(crate.table, _foreign_destructors(body, crate, entry))
    others = tuple(dependency for dependency, _ in crate.dependencies)
    return evolve(
        body,
        assumptions=tuple(sorted(assumptions, key=_source_order)),
        definitions=SharedDefinitions(own, others) if others else own,
    )


def _enclosing(crate: CrateReader, entry: Entry) -> str | None:
    path = entry.def_path
    while path and is_anonymous(path[-1]):
        path = path[:-1]
    if path == entry.def_path:
        return None
    # A constant or static has no entry of its own.
    return crate.function_names.get(path) or _ANONYMOUS_ENDING.sub("", entry.name)


def _source_order(each: Assumption) -> tuple[str, int, int, str, int, int]:
    span = each.span
    return span.file, span.line, span.column, each.operation, span.end_line, span.end_column


def _read_blocks(
    reader: StatementReader,
    own_span: _SpanReader,
    pending: list[tuple[mir.BlockId, Span]],
    lines: dict[mir.BlockId, list[DumpLine]],
    *,
    is_cleanup: bool = False,
) -> dict[mir.BlockId, Block]:
    """Follows the edges from some blocks, and adds the text of each new one to `lines`."""
    blocks: dict[mir.BlockId, Block] = {}
    while pending:
        number, nearest = pending.pop()
        if number in lines:
            continue
        lines[number] = reader.dump.lines(number)
        statements: list[mir.Statement] = []
        spans = []
        for line in lines[number]:
            # Until its call is found, a foreign macro is shown at the user's code that ran last.
            nearest = own_span(line.span) or nearest
            spans.append(nearest)
            try:
                statements.append(reader.read(line))
            except UnsupportedError as error:
                raise UnsupportedError(error.feature, nearest) from None
        if not isinstance(last := statements[-1], mir.Terminator):
            raise ValueError("a block does not end in a terminator")
        if isinstance(last, mir.Call) and last.target == TAIL_RETURN:
            after = len(reader.dump.blocks)
            statements[-1] = evolve(last, target=after)
            blocks[after], lines[after] = Block((mir.Return(),), (nearest,)), []
        blocks[number] = Block(tuple(statements), tuple(spans))
        pending += [(target, nearest) for target in reversed(successors_of(statements[-1]))]
        if is_cleanup and (unwind := cleanup_of(last)) is not None:
            pending.append((unwind, nearest))
    return dict(sorted(blocks.items()))


def _with_macro_calls(
    body: Body,
    lines: dict[mir.BlockId, list[DumpLine]],
    reader: StatementReader,
    own_span: _SpanReader,
) -> Body:
    crate = reader.names.crate
    if not (calls := macro_calls(crate.source(body.span.file), body.span)):
        return body
    declared = {int(d.local): own_span(d.span) for d in reader.dump.declarations if d.local}
    spans = {
        number: [own_span(line.span) for line in lines[number]] or block.spans
        for number, block in body.blocks.items()
    }
    return locate_macro_code(body, calls, declared, spans)


def _cleanup_entries(blocks: dict[mir.BlockId, Block]) -> Iterator[tuple[mir.BlockId, Span]]:
    for block in blocks.values():
        if (target := cleanup_of(block.statements[-1])) is not None:
            yield target, block.spans[-1]


def _variables(reader: StatementReader, own_span: _SpanReader) -> dict[Local, Variable]:
    names: dict[Local, str] = {}
    spans: dict[Local, Span | None] = {}
    for declaration in reader.dump.declarations:
        if declaration.local:
            spans[int(declaration.local)] = own_span(declaration.span)
        elif declaration.text[1:].isdecimal():
            local = int(declaration.text[1:])
            spans[local] = own_span(declaration.span)
            # The variables of a foreign macro mean nothing to the reader.
            if spans[local]:
                names[local] = declaration.name
    whole = reader.names.entry.span
    return {
        local: Variable(place.type, names.get(local), spans.get(local) or whole)
        for local, place in sorted(reader.locals.items())
    }


def _captures(reader: StatementReader) -> Iterator[tuple[str, Place]]:
    for declaration in reader.dump.declarations:
        if declaration.name and declaration.text.startswith("("):
            # rustc names the captured place `p.x` as `p__x`.
            name = re.sub(r"(?<=[^_])__(?=.)", ".", declaration.name)
            yield name, reader.place(declaration.text)


def _inline_constants(crate: CrateReader, entry: Entry) -> Iterator[Assumption]:
    """`const { unsafe { .. } }` is a body of its own, but its operations are the function's."""
    if entry.dump is None or not entry.mentions_unsafe:
        return
    for name in crate.facts.inline_constants.get(entry.def_path, ()):
        dump = entry.dump.with_name(f"{entry.dump.name.removesuffix(SUFFIX)}-{name}{SUFFIX}")
        inner = evolve(entry, dump=dump, def_path=(*entry.def_path, name))
        yield from _read_body(crate, inner).assumptions


def _foreign_destructors(
    body: Body, crate: CrateReader, entry: Entry
) -> dict[ItemPath | None, bool]:
    """No part of a value with a destructor can be moved. Where the crate tries that somewhere,
    it must be known of each type that this body takes apart whether it has one."""
    if not crate.facts.splits_a_destructor:
        return {}
    owners = {
        owner.path: (owner, body.span_at(at))
        for at, statement in statements_of(body)
        for operand in operands_of(statement)
        if isinstance(operand, mir.Move)
        for owner, step in zip(operand.place.types, operand.place.projections, strict=False)
        if isinstance(step, Field) and owner.kind is Kind.ADT
        if crate.table.has_destructor(owner) is None
    }
    prober, names, answers = crate.facts.prober, crate.table.namespace, {}
    for path, (owner, span) in owners.items():
        if (answer := questions.has_destructor(prober, entry.scope, owner, names)) is None:
            raise UnsupportedError(f"a move out of `{owner}`, which may implement `Drop`", span)
        answers[path] = answer
    return answers

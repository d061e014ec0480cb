"""Locates the code that a macro made at the call of that macro.

A dump gives such code the span of the macro's definition, and says nothing of the call. But rustc
numbers locals in source order, so a macro's call is the next one after the user's last local:

    match x { 1 => panic!(), 2 => todo!(), _ => y + 1 }
          _2       _3             _4            _5         `_3` and `_4` are std's

A local that is made while one of the macro's is still in use belongs to the same call. This only
places messages and slices. No verdict depends on it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from pcg.mir import statements as s
from pcg.mir.body import Block, Body, Location, Span
from pcg.mir.places import Local
from pcg.mir.uses import places_of, statements_of, successors_of

OwnSpans = Mapping[s.BlockId, Sequence[Span | None]]
"""For each statement, its span, unless that is in another crate."""


def locate_macro_code(
    body: Body, calls: Sequence[Span], locals_: Mapping[Local, Span | None], spans: OwnSpans
) -> Body:
    """`calls` are those in the function's source, and `locals_` has each local's own span."""
    written = {local: span for local, span in locals_.items() if span and _within(span, body.span)}
    closures = [
        span
        for at, statement in statements_of(body)
        if isinstance(statement, s.Assign) and isinstance(statement.rvalue, s.Aggregate)
        if statement.rvalue.kind is s.AggregateKind.CLOSURE
        and (span := spans[at.block][at.statement])
    ]
    calls = [call for call in calls if not any(_within(call, closure) for closure in closures)]
    call_of = _calls_of_locals(body, calls, written)
    blocks, macro_calls = dict(body.blocks), {}
    nearest = {0: body.span}
    for number, _ in _walk(body):
        block, last, located = body.blocks[number], nearest[number], []
        for index, (statement, own) in enumerate(zip(block.statements, spans[number], strict=True)):
            if own is None or not _within(own, body.span):
                made = [local for local in _locals_of(statement) if local not in written]
                last = next((call_of[local] for local in sorted(made) if local in call_of), last)
                if own is None and (tail := _diverging_tail(statement, calls, written)):
                    last = tail
                if own and last != body.span:
                    macro_calls[Location(number, index)] = last
            else:
                last = own
            located.append(own or last)
        blocks[number] = Block(block.statements, tuple(located))
        for target in successors_of(block.statements[-1]):
            nearest.setdefault(target, last)
    return evolve(body, blocks=blocks, macro_calls=macro_calls)


def _calls_of_locals(
    body: Body, calls: Sequence[Span], written: Mapping[Local, Span]
) -> dict[Local, Span]:
    parents = {local: parent for _, opened in _walk(body) for local, parent in opened.items()}
    order = sorted(local for local in body.variables if local > body.argument_count)
    call_of: dict[Local, Span] = {}
    unused, low = list(calls), body.span
    for local in order:
        if local in written:
            low = written[local]
            if around := [call for call in calls if _within(low, call)]:
                call_of[local] = around[-1]
                # A built-in macro such as `assert!` gives its locals the span of the call.
                unused = [call for call in unused if call != low]
            continue
        if local not in parents:
            continue
        parent = parents[local]
        outer = call_of.get(parent) if parent is not None else None
        near = [call for call in unused if _end(call) > _start(low)]
        if outer and _start(low) < _end(outer):
            # Only the user's own code in a macro's arguments can hold another call.
            own = written.get(parent) if parent is not None else None
            inner = [call for call in near if own and own != outer and _within(call, own)]
            near = [*inner, outer]
        if near:
            call_of[local] = near[0]
            unused = [call for call in unused if call != near[0]]
    return call_of


def _diverging_tail(
    statement: s.Statement, calls: Sequence[Span], written: Mapping[Local, Span]
) -> Span | None:
    """In `else { panic!() }` the macro needs no local: it ends the block, and uses the block's."""
    if not isinstance(statement, s.Call) or statement.target is not None:
        return None
    block = written.get(statement.destination.local)
    return max((call for call in calls if block and _within(call, block)), key=_end, default=None)


def _walk(body: Body) -> Iterator[tuple[s.BlockId, dict[Local, Local | None]]]:
    """Each block after one that leads to it. With it, each local whose storage starts there, and
    the newest one that has storage at that point."""
    pending: list[tuple[s.BlockId, tuple[Local, ...]]] = [(0, ())]
    seen = {0}
    while pending:
        number, inherited = pending.pop()
        live, opened = list(inherited), {}
        for statement in (statements := body.blocks[number].statements):
            if isinstance(statement, s.StorageLive):
                opened[statement.local] = live[-1] if live else None
                live.append(statement.local)
            elif isinstance(statement, s.StorageDead) and statement.local in live:
                live.remove(statement.local)
        yield number, opened
        fresh = [target for target in successors_of(statements[-1]) if target not in seen]
        seen.update(fresh)
        pending += [(target, tuple(live)) for target in reversed(fresh)]


def _locals_of(statement: s.Statement) -> list[Local]:
    if isinstance(statement, s.StorageLive | s.StorageDead):
        return [statement.local]
    # A call that never returns has a destination all the same.
    never = [statement.destination] if isinstance(statement, s.Call) else []
    return [place.local for place in (*places_of(statement), *never)]


def _start(span: Span) -> tuple[int, int]:
    return span.line, span.column


def _end(span: Span) -> tuple[int, int]:
    return span.end_line, span.end_column


def _within(inner: Span, outer: Span) -> bool:
    return inner.file == outer.file and _start(outer) <= _start(inner) <= _end(inner) <= _end(outer)

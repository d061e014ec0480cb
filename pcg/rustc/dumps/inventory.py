"""Lists every body of a compiled crate, with its name and span, without parsing any.

rustc skips a dump in silence if its file name is too long, and two bodies can share one file.
So the dumps are checked against the functions of the outline and the closures of their parents.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from attrs import evolve, frozen

from pcg.errors import InputError
from pcg.mir.body import Span
from pcg.rustc.definitions.items import Item
from pcg.rustc.definitions.names import Namer, Route, split_segment
from pcg.rustc.dumps.context import Context, Origin
from pcg.rustc.dumps.dump import SUFFIX, is_function, read_text
from pcg.rustc.source import read_source

Segments = tuple[str, ...]
_Lines = Callable[[str], tuple[str, ...]]

_CREATED = re.compile(r"// \+ def_id: DefId\(0:\d+ ~ [^\[]*\[\w+\]::(.*)\)\n")
_SPAN = re.compile(r" scope \d+ at (.*)")
_QUALIFIED_FN = r"(?:pub(?:\([^)]*\))? +)?(?:(?:const|async|unsafe|extern|\"\w+\") +)*\bfn +"


@frozen
class Entry:
    name: str
    span: Span
    origin: Origin


def list_bodies(dumps: Path, crate: Item, context: Context) -> tuple[list[Entry], dict[str, str]]:
    """The bodies in source order, and the name of each impl that holds one."""
    lines = cache(_lines)
    files: dict[Segments, Path] = {}
    spans: dict[Segments, Span | None] = {}
    created: dict[Segments, Span | None] = {}
    nearby: dict[Segments, Span] = {}
    for path in sorted(dumps.glob(f"*{SUFFIX}")):
        segments = tuple(path.name.removesuffix(SUFFIX).partition(".")[2].split("-"))
        text = read_text(path)
        created.update(_closures_created(text, context))
        if first := next(filter(None, _own_spans(text, context)), None):
            for length in range(1, len(segments) + 1):
                nearby.setdefault(segments[:length], first)
        if is_function(text):
            files[segments] = path
            spans[segments] = _whole_span(text, segments[-1], context, lines)

    namer = Namer(crate)
    top = Span(next(iter(context.files.values())), 1, 1, 1, 1)
    entries, impl_names, routes = [], {}, {}
    for segments in [*files, *(closure for closure in created if closure not in files)]:
        route = routes[segments] = namer.route(segments)
        name = namer.name(segments, route)
        span = created.get(segments) or spans.get(segments)
        if span is None:
            around = (nearby.get(segments[:length]) for length in range(len(segments), 0, -1))
            span = _macro_call(name, next(filter(None, around), top), lines)
        entries.append(Entry(name, span, _origin(files.get(segments), route)))
        for length, segment in enumerate(segments, 1):
            if segment.startswith("{impl"):
                impl_names["::".join(segments[:length])] = namer.name(
                    segments[:length], route[:length]
                )
    for item in _lost_functions(crate, routes):
        route = list(item.ancestry())
        span = _find_function(item.name, entries, context, lines) or top
        entries.append(Entry(namer.name([""] * len(route), route), span, Origin(None)))

    order = {file: at for at, file in enumerate(context.files.values())}
    entries.sort(key=lambda e: (order[e.span.file], e.span.line, e.span.column, e.name))
    return _made_unique(entries), impl_names


def _lines(file: str) -> tuple[str, ...]:
    with suppress(InputError):  # The crate may include files that are not text.
        return read_source(file)
    return ()


def _origin(dump: Path | None, route: Route) -> Origin:
    owner = next(filter(None, reversed(route)), None)
    return Origin(dump, owner is None or owner.mentions_unsafe, bool(owner and owner.is_derived))


def _closures_created(text: str, context: Context) -> Iterator[tuple[Segments, Span | None]]:
    for found in _CREATED.finditer(text):
        statement = _SPAN.search(text, text.rfind(" // bb", 0, found.start()))
        segments = tuple(segment.removeprefix("r#") for segment in found[1].split("::"))
        yield segments, statement and context.span(statement[1])


def _own_spans(text: str, context: Context) -> Iterator[Span | None]:
    return (context.span(found[1]) for found in _SPAN.finditer(text, text.find(" // ")))


def _whole_span(text: str, name: str, context: Context, lines: _Lines) -> Span | None:
    """rustc gives the whole function's span only to `resume`, which a simple function lacks."""

    def span_of(marker: str) -> Span | None:
        at = text.rfind(marker)
        found = _SPAN.search(text, at) if at >= 0 else None
        return context.span(found[1]) if found else None

    if whole := span_of("\n        resume; "):
        return whole
    result = span_of(" // return place in") or next(filter(None, _own_spans(text, context)), None)
    if result is None:
        return None
    returns = span_of("\n        return; ")
    candidates = [returns] if returns else _own_spans(text, context)
    ends = [
        (s.end_line, s.end_column) for s in [result, *candidates] if s and s.file == result.file
    ]
    start = (result.line, result.column)
    pattern = re.compile(rf"{_QUALIFIED_FN}(?:(?:r#)?{re.escape(split_segment(name)[0])}\b|(\$))?")
    source = lines(result.file)
    for number in range(min(result.line, len(source)), max(result.line - 60, 0), -1):
        line = source[number - 1][: result.column if number == result.line else None]
        named = [found for found in pattern.finditer(line) if not found[0].endswith(" ")]
        if named:
            start = (number, named[-1].start() + 1)
        # A derived method has no `fn` of its own, and must not take an earlier one.
        if named or name.startswith("{") or returns == result or line.strip().endswith("}"):
            break
    return Span(result.file, *start, *max(ends))


def _macro_call(name: str, relative: Span, lines: _Lines) -> Span:
    """All of a body can come from a foreign macro. Its call likely declares the body's type."""
    source = lines(relative.file)
    for word in reversed(re.findall(r"(?<![{#\w])\w+", name)):
        declaration = re.compile(rf"^[^/]*?\b(?:struct|enum|static|const|impl\b.* for) +({word})\b")
        for number, line in enumerate(source, 1):
            if word in line and (found := declaration.match(line)):
                return Span(relative.file, number, found.start(1) + 1, number, found.end(1) + 1)
    return relative


def _lost_functions(crate: Item, routes: dict[Segments, Route]) -> list[Item]:
    """Numbers are left out of the comparison, since the outline can only guess at them."""
    dumped = Counter(
        tuple(name for name in names if name == "{impl" or not name.startswith("{"))
        for names in ([split_segment(segment)[0] for segment in segments] for segments in routes)
        if not names[-1].startswith("{")
    )
    claimed = {route[-1] for route in routes.values()}
    functions = [item for item in crate.walk() if item.keyword == "fn"]
    lost = []
    for item in sorted(functions, key=lambda item: item not in claimed):
        key = tuple(step.name or "{impl" for step in item.ancestry())
        dumped[key] -= 1
        if dumped[key] < 0:
            lost.append(item)
    return lost


def _find_function(name: str, known: list[Entry], context: Context, lines: _Lines) -> Span | None:
    taken = {(entry.span.file, entry.span.line) for entry in known}
    pattern = re.compile(rf"{_QUALIFIED_FN}(?:r#)?{re.escape(name)}\b")
    for file in context.files.values():
        for number, line in enumerate(lines(file), 1):
            if (found := pattern.search(line)) and (file, number) not in taken:
                return Span(file, number, found.start() + 1, number, found.end() + 1)
    return None


def _made_unique(entries: list[Entry]) -> list[Entry]:
    """The second `f` becomes `f#2`, and its closures follow it."""
    seen: Counter[str] = Counter()
    renamed: dict[Path, str] = {}
    names: dict[int, str] = {}
    for at, entry in sorted(enumerate(entries), key=lambda pair: pair[1].name.count("{closure")):
        name, dump = entry.name, entry.origin.dump
        if dump and name.endswith("}"):
            parent = dump.with_name(dump.name.rpartition("-")[0] + SUFFIX)
            if parent in renamed:
                name = f"{renamed[parent]}::{name.rpartition('::')[2]}"
        seen[name] += 1
        names[at] = name if seen[name] == 1 else f"{name}#{seen[name]}"
        if dump:
            renamed[dump] = names[at]
    return [evolve(entry, name=names[at]) for at, entry in enumerate(entries)]

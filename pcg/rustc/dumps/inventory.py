"""Lists every body of a compiled crate, with its name and span, without parsing any.

rustc skips a dump in silence if its file name is too long, and two bodies can share one file.
So the dumps are checked against the functions of the outline and the closures of their parents.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path

from attrs import evolve, frozen

from pcg.mir.body import Span
from pcg.rustc.definitions.names import Namer, Route
from pcg.rustc.definitions.outline import DefPath, Item, without_number
from pcg.rustc.definitions.recording import is_marked_derived
from pcg.rustc.definitions.survey import Survey
from pcg.rustc.dumps.dump import is_function, read_text
from pcg.rustc.dumps.facts import Entry, SourceFiles
from pcg.rustc.source import read_source_if_text
from pcg.rustc.tools.compiler import SUFFIX

_Lines = Callable[[str], tuple[str, ...]]

_CREATED = re.compile(r"// \+ def_id: DefId\(0:\d+ ~ [^\[]*\[\w+\]::(.*)\)\n")
_PLAIN_RESULT = re.compile(
    r"let mut _0: (?:&'\?\d+ |\[)*(?:[iuf](?:\d+|size)|bool|char|str|\(\))[];]"
)
_SPAN = re.compile(r" scope \d+ at (.*)")
_QUALIFIED_FN = r"(?:pub(?:\([^)]*\))? +)?(?:(?:const|async|unsafe|extern|\"\w+\") +)*\bfn +"
_FUNCTION = re.compile(rf"{_QUALIFIED_FN}(?:r#)?(\w+|\$)")


@frozen
class Inventory:
    entries: list[Entry]
    """In source order."""
    impl_names: Mapping[str, str]
    """From `m::{impl#0}` to `m::Stack`, for each impl with a body and a name of its own."""
    inline_constants: Mapping[DefPath, list[str]]
    function_names: Mapping[Item, str]
    derived: frozenset[Item]
    """The methods that one of the compiler's own derives wrote."""


def list_bodies(
    dumps: Path, survey: Survey, sources: SourceFiles, prefix: str, *, initialisers: bool = False
) -> Inventory:
    """`prefix` starts every name. The `initialisers` of constants and statics count only if they
    may call a function or build a value."""
    lines = cache(read_source_if_text)
    files: dict[DefPath, Path] = {}
    spans: dict[DefPath, Span | None] = {}
    created: dict[DefPath, Span | None] = {}
    nearby: dict[DefPath, Span] = {}
    constants: dict[DefPath, list[str]] = {}
    for file in sorted(dumps.glob(f"*{SUFFIX}"), key=str):
        path = tuple(file.name.removesuffix(SUFFIX).partition(".")[2].split("-"))
        text = read_text(file)
        created.update(_closures_created(text, sources))
        if first := next(filter(None, _own_spans(text, sources)), None):
            for length in range(1, len(path) + 1):
                nearby.setdefault(path[:length], first)
        if is_function(text) or (initialisers and not _is_plain(text)):
            files[path] = file
            spans[path] = _whole_span(text, path[-1], sources, lines)
        if not is_function(text) and path[-1].startswith("{"):
            constants.setdefault(path[:-1], []).append(path[-1])

    namer = Namer(survey.outline)
    top = Span(next(iter(sources.paths.values())), 1, 1, 1, 1)
    entries, impl_names, owners = [], {}, {}
    for path in [*files, *(closure for closure in created if closure not in files)]:
        route = namer.route(path)
        if any(_is_harness(item, survey) for item in route if item):
            continue
        name = namer.name(path, route)
        span = created.get(path) or spans.get(path)
        if span is None:
            around = (nearby.get(path[:length]) for length in range(len(path), 0, -1))
            span = _macro_call(name, next(filter(None, around), top), lines)
        entries.append(_entry(Entry(prefix + name, span, files.get(path), path), route, survey))
        if route[-1] and route[-1].keyword == "fn" and path in files:
            owners[path] = route[-1]
        for length, segment in enumerate(path, 1):
            if segment.startswith("{impl"):
                impl_names["::".join(path[:length])] = namer.name(path[:length], route[:length])
    for item in _lost_functions(survey.outline.crate, files, owners):
        if _is_harness(item, survey):
            continue
        route = list(item.ancestry())
        span = _find_function(item.name, entries, sources, lines) or top
        entries.append(Entry(prefix + namer.name(("",) * len(route), route), span, None))
        owners.pop(item.def_path or (), None)  # The dump may be of either.

    order = {file: at for at, file in enumerate(sources.paths.values())}
    entries.sort(key=lambda e: (order[e.span.file], e.span.line, e.span.column, e.name))
    entries = _made_unique(entries)
    own = {owners[entry.def_path]: entry for entry in entries if entry.def_path in owners}
    derived = (item for item, entry in own.items() if _is_derived(item, entry, survey, lines))
    names = {item: entry.name for item, entry in own.items()}
    return Inventory(entries, _as_paths(impl_names, survey), constants, names, frozenset(derived))


def _is_plain(initialiser: str) -> bool:
    return "fn(" not in initialiser and _PLAIN_RESULT.search(initialiser) is not None


def _entry(entry: Entry, route: Route, survey: Survey) -> Entry:
    """Adds what the outline knows of the function or constant that the body is, or is in."""
    outline = survey.outline
    named = [item for segment, item in zip(entry.def_path, route, strict=True) if segment[0] != "{"]
    if not named or (owner := named[-1]) is None or owner.parent is None:
        every = (name for item in outline.crate.walk() for name in outline.parameter_names(item))
        return evolve(entry, parameters=tuple(dict.fromkeys(every)))
    outer = outline.parameter_names(owner.parent) if owner.parent.keyword != "fn" else ()
    return evolve(
        entry,
        mentions_unsafe=outline.mentions(owner, b"unsafe"),
        is_marked_derived=any(is_marked_derived(outline, item) for item in owner.ancestry()[-2:-1]),
        parameters=(*outer, *outline.parameter_names(owner)),
        scope=survey.scopes.get(owner),
        heading=outline.heading(owner),
    )


def _as_paths(impl_names: Mapping[str, str], survey: Survey) -> dict[str, str]:
    """Names that the grammar takes for paths. An impl is left out, and so goes by its number, if
    it would then share a function's path: `W<u8>` and `W<&u8>` both become `W_u8`."""
    paths = {impl: re.sub(r"[^\w:]+", "_", name).strip("_") for impl, name in impl_names.items()}
    functions = [
        ("::".join(item.def_path[:-1]), item.name)
        for item in survey.outline.crate.walk()
        if item.def_path and item.keyword == "fn"
    ]
    counts = Counter((paths.get(owner, owner), name) for owner, name in functions)
    clashing = {owner for owner, name in functions if counts[paths.get(owner, owner), name] > 1}
    return {impl: path for impl, path in paths.items() if impl not in clashing}


def _is_harness(item: Item, survey: Survey) -> bool:
    """What `--test` adds: a `main`, and for each test a constant with a closure."""
    marks = ("#[rustc_main]", "#[rustc_test_marker")
    return any(each.startswith(marks) for each in survey.outline.attributes_of(item))


def _is_derived(method: Item, entry: Entry, survey: Survey, lines: _Lines) -> bool:
    """The compiler's derives put all their code at the trait's name in `#[derive(Clone)]`."""
    trait = survey.outline.text(method.parent.part("trait") if method.parent else None)
    span = entry.span
    written = "".join(lines(span.file)[span.line - 1 : span.end_line])
    name = written[span.column - 1 : span.end_column - 1]
    return entry.is_marked_derived and trait.startswith("::core::") and trait.endswith(f"::{name}")


def _closures_created(text: str, sources: SourceFiles) -> Iterator[tuple[DefPath, Span | None]]:
    for found in _CREATED.finditer(text):
        statement = _SPAN.search(text, text.rfind(" // bb", 0, found.start()))
        segments = tuple(segment.removeprefix("r#") for segment in found[1].split("::"))
        yield segments, statement and sources.span(statement[1])


def _own_spans(text: str, sources: SourceFiles) -> Iterator[Span | None]:
    return (sources.span(found[1]) for found in _SPAN.finditer(text, text.find(" // ")))


def _whole_span(text: str, name: str, sources: SourceFiles, lines: _Lines) -> Span | None:
    """rustc gives the whole function's span only to `resume`, which a simple function lacks."""

    def span_of(marker: str) -> Span | None:
        at = text.rfind(marker)
        found = _SPAN.search(text, at) if at >= 0 else None
        return sources.span(found[1]) if found else None

    if whole := span_of("\n        resume; "):
        return whole
    result = span_of(" // return place in") or next(filter(None, _own_spans(text, sources)), None)
    if result is None:
        return None
    returns = span_of("\n        return; ")
    candidates = [returns] if returns else _own_spans(text, sources)
    ends = [
        (s.end_line, s.end_column) for s in [result, *candidates] if s and s.file == result.file
    ]
    start = (result.line, result.column)
    own = (without_number(name), "$")
    source = lines(result.file)
    for number in range(min(result.line, len(source)), max(result.line - 60, 0), -1):
        line = source[number - 1][: result.column if number == result.line else None]
        named = [found for found in _FUNCTION.finditer(line) if found[1] in own]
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


def _lost_functions(
    crate: Item, dumped: Mapping[DefPath, Path], owners: Mapping[DefPath, Item]
) -> list[Item]:
    """A function without a def path counts as lost only if no dump could be its own."""
    unclaimed = {without_number(path[-1]) for path in dumped if path not in owners}
    claimed = set(owners.values())
    return [
        item
        for item in crate.walk()
        if item.keyword == "fn" and item not in claimed
        if item.def_path is not None or item.name not in unclaimed
    ]


def _find_function(
    name: str, known: list[Entry], sources: SourceFiles, lines: _Lines
) -> Span | None:
    taken = {(entry.span.file, entry.span.line) for entry in known}
    pattern = re.compile(rf"{_QUALIFIED_FN}(?:r#)?{re.escape(name)}\b")
    for file in sources.paths.values():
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
        name, dump = entry.name, entry.dump
        if dump and name.endswith("}"):
            parent = dump.with_name(dump.name.rpartition("-")[0] + SUFFIX)
            if parent in renamed:
                name = f"{renamed[parent]}::{name.rpartition('::')[2]}"
        seen[name] += 1
        names[at] = name if seen[name] == 1 else f"{name}#{seen[name]}"
        if dump:
            renamed[dump] = names[at]
    return [evolve(entry, name=names[at]) for at, entry in enumerate(entries)]

"""Digests all that a body is read from, so that an unchanged one is known without parsing it.

Whatever `read_body` comes to depend on must be added here. Three things are kept apart from a
body's digest, so that an edit changes few of those:

- Its line numbers, which are its `position`.
- Other numbers that shift when other code changes: those of items, allocations and macro calls.
- The records of other functions. They say which body a call runs, and are found by `namesakes`.
  What a caller knows of its callee's signature is in its own dump.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from itertools import islice, takewhile
from pathlib import Path

from attrs import evolve, fields, frozen, has

from pcg.rustc.definitions.prober import Prober
from pcg.rustc.definitions.records import ImplRecord, Records
from pcg.rustc.dumps.facts import CrateFacts, Entry
from pcg.rustc.source import read_source_if_text
from pcg.rustc.tools.compiler import SUFFIX, UNPROMOTED_SUFFIX

_LIBRARIES = (".rmeta", ".rlib", ".so", ".dylib", ".dll")
_PROBE_SPAN = re.compile(rb'(?<=<impl at )[^">]*probes\.rs[\d: ]*')
"""A probe's answer names the temporary file that it was compiled from."""
_ITEM_NUMBER = re.compile(rb"DefId\(0:\d+ ~ ")
"""The item's path follows."""
_MACRO_CALL_NUMBER = re.compile(rb"\(#\d+\)")
_ALLOCATION = re.compile(rb"(alloc\d+)\b")
_DECLARED_ALLOCATION = re.compile(rb"\n(alloc\d+) \(")
_SEGMENT = re.compile(r"(?:::|\{)(?:r#)?(\w+)")
"""A callee is printed as `{f}` or as `{m::f}`."""
_WORD = re.compile(r"(?:r#)?(\w+)")
_SCALAR = re.compile(r"bool|char|[iu](?:\d+|size)")


@frozen
class Fingerprint:
    digest: str
    """Equal for bodies that differ at most in their lines and in the targets of their calls."""
    position: str
    """If this is equal too, so are the lines."""
    file: str
    lines: frozenset[int]
    """The lines of the file whose text the digest covers: its own, and those of its macros."""


class Fingerprints:
    def __init__(self, facts: CrateFacts, dependency: Callable[[Path], Fingerprints]) -> None:
        """`dependency` opens the facts of another crate, whose specifications this one uses."""
        self.of = cache(self._of)
        self.names_in = cache(self._names_in)
        self._facts = facts
        self._stamps = {file: _stamp(file) for file in facts.files.paths.values()}
        self._source = cache(read_source_if_text)
        self._listing = cache(lambda folder: sorted(os.listdir(folder)))
        self._printed = {path: printed for printed, path in facts.files.paths.items()}
        self._names = {each.dump.name: name for name, each in facts.entries.items() if each.dump}
        shared = {each.name: getattr(facts, each.name) for each in fields(CrateFacts)}
        # Of these, a body sees only what lies within it, and `of` covers that.
        del shared["entries"], shared["inline_constants"]
        shared["records"] = _without_functions(facts.records)
        if index := facts.specifications:
            others = {name: dependency(each.facts) for name, each in index.dependencies.items()}
            for other in others.values():
                self._stamps |= other._stamps
            printed = {
                name: evolve(each, facts=Path()) for name, each in index.dependencies.items()
            }
            shared["specifications"] = (
                evolve(index, dependencies=printed),
                # A probe calls a holder, to learn whether its bounds are met.
                {name: facts.entries[name].heading for name in index.hidden},
                {name: other._whole for name, other in others.items()},
            )
        self._shared = hashlib.sha256(_without_shifts(_serialised(shared)))

    def _of(self, name: str) -> Fingerprint | None:
        """None if the crate has no such body. Raises `OSError`."""
        if (entry := self._facts.entries.get(name)) is None:
            return None
        span, dumps = entry.span, self._dumps(entry)
        text = _without_item_numbers(_ranked_allocations(b"\0".join(dumps.values())))
        text, ranked = _ranked_lines(_MACRO_CALL_NUMBER.sub(b"", text), self._printed[span.file])
        source = self._source(span.file)
        lines = sorted({*ranked, span.line, *range(span.line, span.end_line), span.end_line})
        # The lines in their order, and which of them the span and each rank stand for.
        order = {line: at for at, line in enumerate(lines)}
        span = evolve(span, line=order[span.line], end_line=order[span.end_line])
        own = evolve(entry, span=span, dump=None, scope=entry.scope and 1)
        written = [source[line - 1 : line] for line in lines], [order[line] for line in ranked]
        digest = self._shared.copy()
        digest.update(_serialised([own, written, [(f, self._names.get(f)) for f in dumps]]))
        digest.update(text)
        return Fingerprint(digest.hexdigest(), _digest(lines), span.file, frozenset(lines))

    def _names_in(self, name: str) -> frozenset[str]:
        """Among them are its own name, and that of each function that it mentions."""
        entry = self._facts.entries.get(name)
        text = b"".join(self._dumps(entry).values()).decode(errors="replace") if entry else ""
        return frozenset([*_SEGMENT.findall(text), *_WORD.findall(name)])

    def namesakes(self, names: Iterable[str]) -> str:
        """A digest of the crate's functions with these names: where each is, and who may call it.
        No other function bears on what a path that ends in such a name means."""
        return _digest([self._functions.get(_first_word(name)) for name in names])

    def is_current(self, file: str) -> bool:
        """Whether it is a source of the crate, and has not been written since this was made."""
        return file in self._stamps and self._stamps[file] == _stamp(file)

    @cached_property
    def _functions(self) -> dict[str, str]:
        records, found = self._facts.records, defaultdict(list)
        in_impls = (each for impl in records.impls for each in impl.members.values())
        for member in (*records.members, *in_impls):
            if member.function:
                is_visible = member.address.names in records.names.visible
                found[_first_word(member.address.names[-1])].append((member, is_visible))
        return {name: _digest(members) for name, members in found.items()}

    @cached_property
    def _whole(self) -> str:
        bodies = filter(None, map(self.of, self._facts.entries))
        own = [(each.digest, each.position) for each in bodies]
        return _digest([self._shared.hexdigest(), self._functions, own])

    def _dumps(self, entry: Entry) -> dict[str, bytes]:
        """Also those of its closures and constants. The dump from before promotion counts only
        where something was promoted."""
        if entry.dump is None:
            return {}
        folder = entry.dump.parent
        dumps = {name: (folder / name).read_bytes() for name in self._dump_names(entry.dump)}
        promoting = (name for name, text in dumps.items() if b"promoted" in text)
        before = (folder / (name.removesuffix(SUFFIX) + UNPROMOTED_SUFFIX) for name in promoting)
        return dumps | {path.name: path.read_bytes() for path in before if os.path.exists(path)}

    def _dump_names(self, own: Path) -> Iterator[str]:
        stem, names = own.name.removesuffix(SUFFIX), self._listing(own.parent)
        following = islice(names, bisect_left(names, stem), None)
        for name in takewhile(lambda name: name.startswith(stem), following):
            if name[len(stem)] in "-." and name.endswith(SUFFIX):
                yield name


def _stamp(file: str) -> tuple[int, ...] | None:
    try:
        found = os.stat(file)
    except OSError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def _first_word(name: str) -> str:
    """Of `r#f`, `f#1` and `?f`, it is `f`."""
    found = _WORD.search(name)
    return found[1] if found else name


def _digest(value: object) -> str:
    return hashlib.sha256(_serialised(value)).hexdigest()


def _without_shifts(answers: bytes) -> bytes:
    return _without_item_numbers(_PROBE_SPAN.sub(b"", answers))


def _without_item_numbers(text: bytes) -> bytes:
    return _ITEM_NUMBER.sub(b"DefId(0 ~ ", text)


def _ranked_lines(dumps: bytes, file: str) -> tuple[bytes, list[int]]:
    """Lines 7, 9 and 20 of the file become 0, 1 and 2, so any two spans compare as they did."""
    name = re.escape(os.fsencode(file))
    # Another file's path may end in this one's. The name comes first, as that is found far sooner.
    parts = re.split(rb"%b(?<![\w/.-]%b):(\d+)(:\d+: )(\d+)" % (name, name), dumps)
    lines = sorted({*parts[1::4], *parts[3::4]}, key=int)
    rank = {line: b"\1%d" % at for at, line in enumerate(lines)}.__getitem__
    parts[1::4], parts[3::4] = map(rank, parts[1::4]), map(rank, parts[3::4])
    return b"".join(parts), list(map(int, lines))


def _ranked_allocations(dumps: bytes) -> bytes:
    declared = dict.fromkeys(_DECLARED_ALLOCATION.findall(dumps))
    rank = {name: b"\2%d" % at for at, name in enumerate(declared)}
    return _ALLOCATION.sub(lambda found: rank.get(found[1], found[1]), dumps) if rank else dumps


def _without_functions(records: Records) -> Records:
    """A trait's impl keeps its methods. So does the list of names, for a function that could make
    a path into another crate ambiguous, or that is named like a built-in type."""

    def reduced(impl: ImplRecord) -> ImplRecord:
        others = {name: each for name, each in impl.members.items() if not each.function}
        return impl if impl.is_of_trait else evolve(impl, members=others)

    names = records.names
    free = (m.address.names for m in records.members if m.function and m.address.impl is None)
    dropped = {
        path for path in free if path[0] not in names.crates and not _SCALAR.fullmatch(path[-1])
    }
    return evolve(
        records,
        names=evolve(names, local=names.local - dropped, visible=names.visible - dropped),
        impls=tuple(map(reduced, records.impls)),
        members=tuple(each for each in records.members if not each.function),
    )


def _serialised(value: object) -> bytes:
    return json.dumps(value, default=_plain, sort_keys=True).encode()


def _plain(value: object) -> object:
    if isinstance(value, Prober):
        return _basis_of_answers(value)
    if has(kind := type(value)):
        values = (getattr(value, each.name) for each in fields(kind))
        return [list(each.items()) if isinstance(each, dict) else each for each in values]
    return sorted(value) if isinstance(value, frozenset) else str(value)


def _basis_of_answers(prober: Prober) -> object:
    """A probe compiles the crate's skeleton against its dependencies."""
    arguments = prober.invocation.arguments
    files = (prober.invocation.folder / each.rpartition("=")[2] for each in arguments)
    libraries = (file.stat() for file in files if file.suffix in _LIBRARIES and file.exists())
    return [arguments, prober.digest, [(each.st_size, each.st_mtime_ns) for each in libraries]]

"""Digests all that a body is read from, so that an unchanged one is known without parsing it.

Whatever `read_body` comes to depend on must be added here. Two things are left out, so that an edit
changes few fingerprints:

- Numbers that shift when other code changes: those of lines, items, allocations and macro calls.
- The records of other functions. They say which body a call runs, and that body is not covered
  either. What a caller knows of its callee's signature is in its own dump.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from itertools import islice, takewhile
from pathlib import Path

from attrs import evolve, fields, has

from pcg.rustc.definitions.prober import Prober
from pcg.rustc.definitions.records import ImplRecord, Records
from pcg.rustc.dumps.facts import CrateFacts
from pcg.rustc.source import read_source_if_text
from pcg.rustc.tools.compiler import SUFFIX

_LIBRARIES = (".rmeta", ".rlib", ".so", ".dylib", ".dll")
_PROBE_SPAN = re.compile(rb'(?<=<impl at )[^">]*probes\.rs[\d: ]*')
"""A probe's answer names the temporary file that it was compiled from."""
_ITEM_NUMBER = re.compile(rb"DefId\(0:\d+ ~ ")
"""The item's path follows."""
_MACRO_CALL_NUMBER = re.compile(rb"\(#\d+\)")
_ALLOCATION = re.compile(rb"(alloc\d+)\b")
_DECLARED_ALLOCATION = re.compile(rb"\n(alloc\d+) \(")


class Fingerprints:
    def __init__(self, facts: CrateFacts) -> None:
        self._facts = facts
        self._source = cache(read_source_if_text)
        self._listing = cache(lambda folder: sorted(os.listdir(folder)))
        self._printed = {path: printed for printed, path in facts.files.paths.items()}
        self._names = {each.dump.name: name for name, each in facts.entries.items() if each.dump}
        shared = {each.name: getattr(facts, each.name) for each in fields(CrateFacts)}
        # Of these, a body sees only what lies within it, and `of` covers that.
        del shared["entries"], shared["inline_constants"]
        shared["records"] = _without_functions(facts.records)
        text = _PROBE_SPAN.sub(b"", _serialised(shared))
        self._shared = hashlib.sha256(_without_item_numbers(text))

    def of(self, name: str) -> str | None:
        """Equal for bodies that differ at most in their lines and in the targets of their calls.
        With assumptions, the lines are equal too. None where that cannot be promised."""
        entry = self._facts.entries[name]
        if entry.dump is None or self._facts.specifications is not None:
            return None
        span, folder = entry.span, entry.dump.parent
        files = list(self._dump_names(entry.dump))
        dumps = b"\0".join((folder / file).read_bytes() for file in files)
        dumps = _MACRO_CALL_NUMBER.sub(b"", _without_item_numbers(_ranked_allocations(dumps)))
        lines = self._source(span.file)[span.line - 1 : span.end_line]
        if not entry.mentions_unsafe:
            dumps = _ranked_lines(dumps, self._printed[span.file])
            span = evolve(span, line=0, end_line=0)
        own = evolve(entry, span=span, dump=None, scope=entry.scope and 1)
        digest = self._shared.copy()
        digest.update(_serialised([own, lines, [(file, self._names.get(file)) for file in files]]))
        digest.update(dumps)
        return digest.hexdigest()

    def _dump_names(self, own: Path) -> Iterator[str]:
        """Also those of its closures and constants, and the one from before promotion."""
        stem, names = own.name.removesuffix(SUFFIX), self._listing(own.parent)
        following = islice(names, bisect_left(names, stem), None)
        for name in takewhile(lambda name: name.startswith(stem), following):
            if name[len(stem)] in "-." and name.endswith(".mir"):
                yield name


def _without_item_numbers(text: bytes) -> bytes:
    return _ITEM_NUMBER.sub(b"DefId(0 ~ ", text)


def _ranked_lines(dumps: bytes, file: str) -> bytes:
    """Lines 7, 9 and 20 of the file become 0, 1 and 2, so any two spans compare as they did."""
    parts = re.split(re.escape(os.fsencode(file)) + rb":(\d+)(:\d+: )(\d+)", dumps)
    lines = sorted({*parts[1::4], *parts[3::4]}, key=int)
    rank = {line: b"\1%d" % at for at, line in enumerate(lines)}.__getitem__
    parts[1::4], parts[3::4] = map(rank, parts[1::4]), map(rank, parts[3::4])
    return b"".join(parts)


def _ranked_allocations(dumps: bytes) -> bytes:
    declared = dict.fromkeys(_DECLARED_ALLOCATION.findall(dumps))
    rank = {name: b"\2%d" % at for at, name in enumerate(declared)}
    return _ALLOCATION.sub(lambda found: rank.get(found[1], found[1]), dumps) if rank else dumps


def _without_functions(records: Records) -> Records:
    """A trait's impl keeps its methods. So does the list of names, for a function that could make
    a path into another crate ambiguous."""

    def reduced(impl: ImplRecord) -> ImplRecord:
        others = {name: each for name, each in impl.members.items() if not each.function}
        return impl if impl.is_of_trait else evolve(impl, members=others)

    names = records.names
    free = (m.address.names for m in records.members if m.function and m.address.impl is None)
    dropped = {path for path in free if path[0] not in names.crates}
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

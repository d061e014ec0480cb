"""Digests all that a body is read from, so that an unchanged one is known without parsing it.

Whatever `read_body` comes to depend on must be added here.
"""

from __future__ import annotations

import hashlib
import json
import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from itertools import islice, takewhile
from pathlib import Path

from attrs import asdict, evolve, fields, has

from pcg.rustc.definitions.prober import Prober
from pcg.rustc.dumps.facts import CrateFacts
from pcg.rustc.source import read_source_if_text
from pcg.rustc.tools.compiler import SUFFIX

_LIBRARIES = (".rmeta", ".rlib", ".so", ".dylib", ".dll")
_PROBE_FILE = re.compile(rb'(?<=<impl at )[^">]*probes\.rs')
"""A probe's answer names the temporary file that it was compiled from."""


class Fingerprints:
    def __init__(self, facts: CrateFacts) -> None:
        self._facts = facts
        self._source = cache(read_source_if_text)
        self._listing = cache(lambda folder: sorted(path.name for path in folder.iterdir()))
        shared = {each.name: getattr(facts, each.name) for each in fields(CrateFacts)}
        # A body sees of the other entries only their names.
        shared["entries"] = [(name, entry.def_path) for name, entry in facts.entries.items()]
        shared["inline_constants"] = sorted(facts.inline_constants.items())
        self._shared = hashlib.sha256(_PROBE_FILE.sub(b"", _serialised(shared)))

    def of(self, name: str) -> str | None:
        """Equal for equal bodies, with equal spans. None where that cannot be promised."""
        entry = self._facts.entries[name]
        if entry.dump is None or self._facts.specifications is not None:
            return None
        lines = self._source(entry.span.file)[entry.span.line - 1 : entry.span.end_line]
        digest = self._shared.copy()
        digest.update(_serialised([evolve(entry, dump=None), lines]))
        for dump in self._dumps(entry.dump):
            digest.update(hashlib.sha256(dump.read_bytes()).digest())
        return digest.hexdigest()

    def _dumps(self, own: Path) -> Iterator[Path]:
        """Also those of its closures and constants, and the one from before promotion."""
        stem, names = own.name.removesuffix(SUFFIX), self._listing(own.parent)
        following = islice(names, bisect_left(names, stem), None)
        for name in takewhile(lambda name: name.startswith(stem), following):
            if name[len(stem)] in "-.":
                yield own.with_name(name)


def _serialised(value: object) -> bytes:
    return json.dumps(value, default=_plain, sort_keys=True).encode()


def _plain(value: object) -> object:
    if isinstance(value, Prober):
        return _basis_of_answers(value)
    if has(type(value)):
        named = asdict(value, recurse=False)  # type: ignore[arg-type]
        return [list(each.items()) if isinstance(each, dict) else each for each in named.values()]
    return sorted(value) if isinstance(value, frozenset) else str(value)


def _basis_of_answers(prober: Prober) -> object:
    """A probe compiles the crate's skeleton against its dependencies."""
    arguments = prober.invocation.arguments
    files = (prober.invocation.folder / each.rpartition("=")[2] for each in arguments)
    libraries = (file.stat() for file in files if file.suffix in _LIBRARIES and file.exists())
    skeleton = hashlib.sha256(prober.skeleton.read_bytes()).hexdigest()
    return [arguments, skeleton, [(each.st_size, each.st_mtime_ns) for each in libraries]]

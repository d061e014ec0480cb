"""Remembers verdicts between runs.

Each entry is a file of its own that appears by an atomic rename and carries a checksum, so runs
can share the cache without locks, and damage of any kind is a miss. A cache that cannot be
written is no error.
"""

from __future__ import annotations

import hashlib
import json
import os
import threading
from contextlib import suppress
from pathlib import Path

from attrs import astuple

from viper_encoder.silicon.verdict import Failure, Verdict

_FORMAT = 1
_FOLDERS = 256
_LARGEST_ENTRY = 1 << 16
"""Characters: some hundred failures. A longer verdict is not kept."""


class Cache:
    def __init__(self, folder: Path, salt: str, capacity: int = 51_200) -> None:
        """`salt` names the tools and their options. The least recently used entries go first."""
        self._folder = folder
        self._salt = f"{_FORMAT} {salt}"
        self._per_folder = max(1, capacity // _FOLDERS)

    def get(self, key: str) -> Verdict | None:
        content = self._read(key)
        if content is None:
            return None
        try:
            seconds, rows = json.loads(content)
            failures = tuple(Failure(*row) for row in rows)
        except (ValueError, TypeError):
            return None
        return Verdict("failed" if failures else "verified", failures, "", seconds, cached=True)

    def put(self, key: str, verdict: Verdict) -> None:
        """Timeouts and errors say nothing about the Silver, and are not kept."""
        if verdict.status in ("verified", "failed"):
            self._write(key, json.dumps([verdict.seconds, list(map(astuple, verdict.failures))]))

    def recall(self, subject: str) -> str | None:
        return self._read(f"note {subject}")

    def note(self, subject: str, text: str = "") -> None:
        """The text must be ASCII, and is dropped if it is long."""
        self._write(f"note {subject}", text)

    def _path(self, key: str) -> Path:
        name = _sha(f"{self._salt} {key}")
        return self._folder / name[:2] / name[2:]

    def _read(self, key: str) -> str | None:
        path = self._path(key)
        try:
            with path.open(encoding="ascii") as file:
                checksum, _, content = file.read(_LARGEST_ENTRY).partition("\n")
        except (OSError, ValueError):
            return None
        if checksum != _sha(path.name + content):
            return None
        with suppress(OSError):
            os.utime(path)
        return content

    def _write(self, key: str, content: str) -> None:
        path = self._path(key)
        entry = f"{_sha(path.name + content)}\n{content}"
        if len(entry) > _LARGEST_ENTRY:
            return
        partial = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}")
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_text(entry, encoding="ascii")
            partial.replace(path)
            self._trim(path.parent)

    def _trim(self, folder: Path) -> None:
        with os.scandir(folder) as listing:
            entries = list(listing)
        if len(entries) > self._per_folder:
            entries.sort(key=lambda entry: entry.stat().st_mtime_ns)
            for entry in entries[: len(entries) - self._per_folder]:
                os.unlink(entry)


def _sha(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()

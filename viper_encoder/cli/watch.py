"""Runs a task again whenever one of its files is saved.

It polls: a crate has few files, and polling works on every system and with every editor.
"""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NoReturn

from pcg.errors import InputError
from viper_encoder.cli.output import print_error, print_note

_POLL_SECONDS = 0.03

_Snapshot = dict[Path, tuple[int, ...] | None]


def watch(path: Path, task: Callable[[set[Path]], object]) -> NoReturn:
    """`task` adds the files that it reads to its argument. Its errors do not end the watch."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    files = {path} if path.is_file() else set()
    while True:
        # Taken first, so that a save during the run brings another.
        before, started = _snapshot(files), time.time_ns()
        suspects: set[Path] = set()
        try:
            task(files)
        except InputError as error:
            print_error(str(error))
            # Code that does not compile has no list of files, and the cure may be in any of them.
            suspects = _sources_near(path).union(getattr(error, "files", ()))
        if path.suffix.lower() not in (".rs", ".vpr"):
            files.add(path / "Cargo.toml" if path.is_dir() else path)
        new = _snapshot((files | suspects) - set(before))
        if not any(state and started < state[0] <= time.time_ns() for state in new.values()):
            print_note("watching for changes; Ctrl-C ends")
            _wait_for_change(before | new)


def _wait_for_change(known: _Snapshot) -> None:
    while (seen := _snapshot(known)) == known:
        time.sleep(_POLL_SECONDS * (1 + len(known) / 100))
    # Editors save in several steps.
    while seen != known:
        time.sleep(_POLL_SECONDS)
        known, seen = seen, _snapshot(seen)


def _snapshot(files: Iterable[Path]) -> _Snapshot:
    return {file: _state(file) for file in files}


def _state(file: Path) -> tuple[int, ...] | None:
    try:
        status = file.stat()
    except OSError:
        return None
    # `tar` and `cp -p` set the time of modification back, which nothing can do to this one.
    return status.st_ctime_ns, status.st_mtime_ns, status.st_size, status.st_ino


def _sources_near(path: Path, limit: int = 2000) -> set[Path]:
    found: set[Path] = set()
    for visited, (folder, below, names) in enumerate(
        os.walk(path if path.is_dir() else path.parent)
    ):
        below[:] = [name for name in below if name != "target" and not name.startswith(".")]
        found.update(Path(folder, n) for n in names if n.endswith((".rs", "Cargo.toml")))
        if max(visited, len(found)) >= limit:
            break
    return found

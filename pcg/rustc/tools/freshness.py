"""Makes the contents of files decide whether cargo builds a local crate again.

cargo goes by their times, so it overlooks a dependency that `mv` or `tar` has replaced by an older
one. Here each local crate has a *receipt*, with a digest of all that it was built from. A crate
whose receipt does not hold loses its output, so cargo builds it again, and then all that use it.
"""

from __future__ import annotations

import glob
import hashlib
import marshal
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from attrs import frozen

from pcg.rustc.tools.compiler import read_dependencies
from pcg.rustc.tools.workspace import Json, Workspace, cargo_path

_RERUN = re.compile(rb"^cargo::?rerun-if-(env-)?changed=(.*?)\s*$", re.MULTILINE)
# Beyond this size, a file's status stands for its contents. A change always alters that too.
_LARGEST_READ = 16 << 20
_UNKNOWN = "unknown"


@frozen
class _Receipt:
    """The wrapper writes it before rustc starts, without `digests`. It is named as the outputs."""

    file: Path
    outputs: str
    """The folder that rustc writes to."""
    folder: str
    """The one that rustc runs in."""
    package: str
    digests: dict[str, str] | None
    """Of each file or folder. None until the build is over, so also if that was interrupted."""


def receipt_folder(workspace: Workspace) -> Path:
    return workspace.build_folder / "receipts"


@contextmanager
def by_contents(workspace: Workspace) -> Iterator[list[Json]]:
    """Surrounds a run of cargo, whose messages are to be added to the list."""
    receipt_folder(workspace).mkdir(exist_ok=True)
    with _lock(workspace.build_folder / "receipts.lock"):
        started, before = time.time_ns(), cache(lambda path: _digest(path, workspace))
        for receipt in _receipts(workspace):
            digests = receipt.digests
            if digests is None or any(before(path) != each for path, each in digests.items()):
                _discard(receipt)
        messages: list[Json] = []
        yield messages
        for receipt in _receipts(workspace):
            known = receipt.digests or {}
            inputs = set(_script_inputs(receipt, messages, workspace))
            inputs.update(_sources(receipt, workspace) if receipt.digests is None else ())
            added = {path: _digest(path, workspace, started) for path in inputs - set(known)}
            if added or receipt.digests is None:
                fields = (receipt.outputs, receipt.folder, receipt.package, known | added)
                draft = workspace.build_folder / "receipt.draft"
                draft.write_bytes(marshal.dumps(fields))
                draft.replace(receipt.file)


def local_files(workspace: Workspace) -> list[Path]:
    """What the local crates were built from, or failed to. A package as a whole is left out, since
    reports and logs are often written there."""
    found: set[Path] = set()
    for receipt in _receipts(workspace):
        package = _original(receipt.package, workspace)
        found.add(package / "Cargo.toml")
        for path in map(Path, receipt.digests or ()):
            if not package.is_relative_to(os.path.normpath(path)):
                found.update(_files(path, workspace))
    return sorted(Path(os.path.normpath(file)) for file in found if file.is_file())


@contextmanager
def _lock(path: Path) -> Iterator[None]:
    """Another run would take the crates that this one is building for interrupted ones."""
    with path.open("wb") as file:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _receipts(workspace: Workspace) -> Iterator[_Receipt]:
    for file in sorted(receipt_folder(workspace).glob("*")):
        try:
            yield _Receipt(file, *marshal.loads(file.read_bytes()))
        except (OSError, EOFError, ValueError, TypeError):
            yield _Receipt(file, "", "", str(workspace.root), None)


def _discard(receipt: _Receipt) -> None:
    # A damaged receipt no longer says where the outputs are.
    folder = Path(receipt.outputs or receipt.file.parents[1])
    stem, anywhere = glob.escape(receipt.file.name), "" if receipt.outputs else "**/"
    for pattern in (stem, f"{stem}.*", f"lib{stem}.*"):
        for file in list(folder.glob(anywhere + pattern)):
            if file.is_file() and file != receipt.file:
                file.unlink(missing_ok=True)
    receipt.file.unlink(missing_ok=True)


def _sources(receipt: _Receipt, workspace: Workspace) -> Iterator[str]:
    """What rustc read, but for what build scripts wrote. If it did not say, it built nothing."""
    with suppress(OSError):
        for name in read_dependencies(Path(receipt.outputs, f"{receipt.file.name}.d")):
            path = _original(os.path.join(receipt.folder, name), workspace)
            if not path.is_relative_to(workspace.build_folder):
                yield str(path)


def _script_inputs(receipt: _Receipt, messages: list[Json], workspace: Workspace) -> Iterator[str]:
    """If the receipt is a build script's, what makes cargo run that again."""
    if not receipt.file.name.startswith("build_script_"):
        return
    package = _original(receipt.package, workspace)
    manifests = {m["package_id"]: m["manifest_path"] for m in messages if "manifest_path" in m}
    for message in messages:
        manifest = cargo_path(manifests.get(message.get("package_id"), ""))
        if message.get("reason") == "build-script-executed" and manifest.parent == package:
            declared = []
            for name in ("output", "run/stdout"):  # The second is in cargo's newer layout.
                with suppress(OSError):
                    said = (cargo_path(message["out_dir"]).parent / name).read_bytes()
                    declared += _RERUN.findall(said)
            named = [os.fsdecode(path) for is_variable, path in declared if not is_variable]
            for path in named if declared else ["."]:
                yield str(package / _original(path, workspace))


def _original(path: str, workspace: Workspace) -> Path:
    return Path(path.removeprefix(str(workspace.mirror)))


def _digest(path: str, workspace: Workspace, started: int | None = None) -> str:
    """If a file has changed since the build `started`, it is not known what that read."""
    digest = hashlib.sha256()
    for file in _files(Path(path), workspace):
        with suppress(OSError):
            status = file.stat()
            if started and started < status.st_ctime_ns <= time.time_ns():
                return _UNKNOWN
            content = repr((status.st_ino, status.st_ctime_ns)).encode()
            content = content if status.st_size > _LARGEST_READ else file.read_bytes()
            digest.update(b"%b\0%d\0%b" % (os.fsencode(file), len(content), content))
    return digest.hexdigest()


def _files(path: Path, workspace: Workspace) -> Iterator[Path]:
    """The file itself, or those in the folder but for what git and cargo keep there."""
    if path.is_file():
        yield path
    build, seen = str(workspace.build_folder), set()
    for folder, below, names in os.walk(path, followlinks=True):
        real = os.path.realpath(folder)
        is_foreign = "CACHEDIR.TAG" in names or real == build or real in seen
        seen.add(real)
        below[:] = () if is_foreign else sorted(set(below) - {".git"})
        files = (Path(folder, name) for name in sorted(names) if not is_foreign)
        yield from filter(Path.is_file, files)

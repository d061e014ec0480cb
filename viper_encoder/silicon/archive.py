"""The JVM's ahead-of-time archive of Silicon's classes, which halves the time to a first verdict.

It takes some seconds to build, so a first run goes without and leaves that to a process of its
own. The file's name holds its checksum: a damaged archive is dropped, and never given to Java.
"""

from __future__ import annotations

import os
import pickle
import shutil
import subprocess
import sys
import time
import zlib
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from pcg.rustc.tools.process import python_command, python_environment
from viper_encoder.silicon import launch
from viper_encoder.silicon.tools import Tools, stamp
from viper_encoder.silicon.worker import StartError, Worker

_BUILD_SECONDS = 600
_RETRY_SECONDS = 24 * 60 * 60
_KEPT = 3


def is_supported(tools: Tools) -> bool:
    # JPype gives a jar with any other path to a class loader whose classes cannot be archived.
    return tools.java.major >= 25 and str(tools.jar).isascii()


def find(folder: Path, tools: Tools) -> Path | None:
    for path in folder.glob(f"{_stem(tools)}-*.aot"):
        with suppress(OSError):
            if path.stem.endswith(_checksum(path)):
                return path
            path.unlink()
    return None


def build_in_background(folder: Path, tools: Tools) -> None:
    """Does nothing if there is an archive, or if a recent attempt has left none."""
    attempt = folder / f"{_stem(tools)}.attempt"
    with suppress(OSError):
        if not is_supported(tools) or any(folder.glob(f"{_stem(tools)}-*.aot")):
            return
        if attempt.exists() and time.time() - attempt.stat().st_mtime < _RETRY_SECONDS:
            return
        folder.mkdir(parents=True, exist_ok=True)
        attempt.touch()
        builder = subprocess.Popen(
            python_command(__name__),
            env=python_environment(),
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        assert builder.stdin is not None
        with builder.stdin as pipe:
            pickle.dump((folder, tools), pipe)


def serve() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    build(*pickle.load(sys.stdin.buffer))


def build(folder: Path, tools: Tools) -> Path | None:
    """None if this Java cannot make one. Waits for any other process that is building."""
    from filelock import FileLock

    if not is_supported(tools):
        return None
    scratch = folder / "startup.partial"
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "startup.lock"):
        if found := find(folder, tools):
            return found
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            made = scratch / "archive"
            if not _record(tools, made):
                return None
            by_age = sorted(folder.glob("startup-*.aot"), key=lambda path: -path.stat().st_mtime)
            for old in (*by_age[_KEPT - 1 :], *folder.glob("startup-*.attempt")):
                old.unlink(missing_ok=True)
            return made.replace(folder / f"{_stem(tools)}-{_checksum(made)}.aot")
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _record(tools: Tools, output: Path) -> bool:
    worker = Worker(launch.plan(tools, f"-XX:AOTCacheOutput={output}"))
    try:
        worker.rehearse()
        worker.wait_until_ready()
        worker.submit(launch.VALUES_REHEARSAL, "integers")
        worker.submit(launch.REHEARSAL, "stock")
        return worker.finish(_BUILD_SECONDS) and output.is_file()
    except StartError:
        return False
    finally:
        worker.kill()


def _stem(tools: Tools) -> str:
    """Java refuses an archive when its own build or anything on the class path has changed."""
    jpype = find_spec("jpype")
    bridge = [Path(jpype.origin)] if jpype and jpype.origin else []
    samples = launch.REHEARSAL.read_bytes() + launch.VALUES_REHEARSAL.read_bytes()
    options = zlib.crc32(" ".join(launch.JAVA_OPTIONS).encode() + samples)
    return f"startup-{stamp(tools.java.library, tools.jar, *bridge)}{options:08x}"


def _checksum(path: Path) -> str:
    value = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            value = zlib.crc32(chunk, value)
    return f"{value:08x}"

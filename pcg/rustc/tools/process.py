"""Starts child processes, and ends them together with all that they have started."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from attrs import field, frozen

from pcg.errors import InputError

# A signal handler reads these, so they have no lock that the interrupted thread might hold.
_running: set[subprocess.Popen[bytes]] = set()
_stopping = threading.Event()


@frozen
class Invocation:
    """A command that compiles one crate, but says nothing about output."""

    rustc: str
    arguments: tuple[str, ...]
    folder: Path
    environment: Mapping[str, str] = field(factory=lambda: dict(os.environ))

    def run(self, *flags: str) -> subprocess.CompletedProcess[str]:
        # The first lets a stable compiler take -Z flags. The second keeps crash reports off disk.
        environment = {**self.environment, "RUSTC_BOOTSTRAP": "1", "RUSTC_ICE": "0"}
        return run_tool([self.rustc, *self.arguments, *flags], self.folder, environment)


def run_tool(
    command: list[str], folder: Path, environment: Mapping[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    """Runs a program of the Rust toolchain."""
    try:
        return run_child(command, folder, environment)
    except OSError as error:
        raise InputError(
            f"cannot run {command[0]}: {error.strerror}. "
            "Install Rust with rustup (https://rustup.rs), and put it on the PATH."
        ) from error


def run_child(
    command: Sequence[str],
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
    *,
    stdout: int = subprocess.PIPE,
    timeout: float | None = None,
) -> subprocess.CompletedProcess[str]:
    """As `subprocess.run`, from any thread, but an exception also ends the child's descendants.

    The child stays in our process group, so that a terminal or an editor that stops the group
    reaches it too.
    """
    with subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=stdout,
        stderr=subprocess.PIPE,
    ) as child:
        try:
            _running.add(child)
            if _stopping.is_set():
                _kill_tree(child)
            output, errors = child.communicate(timeout=timeout)
        except BaseException:
            _kill_tree(child)
            raise
        finally:
            _running.discard(child)
    # Text mode would end a line at a bare carriage return, which in Rust does not end a comment.
    texts = (
        (each or b"").decode(errors="replace").replace("\r\n", "\n") for each in (output, errors)
    )
    return subprocess.CompletedProcess(command, child.returncode, *texts)


def stop_children() -> None:
    """Ends the children of every thread, and any that start later. For a program's last moments."""
    _stopping.set()
    for child in _running.copy():
        _kill_tree(child)


def _kill_tree(child: subprocess.Popen[bytes]) -> None:
    import psutil  # Slow to import, and seldom needed.

    if child.returncode is not None:
        return
    tree: list[psutil.Process] = []
    with suppress(psutil.Error):
        tree.append(psutil.Process(child.pid))
    # The list grows as it is walked. A suspended process cannot start one that would be missed.
    for process in tree:
        with suppress(psutil.Error):
            process.suspend()
            tree.extend(process.children())
    for process in reversed(tree):
        with suppress(psutil.Error):
            process.kill()


def python_environment() -> dict[str, str]:
    """For a Python child: an empty or relative entry of `PYTHONPATH` means the current folder."""
    environment = {**os.environ, "PYTHONSAFEPATH": "1"}
    entries = environment.pop("PYTHONPATH", "").split(os.pathsep)
    if absolute := [entry for entry in entries if os.path.isabs(entry)]:
        environment["PYTHONPATH"] = os.pathsep.join(absolute)
    return environment


def python_command(module: str) -> list[str]:
    """Calls `serve()` of one of our modules. It imports as we do, but not from the current folder.

    Start it with `python_environment()`.
    """
    here, home = os.getcwd(), str(Path(__file__).parents[3])
    entries = (os.path.abspath(entry) for entry in sys.path)
    kept = [entry for entry in entries if entry != here or entry == home]
    program = f"import sys; sys.path[:0] = sys.argv[1:]; from {module} import serve; serve()"
    return [sys.executable, "-c", program, *kept]

"""Starts rustc and cargo as child processes."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Mapping
from pathlib import Path

from attrs import field, frozen

from pcg.errors import InputError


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
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise InputError(
            f"cannot run {command[0]}: {error.strerror}. "
            "Install Rust with rustup (https://rustup.rs), and put it on the PATH."
        ) from error

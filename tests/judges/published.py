"""The source of a published crate, which cargo fetches."""

from __future__ import annotations

import os
from pathlib import Path

from pcg.errors import InputError
from pcg.rustc.tools.cache import cache_folder
from pcg.rustc.tools.process import run_tool


def published_source(name: str, version: str) -> Path:
    """Where cargo has unpacked a release. `cargo info` does that without its dependencies."""
    home = Path(os.environ.get("CARGO_HOME") or Path.home() / ".cargo")
    pattern = f"registry/src/*/{name}-{version}/.cargo-ok"
    if not any(home.glob(pattern)):
        done = run_tool(["cargo", "info", f"{name}@{version}"], cache_folder("corpus"))
        if not any(home.glob(pattern)):
            raise InputError(f"cargo cannot fetch {name} {version}.\n\n{done.stderr.strip()}")
    return next(home.glob(pattern)).parent

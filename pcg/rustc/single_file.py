"""The command that compiles a lone `.rs` file."""

from __future__ import annotations

import os
import re
from pathlib import Path

from pcg.errors import InputError
from pcg.rustc.compiler import Invocation
from pcg.rustc.options import Options
from pcg.rustc.source import read_source


def file_invocation(path: Path, options: Options) -> Invocation:
    """A file with a `main` compiles as a library just as well."""
    if not re.fullmatch(r"20\d\d", options.edition):
        raise InputError(f"`{options.edition}` is no edition. Use 2015, 2018, 2021 or 2024.")
    read_source(path)
    crate = "main"
    arguments = (
        os.path.join(".", path) if str(path).startswith(("-", "@")) else str(path),
        f"--edition={options.edition}",
        "--crate-type=lib",
    )
    if not any("#![crate_name" in line for line in read_source(path)):
        arguments += (f"--crate-name={crate}",)
    rustc = options.rustc or os.environ.get("RUSTC") or "rustc"
    return Invocation(rustc, arguments, crate, Path.cwd())

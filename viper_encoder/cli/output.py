"""Messages on standard error, and files that are written whole or not at all."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from pcg.errors import InputError
from viper_encoder.report.style import style_for


def print_error(message: str) -> None:
    style = style_for(sys.stderr)
    print(f"{style('error', 'red')}: {style(message)}", file=sys.stderr, flush=True)


def print_note(message: str) -> None:
    style = style_for(sys.stderr)
    print(f"{style('note', 'cyan')}: {style(message)}", file=sys.stderr, flush=True)


def check_destination(path: Path) -> None:
    """Refuses, before any work is done, a report that cannot or should not be written."""
    if path.suffix.lower() in (".rs", ".vpr", ".toml", ".lock"):
        raise InputError(f"{path} is named like a source file. Give the report another name.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file within it.")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}. Create it first.")


def write_file(path: Path, text: str) -> None:
    content = text.encode(errors="replace")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # A device or a pipe, which must not be replaced.
            return
        target = path.resolve()
        partial = target.with_name(f".pcg-viper-{os.getpid()}")
        try:
            partial.write_bytes(content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another place.") from error

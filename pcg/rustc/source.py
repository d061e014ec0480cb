"""Source files, read as rustc reads them."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from pcg.errors import InputError


def read_source(path: str | Path) -> tuple[str, ...]:
    """The lines of a file, without their ends or a byte-order mark. Line 1 has index 0."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from error
    # Without a mark, UTF-16 shows in the zero byte of its first character.
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or 0 in content[:2]:
        raise InputError(f"{path} is encoded as UTF-16, but must be UTF-8. Save it as UTF-8.")
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}:{line} is not valid UTF-8. Save the file as UTF-8.") from error
    if "\n" not in text.rstrip() and re.search(r"//[^\r]*\r\s*\S", text):
        raise InputError(
            f"{path} ends its lines with carriage returns alone, so a `//` comment hides all that "
            "follows it. Save it with line feeds."
        )
    # Only a line feed ends a line: `splitlines` would also cut at form feeds and the like.
    return tuple(text.replace("\r\n", "\n").removesuffix("\n").split("\n"))


def read_source_if_text(path: str | Path) -> tuple[str, ...]:
    """No lines for a file that is gone, or that a crate includes as bytes."""
    try:
        return read_source(path)
    except InputError:
        return ()

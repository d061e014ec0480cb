"""Builds lark parsers, and keeps their tables in the user's cache, as building them is slow."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from typing import Any

import lark

from pcg.errors import InputError
from pcg.rustc.tools.cache import cache_folder


def load_grammar(
    grammar: str, starts: list[str], transformer: lark.Transformer[Any, Any] | None
) -> lark.Lark:
    """The transformer is stored with the tables, so it must have no state of its own."""

    def built() -> bytes:
        parser = lark.Lark(grammar, parser="lalr", start=starts, transformer=transformer)
        parser.save(saved := BytesIO())
        return saved.getvalue()

    return lark.Lark.load(BytesIO(kept(f"{grammar}{starts}{type(transformer)}", built)))


def kept(source: str, make: Callable[[], bytes]) -> bytes:
    """What lark makes of the source, from the cache if it is there."""
    key = _digest(f"{source}{lark.__version__}{sys.version}".encode())
    with suppress(InputError, OSError):
        # Damaged tables may load, and then refuse good input. So a file is named for its checksum.
        for file in cache_folder("grammar").glob(f"{key}-*"):
            if file.name.endswith(_digest(content := file.read_bytes())):
                return content
            file.unlink(missing_ok=True)

    # lark's own option `cache` takes the file's name into its key, so it cannot write a draft.
    content = make()
    with suppress(InputError, OSError):
        draft = cache_folder("grammar") / f"draft-{key}-{os.getpid()}"
        draft.write_bytes(content)
        draft.replace(draft.with_name(f"{key}-{_digest(content)}"))
    return content


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]

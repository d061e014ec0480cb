"""Builds lark parsers, and keeps their tables in the user's cache, as building them is slow."""

from __future__ import annotations

import hashlib
import os
import sys
from contextlib import suppress
from io import BytesIO
from typing import Any

import lark

from pcg.errors import InputError
from pcg.rustc.tools.cache import cache_folder


def load_grammar(
    grammar: str, starts: list[str], transformer: lark.Transformer[Any, Any]
) -> lark.Lark:
    """The transformer is stored with the tables, so it must have no state of its own."""
    key = _digest(f"{grammar}{starts}{type(transformer)}{lark.__version__}{sys.version}".encode())
    with suppress(InputError, OSError):
        # Damaged tables may load, and then refuse good input. So a file is named for its checksum.
        for file in cache_folder("grammar").glob(f"{key}-*"):
            if file.name.endswith(_digest(tables := file.read_bytes())):
                return lark.Lark.load(BytesIO(tables))
            file.unlink(missing_ok=True)

    # lark's own option `cache` takes the file's name into its key, so it cannot write a draft.
    parser = lark.Lark(grammar, parser="lalr", start=starts, transformer=transformer)
    parser.save(saved := BytesIO())
    with suppress(InputError, OSError):
        draft = cache_folder("grammar") / f"draft-{key}-{os.getpid()}"
        draft.write_bytes(saved.getvalue())
        draft.replace(draft.with_name(f"{key}-{_digest(saved.getvalue())}"))
    return parser


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]

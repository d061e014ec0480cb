"""Builds lark parsers, and keeps their tables in the user's cache, as building them is slow."""

from __future__ import annotations

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import lark

from pcg.errors import InputError
from pcg.rustc.tools.cache import cache_folder


def load_grammar(
    grammar: str, starts: list[str], transformer: lark.Transformer[Any, Any]
) -> lark.Lark:
    def build(tables: Path | None) -> lark.Lark:
        cache = str(tables) if tables else False
        return lark.Lark(grammar, parser="lalr", start=starts, transformer=transformer, cache=cache)

    key = _digest(f"{grammar}{starts}{lark.__version__}{sys.version}".encode())
    with suppress(InputError, OSError):
        folder = cache_folder("grammar")
        # Damaged tables may load, and then refuse good input. So a file is named for its checksum.
        for tables in folder.glob(f"{key}-*"):
            if tables.name.endswith(_digest(tables.read_bytes())):
                return build(tables)
            tables.unlink(missing_ok=True)
        draft = folder / f"draft-{key}-{os.getpid()}"
        draft.unlink(missing_ok=True)
        parser = build(draft)
        draft.replace(folder / f"{key}-{_digest(draft.read_bytes())}")
        return parser
    return build(None)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]

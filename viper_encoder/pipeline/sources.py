"""Reads source files for comments and quotations, where a missing file is no error."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache, lru_cache

from pcg.rustc.source import read_source_if_text
from viper_encoder.report.snippet import Source


def source_reader() -> Source:
    """Reads each file once, so make a new one when the files may have changed."""
    return _Reader(os.urandom(16))


class _Reader:
    """A child process that is sent the same reader again keeps what it has read."""

    def __init__(self, identity: bytes) -> None:
        self._identity = identity
        self._read = cache(read_source_if_text)

    def __call__(self, file: str) -> Sequence[str]:
        return self._read(file)

    def __reduce__(self) -> tuple[object, tuple[bytes]]:
        return _received, (self._identity,)


@lru_cache(maxsize=1)
def _received(identity: bytes) -> _Reader:
    return _Reader(identity)

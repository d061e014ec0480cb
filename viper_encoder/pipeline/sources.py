"""Reads source files for comments and quotations, where a missing file is no error."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from pcg.errors import InputError
from pcg.rustc.source import read_source
from viper_encoder.report.snippet import Source


def source_reader() -> Source:
    """Reads each file once, so make a new one when the files may have changed."""

    @cache
    def lines(file: str) -> Sequence[str]:
        try:
            return read_source(file)
        except (InputError, OSError):
            return ()

    return lines

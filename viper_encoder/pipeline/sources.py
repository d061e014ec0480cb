"""Reads source files for comments and quotations, where a missing file is no error."""

from __future__ import annotations

from functools import cache

from pcg.rustc.source import read_source_if_text
from viper_encoder.report.snippet import Source


def source_reader() -> Source:
    """Reads each file once, so make a new one when the files may have changed."""
    return cache(read_source_if_text)

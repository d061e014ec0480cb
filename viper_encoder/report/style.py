"""Colour on a terminal, and plain text anywhere else."""

from __future__ import annotations

import os
import re
from typing import Literal, TextIO

from attrs import frozen

Colour = Literal["bold", "red", "green", "yellow", "blue", "cyan", "dim"]

_CODES = {
    "bold": "1",
    "red": "1;31",
    "green": "32",
    "yellow": "33",
    "blue": "1;34",
    "cyan": "36",
    "dim": "2",
}
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


@frozen
class Style:
    coloured: bool = False

    def __call__(self, text: str, colour: Colour | None = None) -> str:
        """Also defuses control characters, so that source text cannot drive the terminal."""
        text = _CONTROL.sub("\ufffd", text)
        return f"\x1b[{_CODES[colour]}m{text}\x1b[0m" if self.coloured and colour and text else text


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def style_for(stream: TextIO) -> Style:
    return Style(is_terminal(stream) and not os.environ.get("NO_COLOR"))

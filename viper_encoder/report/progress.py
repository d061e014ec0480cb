"""Shows how far a long run has come: a redrawn line on a terminal, an occasional one in a log."""

from __future__ import annotations

import time
from typing import Self, TextIO

from viper_encoder.report.style import is_terminal


class Progress:
    def __init__(self, verb: str, total: int, stream: TextIO) -> None:
        self._verb = verb
        self._total = total
        self._stream = stream
        self._redraw = is_terminal(stream)
        self._interval = 0.1 if self._redraw else 10.0
        self._started = self._shown = time.monotonic()
        self._done = self._problems = 0

    def __enter__(self) -> Self:
        if self._redraw:
            self._show()
        return self

    def __exit__(self, *_: object) -> None:
        if self._redraw:
            print("\r\x1b[K", end="", file=self._stream, flush=True)

    def advance(self, *, problem: bool) -> None:
        self._done += 1
        self._problems += problem
        if time.monotonic() - self._shown >= self._interval:
            self._show()

    def _show(self) -> None:
        self._shown = time.monotonic()
        line = f"{self._verb}: {self._done} of {self._total} functions"
        if self._problems:
            line += f", {self._problems} with a problem"
        line += f", {self._shown - self._started:.0f} s"
        self._stream.write(f"\r\x1b[K{line}" if self._redraw else f"{line}\n")
        self._stream.flush()

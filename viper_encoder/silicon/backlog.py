"""The units that wait for a worker, handed out in batches."""

from __future__ import annotations

import threading
import time
from collections import deque

from viper_encoder.silicon.canonical import Stripped

# Sizes are characters of Silver. A larger batch shares more declarations, but reports later.
_BATCH = 100_000
_WORTH_ANOTHER_JVM = 40_000
_LIMIT = 20 * _BATCH
# A call has a fixed cost, so a worker waits this long for a batch to fill.
_LINGER_SECONDS = 0.2


class Backlog:
    def __init__(self, slots: int) -> None:
        self._slots = slots
        self._waiting: deque[Stripped] = deque()
        self._size = 0
        self._ended = False
        self._changed = threading.Condition()

    def add(self, stripped: Stripped) -> None:
        """Blocks while the workers are far behind."""
        with self._changed:
            self._changed.wait_for(lambda: self._size < _LIMIT or self._ended)
            if not self._ended:
                self._waiting.append(stripped)
                self._size += stripped.size
                self._changed.notify_all()

    def end(self, *, discard: bool = False) -> None:
        with self._changed:
            self._ended = True
            if discard:
                self._waiting.clear()
                self._size = 0
            self._changed.notify_all()

    def wait_for_work(self, slot: int) -> bool:
        """False if there will never be enough to justify starting this slot's worker."""
        enough = 1 + slot * _WORTH_ANOTHER_JVM
        with self._changed:
            self._changed.wait_for(lambda: self._size >= enough or self._ended)
            return self._size >= enough

    def take(self) -> list[Stripped]:
        """Empty at the end."""
        with self._changed:
            while not self._waiting and not self._ended:
                self._changed.wait_for(lambda: self._waiting or self._ended)
            deadline = time.monotonic() + _LINGER_SECONDS
            while not self._ended and (self._size < _BATCH and time.monotonic() < deadline):
                self._changed.wait(deadline - time.monotonic())
                self._changed.wait_for(lambda: self._waiting or self._ended)

            # Towards the end, leave the other workers their share.
            share = self._size // self._slots if self._ended else _BATCH
            room = min(_BATCH, max(share, _BATCH // 6))
            batch = []
            while self._waiting and room > 0:
                batch.append(self._waiting.popleft())
                self._size -= batch[-1].size
                room -= batch[-1].size
            self._changed.notify_all()
            return batch

"""Turns a stream of units into a stream of verdicts.

One thread draws the units and asks the cache; one more for each worker takes batches from the
backlog. The caller's thread only collects, so Ctrl-C reaches it at once.
"""

from __future__ import annotations

import queue
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple, Self

from attrs import evolve

from viper_encoder.silicon import archive, canonical, launch, standalone
from viper_encoder.silicon.backlog import Backlog
from viper_encoder.silicon.batch import verify_batch
from viper_encoder.silicon.cache import Cache
from viper_encoder.silicon.pool import Pool
from viper_encoder.silicon.settings import Settings
from viper_encoder.silicon.tools import prover_identity
from viper_encoder.silicon.verdict import Member, Verdict
from viper_encoder.silver.unit import Unit


class Verifier:
    """Starts no JVM until one is needed, and keeps it warm between calls, made one at a time."""

    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        self._pool = Pool(self.settings)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.close()

    def warm_up(self, *, rehearse: bool = False) -> None:
        """Starts a JVM now, so that it loads while the caller does something else.

        A rehearsal makes the first call quick too, but holds it up if it comes at once.
        """
        worker = self._pool.start(0)
        if rehearse:
            worker.rehearse()

    def speed_up_next_start(self) -> None:
        """Has the start-up archive built in the background, if a JVM had to do without it."""
        if self._pool.tools:
            archive.build_in_background(self.settings.folder, self._pool.tools)

    def worker_pids(self) -> list[int]:
        return self._pool.pids()

    @cached_property
    def cache(self) -> Cache | None:
        if not self.settings.cache:
            return None
        salt = f"{prover_identity(self.settings)} {launch.options_key()}"
        return Cache(self.settings.folder / "verdicts", salt)

    def verify(self, units: Iterable[Unit]) -> Iterator[tuple[int, Verdict]]:
        """One verdict for each unit, with its index, in the order in which they are reached.

        `units` is drawn lazily, on another thread.
        """
        run = _Run(self._pool, self.cache, self.settings.timeout)
        try:
            yield from run.results(units)
        except BaseException:
            # The workers may be in the middle of a batch, so none of them can be used again.
            run.abandon()
            self._pool.close()
            self._pool = Pool(self.settings)
            raise

    def verify_file(self, path: Path) -> list[Member]:
        """Never cached, since the file may import others. Raises `InvalidSilverError`."""
        worker = partial(self._pool.ready, 0)
        return standalone.verify_file(path.absolute(), worker, self.settings.timeout)

    def verify_text(self, text: str) -> list[Member]:
        with tempfile.TemporaryDirectory(prefix="pcg-viper-") as folder:
            path = Path(folder, "program.vpr")
            path.write_text(text, encoding="utf-8")
            return self.verify_file(path)


class _Asker(NamedTuple):
    position: int
    stripped: canonical.Stripped
    restorer: canonical.Restorer


class _Run:
    def __init__(self, pool: Pool, cache: Cache | None, timeout: float) -> None:
        self._pool = pool
        self._cache = cache
        self._timeout = timeout
        self._backlog = Backlog(pool.size)
        self._abandoned = False
        self._lock = threading.Lock()
        self._known: dict[str, Verdict] = {}
        self._askers: dict[str, list[_Asker]] = {}
        """By the twin key. Only the first of a list is with a worker."""
        self._outbox: queue.SimpleQueue[tuple[int, Verdict] | BaseException | None]
        self._outbox = queue.SimpleQueue()

    def results(self, units: Iterable[Unit]) -> Iterator[tuple[int, Verdict]]:
        self._spawn(partial(self._feed, units))
        for slot in range(self._pool.size):
            self._spawn(partial(self._work, slot))
        threads = 1 + self._pool.size
        while threads:
            item = self._outbox.get()
            if item is None:
                threads -= 1
            elif isinstance(item, BaseException):
                raise item
            else:
                yield item

    def abandon(self) -> None:
        self._abandoned = True
        self._backlog.end(discard=True)

    def _spawn(self, task: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                task()
                self._outbox.put(None)
            except BaseException as error:
                self._outbox.put(error)

        threading.Thread(target=guarded, daemon=True).start()

    def _feed(self, units: Iterable[Unit]) -> None:
        for index, unit in enumerate(units):
            if self._abandoned:
                return
            stripped, restorer = canonical.strip(unit)
            keys = dict.fromkeys((stripped.twin_key, stripped.key))
            with self._lock:
                if known := next(filter(None, map(self._known.get, keys)), None):
                    self._outbox.put((index, restorer.restore(evolve(known, seconds=0.0))))
                    continue
                askers = self._askers.setdefault(stripped.twin_key, [])
                askers.append(_Asker(index, stripped, restorer))
                if len(askers) > 1:
                    continue
            if self._cache and (verdict := next(filter(None, map(self._cache.get, keys)), None)):
                self._settle(stripped, verdict)
            else:
                self._backlog.add(stripped)
        self._backlog.end()

    def _work(self, slot: int) -> None:
        if not self._backlog.wait_for_work(slot):
            return
        worker = partial(self._pool.ready, slot)
        # The backlog grows while the JVM starts, which makes for a better first batch.
        worker()
        twins: list[canonical.Stripped] = []
        while batch := twins or self._backlog.take():
            twins = []
            for at, verdict in verify_batch([each.unit for each in batch], worker, self._timeout):
                if self._cache:
                    self._cache.put(_key_of(batch[at], verdict), verdict)
                twins += self._settle(batch[at], verdict)

    def _settle(self, stripped: canonical.Stripped, verdict: Verdict) -> list[canonical.Stripped]:
        """Gives the next twin that the verdict does not answer for, if there is one."""
        key = _key_of(stripped, verdict)
        with self._lock:
            self._known[key] = verdict
            for asker in self._askers.pop(stripped.twin_key):
                if _key_of(asker.stripped, verdict) == key:
                    self._outbox.put((asker.position, asker.restorer.restore(verdict)))
                else:
                    self._askers.setdefault(stripped.twin_key, []).append(asker)
            return [each.stripped for each in self._askers.get(stripped.twin_key, [])[:1]]


def _key_of(stripped: canonical.Stripped, verdict: Verdict) -> str:
    return stripped.twin_key if verdict.status == "verified" else stripped.key

"""Owns the worker processes: starts each when it is first needed, and again after a kill."""

from __future__ import annotations

import threading

from viper_encoder.silicon import archive, fetch, launch
from viper_encoder.silicon.settings import Settings
from viper_encoder.silicon.tools import Tools, find_tools
from viper_encoder.silicon.worker import StartError, Worker

# Each JVM has one verifier, which runs fastest on one core with its Z3. It takes under 1 GB.
_MOST_JVMS = 4
# Silicon's heap grows from call to call, so a JVM is replaced after this many characters.
_MOST_SERVED = 3_000_000


class ClosedError(Exception):
    """The pool was closed while a thread still wanted a worker."""


class Pool:
    def __init__(self, settings: Settings) -> None:
        self.size = min(settings.jobs, _MOST_JVMS)
        self._settings = settings
        self.tools: Tools | None = None
        """None until a worker has been started."""
        self._workers: dict[int, Worker] = {}
        self._closed = False
        self._lock = threading.Lock()

    def start(self, slot: int) -> Worker:
        """Does not wait for the JVM."""
        tools = self.tools = self.tools or find_tools(self._settings)
        with self._lock:
            if self._closed:
                raise ClosedError
            if slot in self._workers and self._workers[slot].served > _MOST_SERVED:
                self._workers[slot].kill()
            if slot not in self._workers or not self._workers[slot].alive:
                found = archive.find(self._settings.folder, tools)
                options = [f"-XX:AOTCache={found}"] if found else []
                self._workers[slot] = Worker(launch.plan(tools, *options))
            return self._workers[slot]

    def ready(self, slot: int) -> Worker:
        try:
            worker = self.start(slot)
            worker.wait_until_ready()
        except StartError:
            if self._settings.jar is None and not self._closed:
                fetch.fetch_jar(self._settings.folder)
            worker = self.start(slot)
            worker.wait_until_ready()
        return worker

    def pids(self) -> list[int]:
        with self._lock:
            return [worker.pid for worker in self._workers.values() if worker.alive]

    def kill(self) -> None:
        with self._lock:
            for worker in self._workers.values():
                worker.kill()

    def close(self) -> None:
        self._closed = True
        self.kill()

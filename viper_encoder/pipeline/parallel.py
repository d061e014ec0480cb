"""Translates many functions in child processes, which talk in pickles over their pipes.

Plain subprocesses, unlike `multiprocessing`, ask nothing of the caller's `__main__`, and a child
that dies is known to have died of the one function that it held.
"""

from __future__ import annotations

import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from pcg.mir.body import Body
from pcg.rustc import Function
from pcg.rustc.crate import size_of
from pcg.rustc.tools.process import python_command, python_environment
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.pipeline.translate import Translation, describe, translate
from viper_encoder.report.rows import Row
from viper_encoder.values.goal import MEMORY_SAFETY, Goal

# Fewer functions than this are done sooner than a child starts.
_WORTH_A_PROCESS = 40
_MOST_PROCESSES = 4
# The children's work costs less than Silicon's, so they would run far ahead of it.
_LOOKAHEAD = 64

Numbered = tuple[int, Translation]


@contextmanager
def translate_all(
    functions: Sequence[Function | Body],
    jobs: int = 1,
    timeout: float | None = None,
    goal: Goal = MEMORY_SAFETY,
) -> Iterator[Iterator[Numbered]]:
    """Gives each translation with its function's index, in no fixed order, to any one thread."""
    if len(functions) < _WORTH_A_PROCESS:
        source = source_reader()
        yield enumerate([translate(function, source, timeout, goal) for function in functions])
        return

    todo: queue.SimpleQueue[tuple[int, Function | Body]] = queue.SimpleQueue()
    # The largest go first, so that no worker is left with one when the others have finished.
    for item in sorted(enumerate(functions), key=lambda item: -_size(item[1])):
        todo.put(item)
    done: queue.Queue[Numbered] = queue.Queue(_LOOKAHEAD)
    count = min(jobs, _MOST_PROCESSES, len(functions) // _WORTH_A_PROCESS)
    children = [_Child(timeout, goal) for _ in range(count)]
    try:
        for child in children:
            threading.Thread(target=child.work, args=(todo, done), daemon=True).start()
        yield (done.get() for _ in functions)
    finally:
        for child in children:
            child.close()


def _size(function: Function | Body) -> int:
    return 0 if isinstance(function, Body) else size_of(function)


class _Child:
    def __init__(self, timeout: float | None, goal: Goal) -> None:
        self._timeout = timeout
        self._goal = goal
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def work(
        self, todo: queue.SimpleQueue[tuple[int, Function | Body]], done: queue.Queue[Numbered]
    ) -> None:
        with suppress(queue.Empty):
            while not self._closed:
                index, function = todo.get_nowait()
                done.put((index, self._translate(function)))
        self.close()

    def close(self) -> None:
        self._closed = True
        self._kill()

    def _translate(self, function: Function | Body) -> Translation:
        try:
            process = self._running()
            assert process.stdin and process.stdout
            process.stdin.write(pickle.dumps((function, self._timeout, self._goal)))
            process.stdin.flush()
            translation: Translation = pickle.load(process.stdout)
            return translation
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            reason = "the process that translated it died, perhaps for lack of memory"
        except Exception as error:
            reason = describe(error)
        self._kill()
        return Translation(Row(function.name, "error", "analysis", function.span, reason))

    def _running(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise EOFError
            # In a session of its own, Ctrl-C reaches the parent alone.
            self._process = self._process or subprocess.Popen(
                python_command(__name__),
                env=python_environment(),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
            return self._process

    def _kill(self) -> None:
        with self._lock:
            if self._process is not None:
                with suppress(OSError), self._process:
                    self._process.kill()
                self._process = None


def serve() -> None:
    """The child's main loop. It ends with the parent's pipe."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    if hasattr(os, "nice"):
        os.nice(3)  # Silicon is the narrower stage, and its time limit runs by the clock.
    # The stages make a great many small values and next to no cycles.
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
    source = source_reader()
    with suppress(EOFError, BrokenPipeError), answers:
        while True:
            function, timeout, goal = pickle.load(sys.stdin.buffer)
            answers.write(pickle.dumps(translate(function, source, timeout, goal)))
            answers.flush()

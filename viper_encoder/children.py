"""Calls a function in a child process, so that a crash in native code costs only that call.

The two talk in pickles over pipes. Unlike `multiprocessing`, this asks nothing of the caller's
`__main__`, and a child that dies is known to have died of the one call that it held.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from typing import IO, NamedTuple, TypeVar

_Result = TypeVar("_Result")

# Terms nest as deeply as a `match` has arms, and pickle takes several frames for each level.
_PICKLING_DEPTH = 10_000


class ChildDiedError(Exception):
    """Its text says how."""


class _Process(NamedTuple):
    pid: int
    questions: IO[bytes]
    answers: IO[bytes]
    wait: Callable[[], int]
    """Gives the exit code, or minus the signal's number."""


class Child:
    """Starts at the first call, and again after a crash. Any thread may close it.

    It has a session of its own, so Ctrl-C reaches the parent alone. Z3 would swallow it.
    """

    def __init__(self, *, is_copy: bool = False) -> None:
        """A copy of this process starts at once, since it has nothing to import."""
        self._start = _fork if is_copy and hasattr(os, "fork") else _spawn
        self._process: _Process | None = None
        self._lock = threading.Lock()
        self.is_closed = False

    def call(self, function: Callable[..., _Result], *arguments: object) -> _Result:
        """The function must not raise."""
        question = pickle.dumps((function, arguments))
        try:
            process = self._running()
            process.questions.write(question)
            process.questions.flush()
            result: _Result = pickle.load(process.answers)
            return result
        except (EOFError, BrokenPipeError, pickle.UnpicklingError) as error:
            raise ChildDiedError(_cause(self._kill())) from error
        except BaseException:
            self._kill()  # Its answer would be taken for that of the next call.
            raise

    def close(self) -> None:
        self.is_closed = True
        self._kill()

    def _running(self) -> _Process:
        with self._lock:
            if self.is_closed:
                raise EOFError
            self._process = self._process or self._start()
            return self._process

    def _kill(self) -> int:
        with self._lock:
            process, self._process = self._process, None
            if process is None:
                return 0
            with suppress(OSError):
                if sys.platform == "win32":
                    os.kill(process.pid, signal.SIGTERM)
                else:
                    os.kill(process.pid, signal.SIGKILL)
                    os.killpg(process.pid, signal.SIGKILL)  # It may be waiting for rustc.
            for pipe in (process.questions, process.answers):
                with suppress(OSError):
                    pipe.close()
            return process.wait()


_shared: ContextVar[Child | None] = ContextVar("shared", default=None)


@contextmanager
def shared_child() -> Iterator[Child]:
    """A copy of this process. Blocks within this one get the same, and so find its caches warm."""
    if outer := _shared.get():
        yield outer
        return
    with closing(Child(is_copy=True)) as child:
        token = _shared.set(child)
        try:
            yield child
        finally:
            _shared.reset(token)


def _cause(code: int) -> str:
    names = {-each.value: each.name for each in signal.Signals}
    if names.get(code, "SIGKILL") == "SIGKILL" and code <= 0:
        return "died, perhaps for lack of memory"
    return f"died of a crash ({names.get(code) or f'exit code {code}'})"


def _spawn() -> _Process:
    from pcg.rustc.tools.process import python_command, python_environment

    process = subprocess.Popen(
        python_command(__name__),
        env=python_environment(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
    )
    assert process.stdin and process.stdout
    return _Process(process.pid, process.stdin, process.stdout, process.wait)


def _fork() -> _Process:
    (asked, asking), (answered, answering) = os.pipe(), os.pipe()
    # The parent's handlers must not run in the child, where they would unwind a copy of its stack.
    ending = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ending)
    try:
        if (pid := os.fork()) == 0:
            try:
                os.setsid()
                for number in ending:
                    signal.signal(number, signal.SIG_DFL)
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
                gc.freeze()  # No finaliser of the parent's may run here.
                os.dup2(asked, 0)
                os.dup2(answering, 1)
                # Silicon's workers end when their pipes close, so no copy may hold those open.
                os.closerange(3, _highest_descriptor() + 1)
                _answer()
            finally:
                os._exit(1)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    os.close(asked)
    os.close(answering)

    def wait() -> int:
        with suppress(ChildProcessError):
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        return 0

    return _Process(pid, os.fdopen(asking, "wb"), os.fdopen(answered, "rb"), wait)


def _highest_descriptor() -> int:
    try:
        return max(map(int, os.listdir("/dev/fd")))
    except OSError:
        return 4096


def serve() -> None:
    """What a child that is no copy runs."""
    if hasattr(os, "nice"):
        os.nice(3)  # Silicon is the narrower stage, and its time limit runs by the clock.
    gc.set_threshold(50_000, 20, 20)  # The stages make many small values and next to no cycles.
    _answer()


def _answer() -> None:
    """Ends with the parent's pipe."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError), questions, answers:
        while True:
            function, arguments = pickle.load(questions)
            result, limit = function(*arguments), sys.getrecursionlimit()
            sys.setrecursionlimit(max(limit, _PICKLING_DEPTH))
            answers.write(pickle.dumps(result))
            sys.setrecursionlimit(limit)
            answers.flush()

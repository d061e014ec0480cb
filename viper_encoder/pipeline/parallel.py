"""Decides in which process each function is translated.

Many functions are shared among children. A value proof is always made in a child, since it calls
Z3's library, which may crash and which swallows Ctrl-C.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress

from pcg.mir.body import Body
from pcg.rustc import Function
from pcg.rustc.crate import size_of
from viper_encoder.children import Child, ChildDiedError, shared_child
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.pipeline.translate import Translation, describe, translate
from viper_encoder.report.rows import Row
from viper_encoder.report.snippet import Source
from viper_encoder.values.goal import MEMORY_SAFETY, Goal

# Fewer functions than this are done sooner than a new Python starts.
_WORTH_A_PROCESS = 40
_MOST_PROCESSES = 4
# The children's work costs less than Silicon's, so they would run far ahead of it.
_LOOKAHEAD = 64

Numbered = tuple[int, Translation]


def translate_one(
    function: Function | Body,
    source: Source | None = None,
    timeout: float | None = None,
    goal: Goal = MEMORY_SAFETY,
) -> Translation:
    """As `translate`, but a crash in Z3 gives a row too. It must be possible to pickle `source`."""
    if not goal.has_values:
        return translate(function, source, timeout, goal)
    with shared_child() as child:
        return _translate_in(child, function, source, timeout, goal)


@contextmanager
def translate_all(
    functions: Sequence[Function | Body],
    jobs: int = 1,
    timeout: float | None = None,
    goal: Goal = MEMORY_SAFETY,
) -> Iterator[Iterator[Numbered]]:
    """Gives each translation with its function's index, in no fixed order, to any one thread."""
    source = source_reader()
    if len(functions) < _WORTH_A_PROCESS:
        with shared_child():
            found = [translate_one(function, source, timeout, goal) for function in functions]
        yield enumerate(found)
        return

    todo: queue.SimpleQueue[tuple[int, Function | Body]] = queue.SimpleQueue()
    # The largest go first, so that no worker is left with one when the others have finished.
    for item in sorted(enumerate(functions), key=lambda item: -_size(item[1])):
        todo.put(item)
    done: queue.Queue[Numbered] = queue.Queue(_LOOKAHEAD)

    def work(child: Child) -> None:
        with suppress(queue.Empty), closing(child):
            while not child.is_closed:
                index, function = todo.get_nowait()
                done.put((index, _translate_in(child, function, source, timeout, goal)))

    count = min(jobs, _MOST_PROCESSES, len(functions) // _WORTH_A_PROCESS)
    children = [Child() for _ in range(count)]
    try:
        for child in children:
            threading.Thread(target=work, args=(child,), daemon=True).start()
        yield (done.get() for _ in functions)
    finally:
        for child in children:
            child.close()


def _size(function: Function | Body) -> int:
    return 0 if isinstance(function, Body) else size_of(function)


def _translate_in(
    child: Child,
    function: Function | Body,
    source: Source | None,
    timeout: float | None,
    goal: Goal,
) -> Translation:
    try:
        return child.call(translate, function, source, timeout, goal)
    except ChildDiedError as error:
        reason = f"the process that translated it {error}"
    except Exception as error:
        reason = describe(error)
    return Translation(Row(function.name, "error", "analysis", function.span, reason))

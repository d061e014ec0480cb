"""One function from its dump to its proof, or to the row that says why it has none."""

from __future__ import annotations

import signal
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from attrs import evolve, frozen

from pcg.analysis.engine import analyse
from pcg.errors import UnsupportedError
from pcg.mir.body import Body
from pcg.rustc import Function
from pcg.specs.contracts import SpecificationError
from viper_encoder.encode.function import encode_function
from viper_encoder.encode.proof import Proof
from viper_encoder.encode.shortcuts import ALL_SHORTCUTS
from viper_encoder.pipeline.reads import Reads, Recorder
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.pipeline.values import prove_values
from viper_encoder.report.rows import Diagnostic, Row
from viper_encoder.report.snippet import Source
from viper_encoder.values.goal import MEMORY_SAFETY, Goal
from viper_encoder.values.proof import ValueProof

STATEMENT_LIMIT = 100_000


@frozen
class Translation:
    row: Row
    """Final if there is no proof; otherwise it awaits Silicon's verdict."""
    proof: Proof | None = None
    values: ValueProof | None = None
    """Only with a core proof, and if the goal asks for more than that."""
    reads: Reads | None = None
    """What it rests on. Without that, its row is not kept."""


class _OutOfTime(BaseException):
    """Not an `Exception`, so that no stage can take it for a fault of its own."""


def translate(
    function: Function | Body,
    source: Source | None = None,
    timeout: float | None = None,
    goal: Goal = MEMORY_SAFETY,
) -> Translation:
    """Never raises for a fault in a stage. `timeout` holds on the main thread only."""
    started = time.perf_counter()
    row = Row(function.name, "error", "frontend", function.span)
    recorder = Recorder()
    source = recorder.source(source or source_reader())
    try:
        with _time_limit(timeout), recorder.reading(function.name):
            body = function if isinstance(function, Body) else function.body()
            _check_size(body)
            row = evolve(row, stage="analysis", assumptions=body.assumptions)
            analysis = analyse(body)
            row = evolve(row, stage="encoding", valid_graph=not analysis.faults)
            proof = encode_function(
                analysis, source, ALL_SHORTCUTS if goal.shortcuts else frozenset()
            )
            values = (
                prove_values(function, body, source, goal, recorder) if goal.has_values else None
            )
        row = evolve(row, seconds=time.perf_counter() - started)
        return Translation(row, proof, values, recorder.reads)
    except SpecificationError as error:
        fault = Diagnostic(str(error), error.span or row.span, "specification", kind="assertion")
        row = evolve(row, status="failed", reason=str(error), span=fault.span, diagnostics=(fault,))
    except UnsupportedError as error:
        row = evolve(row, status="unsupported", reason=str(error), span=error.span or row.span)
    except _OutOfTime:
        row = evolve(row, status="timeout", reason=f"no translation in {timeout:g} s")
    except Exception as error:
        row = evolve(row, reason=describe(error))
    return Translation(evolve(row, seconds=time.perf_counter() - started), reads=recorder.reads)


def describe(error: Exception) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = "/".join(Path(frame.filename).parts[-2:])
    detail = " ".join(str(error).split())[:300].replace("`", "'")
    said = f": `{detail}`" if detail else ""
    return f"internal {type(error).__name__} at {where}:{frame.lineno}{said}"


def _check_size(body: Body) -> None:
    if sum(len(block.statements) for block in body.blocks.values()) > STATEMENT_LIMIT:
        raise UnsupportedError(f"a body of more than {STATEMENT_LIMIT:,} MIR statements")


@contextmanager
def _time_limit(seconds: float | None) -> Iterator[None]:
    on_main_thread = threading.current_thread() is threading.main_thread()
    if seconds is None or not on_main_thread or not hasattr(signal, "setitimer"):
        yield
        return

    def expire(*_: object) -> None:
        raise _OutOfTime

    previous = signal.signal(signal.SIGALRM, expire)
    try:
        signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)

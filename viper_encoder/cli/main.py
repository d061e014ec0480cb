"""The entry points, which turn whatever happens into a message and an exit code."""

from __future__ import annotations

import atexit
import gc
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

BAD_INPUT = 2
TOOL_FAULT = 3
_SIGNALLED = 128


def main(argv: Sequence[str] | None = None) -> int:
    return _guarded(list(sys.argv[1:] if argv is None else argv), cargo=False)


def cargo_main(argv: Sequence[str] | None = None) -> int:
    """`cargo pcg-viper ARGS` runs this with `pcg-viper ARGS`."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    return _guarded(arguments[1:] if arguments[:1] == ["pcg-viper"] else arguments, cargo=True)


def _guarded(argv: list[str], cargo: bool) -> int:
    gc.set_threshold(50_000, 20, 20)  # The stages make many small values and next to no cycles.
    atexit.register(gc.freeze)  # Python would search them all for cycles as it exits.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
            signal.signal(number, _unwind)
    try:
        code = _run(argv, cargo)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return _SIGNALLED + signal.SIGINT
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _SIGNALLED + 13
    except OSError as error:
        about = f"{error.filename}: " if error.filename else ""
        print(f"error: {about}{error.strerror or error}", file=sys.stderr)
        return BAD_INPUT
    except Exception:
        import traceback

        traceback.print_exc()
        print("error: this is a fault of pcg-viper; please report it", file=sys.stderr)
        return TOOL_FAULT


def _run(argv: list[str], cargo: bool) -> int:
    # Imported here, so that Ctrl-C is handled from the first moment.
    from pcg.errors import InputError
    from viper_encoder.children import shared_child
    from viper_encoder.cli import arguments
    from viper_encoder.cli.output import print_error

    try:
        args = arguments.parse(argv, cargo)
        if cargo and args.command != "doctor":
            args.path = args.manifest_path or _enclosing_project()
            if args.path is None:
                raise InputError(
                    "no Cargo.toml in this folder or above it. Pass one with --manifest-path."
                )
        with shared_child():
            code: int = importlib.import_module(f"viper_encoder.cli.{args.command}").run(args)
    except InputError as error:
        print_error(str(error))
        return BAD_INPUT
    return code


def _enclosing_project() -> Path | None:
    here = Path.cwd()
    found = (folder for folder in (here, *here.parents) if (folder / "Cargo.toml").is_file())
    return next((Path(os.path.relpath(folder)) for folder in found), None)


def _unwind(number: int, _: object) -> NoReturn:
    """Leaves through the `with` blocks, which end the workers and remove scratch files."""
    # Those blocks wait for threads, which in turn may be waiting for rustc or cargo.
    with suppress(ImportError):  # The signal came during its import, so there is no child yet.
        from pcg.rustc.tools.process import stop_children

        stop_children()
    raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(_SIGNALLED + number)

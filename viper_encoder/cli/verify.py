"""`pcg-viper verify`: a verdict from Silicon for each function."""

from __future__ import annotations

import json
import shlex
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from pcg.errors import InputError
from pcg.rustc.source import read_source
from viper_encoder.cli import arguments, inputs
from viper_encoder.cli.output import check_destination, write_file
from viper_encoder.cli.watch import watch
from viper_encoder.report import json_report, sarif, terminal
from viper_encoder.report.progress import Progress
from viper_encoder.report.rows import PROVED, Row, exit_code
from viper_encoder.report.style import Style, style_for
from viper_encoder.silicon import Verifier


def run(args: Namespace) -> int:
    if args.sarif:
        check_destination(args.sarif)
    if args.smoke and inputs.is_silver(args.path):
        raise InputError("--smoke needs Rust. In a .vpr file, write `refute false` instead.")
    with Verifier(inputs.settings(args)) as verifier:
        if args.watch:
            verifier.warm_up(rehearse=True)
            watch(args.path, lambda files: _once(args, verifier, files))
        if args.path.exists() and not inputs.is_silver(args.path) and _is_new(args, verifier):
            verifier.warm_up()
        code = _once(args, verifier, set())
        if verifier.cache:
            verifier.cache.note(str(args.path.resolve()))
        return code


def _is_new(args: Namespace, verifier: Verifier) -> bool:
    """For new input the JVM starts while rustc runs. For the rest it may never be needed."""
    return not (verifier.cache and verifier.cache.knows(str(args.path.resolve())))


def _once(args: Namespace, verifier: Verifier, files: set[Path]) -> int:
    """Adds the files that it reads to `files`."""
    notes: Sequence[str] = ()
    if inputs.is_silver(args.path):
        rows = _verify_silver(args, verifier)
    else:
        rows, notes = _verify_rust(args, verifier, files)
    _report(args, rows, notes)
    verifier.speed_up_next_start()
    return exit_code(rows)


def _verify_rust(
    args: Namespace, verifier: Verifier, files: set[Path]
) -> tuple[list[Row], Sequence[str]]:
    from viper_encoder.pipeline import verify_stream  # Slow to import; the JVM starts meanwhile.

    rows: dict[int, Row] = {}
    with inputs.load_crate(args) as crate:
        files.update(crate.files)
        functions = inputs.select(crate, args)
        with (
            Progress("verifying", len(functions), sys.stderr) as progress,
            closing(verify_stream(functions, verifier, smoke=args.smoke)) as stream,
        ):
            for index, row in stream:
                rows[index] = row
                progress.advance(problem=row.status not in PROVED)
        return [rows[index] for index in range(len(functions))], crate.notes


def _verify_silver(args: Namespace, verifier: Verifier) -> list[Row]:
    from viper_encoder.pipeline.silver_file import diagnostic, verify_silver
    from viper_encoder.pipeline.sources import source_reader
    from viper_encoder.silicon.standalone import InvalidSilverError

    read_source(args.path)  # Names the cause if it is missing, or is not UTF-8.
    try:
        return verify_silver(args.path, args.functions, verifier)
    except InvalidSilverError as error:
        shown = [
            "\n".join(terminal.explain(diagnostic(failure, args.path), source_reader(), Style()))
            for failure in error.failures
        ]
        heading = f"{args.path} is not valid Silver. Fix the errors."
        raise InputError("\n\n".join((heading, *shown))) from error


def _report(args: Namespace, rows: Sequence[Row], notes: Sequence[str]) -> None:
    from viper_encoder.pipeline.sources import source_reader

    if args.sarif:
        document = sarif.report(rows, arguments.version(), notes)
        write_file(args.sarif, json.dumps(document, indent=2) + "\n")
    if args.json:
        print(json.dumps(json_report.report(rows, notes), indent=None if args.watch else 2))
    else:
        style = style_for(sys.stdout)
        for line in terminal.report(rows, source_reader(), style, _encode_command(args)):
            print(line)
    sys.stdout.flush()


def _encode_command(args: Namespace) -> str:
    """The `encode` that compiles the input as this `verify` did."""
    words = ["pcg-viper", "encode", str(args.path), *args.functions, "-o", "silver"]
    switches = ("despite_borrow_errors", "workspace", "lib", "all_features", "no_default_features")
    words += [f"--{name.replace('_', '-')}" for name in switches if getattr(args, name)]
    valued = {
        "package": args.package,
        "features": args.features,
        "bin": [args.bin],
        "rustc": [args.rustc],
        "edition": [args.edition] if args.edition != "2021" else [],
    }
    words += [f"--{name}={value}" for name, values in valued.items() for value in values if value]
    return shlex.join(words)

"""`pcg-viper verify`: a verdict from Silicon for each function."""

from __future__ import annotations

import json
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path

from attrs import frozen

from pcg.errors import InputError
from pcg.rustc.source import read_source
from pcg.rustc.target import Target, file_target
from pcg.rustc.tools.errors import BuildError
from viper_encoder.cli import arguments, inputs
from viper_encoder.cli.output import check_destination, write_file
from viper_encoder.cli.watch import watch
from viper_encoder.report import cargo_messages, json_report, sarif, terminal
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
    return not verifier.cache or verifier.cache.recall(str(args.path.resolve())) is None


@frozen
class _Outcome:
    rows: Sequence[Row]
    notes: Sequence[str]
    target: Callable[[Row], Target]


def _once(args: Namespace, verifier: Verifier, files: set[Path]) -> int:
    """Adds the files that it reads to `files`."""
    if args.sarif:
        _remove_last_report(args.sarif)
    try:
        if inputs.is_silver(args.path):
            rows = _verify_silver(args, verifier)
            outcome = _Outcome(rows, (), lambda _: file_target(args.path, args.edition))
        else:
            outcome = _verify_rust(args, verifier, files)
    except BuildError as error:
        # An editor runs this in place of `cargo check`, and would otherwise lose rustc's errors.
        if args.message_format == "json":
            _print_lines(error.messages())
        raise
    _report(args, outcome)
    verifier.speed_up_next_start()
    return exit_code(outcome.rows)


def _remove_last_report(path: Path) -> None:
    """If this run ends without a report, the last one must not pass for it."""
    if not (path.is_file() and (content := path.read_bytes()).strip()):
        return
    if not sarif.is_own(content):
        raise InputError(
            f"{path} exists and is not a report from `verify`, so it was left as it is. "
            "Move or delete it, or choose another name."
        )
    path.resolve().unlink(missing_ok=True)


def _verify_rust(args: Namespace, verifier: Verifier, files: set[Path]) -> _Outcome:
    from pcg.rustc.crate import function_targets  # Slow to import; the JVM starts meanwhile.

    rows: dict[int, Row] = {}
    with inputs.load_crate(args, meanwhile="viper_encoder.pipeline") as crate:
        from viper_encoder.pipeline import verify_stream

        goal = inputs.goal(args)
        files.update(crate.files)
        functions = inputs.select(crate, args)
        with (
            Progress("verifying", len(functions), sys.stderr) as progress,
            closing(verify_stream(functions, verifier, smoke=args.smoke, goal=goal)) as stream,
        ):
            for index, row in stream:
                rows[index] = row
                progress.advance(problem=row.status not in PROVED)
    targets = function_targets(crate)
    in_order = [rows[index] for index in range(len(functions))]
    return _Outcome(in_order, crate.notes, lambda row: targets[row.name])


def _verify_silver(args: Namespace, verifier: Verifier) -> list[Row]:
    from viper_encoder.pipeline.silver_file import diagnostic, verify_silver
    from viper_encoder.pipeline.sources import source_reader
    from viper_encoder.silicon.standalone import InvalidSilverError

    read_source(args.path)  # Names the cause if it is missing, or is not UTF-8.
    try:
        return verify_silver(args.path, args.functions, verifier)
    except InvalidSilverError as error:
        found = tuple(diagnostic(failure, args.path) for failure in error.failures)
        source, target = source_reader(), file_target(args.path, args.edition)
        shown = ("\n".join(terminal.explain(each, source, Style())) for each in found)
        row = Row(args.path.name, "failed", "silicon", found[0].span, diagnostics=found)
        raise BuildError(
            "\n\n".join((f"{args.path} is not valid Silver. Fix the errors.", *shown)),
            lambda: cargo_messages.report([row], lambda _: target, source),
        ) from error


def _report(args: Namespace, outcome: _Outcome) -> None:
    from viper_encoder.pipeline.sources import source_reader

    rows, notes = outcome.rows, outcome.notes
    if args.sarif:
        root = inputs.repository_root(args.path)
        document = sarif.report(rows, arguments.version(), root, notes)
        write_file(args.sarif, json.dumps(document, indent=2) + "\n")
    if args.json:
        print(json.dumps(json_report.report(rows, notes), indent=None if args.watch else 2))
    elif args.message_format == "json":
        _print_lines(cargo_messages.report(rows, outcome.target, source_reader()))
        print(terminal.totals(rows, style_for(sys.stderr)), file=sys.stderr)
    else:
        style = style_for(sys.stdout)
        for line in terminal.report(rows, source_reader(), style, _encode_command(args)):
            print(line)
    sys.stdout.flush()


def _print_lines(messages: Iterable[object]) -> None:
    for message in messages:
        print(json.dumps(message, separators=(",", ":")), flush=True)


def _encode_command(args: Namespace) -> str:
    """The `encode` that compiles the input as this `verify` did."""
    words = ["pcg-viper", "encode", str(args.path), *args.functions, "-o", "silver"]
    switches = ("despite_borrow_errors", "polonius", "unwind", "locked")
    options = inputs.options(args)
    words += [f"--{name.replace('_', '-')}" for name in switches if getattr(options, name)]
    words += [f"--check={args.check}"] * options.values + ["--no-infer"] * args.no_infer
    words += ["--no-shortcuts"] * args.no_shortcuts
    words += options.cargo_flags()
    words += [f"--rustc={args.rustc}"] if args.rustc else []
    words += [f"--edition={args.edition}"] if args.edition != "2021" else []
    return shlex.join(words)

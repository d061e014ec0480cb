"""`pcg-viper encode`: Silver on standard output, or a file for each function. Needs no JVM."""

from __future__ import annotations

import hashlib
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from pcg.errors import InputError
from viper_encoder.cli import inputs
from viper_encoder.cli.output import print_note, write_file
from viper_encoder.pipeline import Translation, translate_all
from viper_encoder.pipeline.files import file_name, values_file_name
from viper_encoder.report import terminal
from viper_encoder.report.progress import Progress
from viper_encoder.report.rows import Row, exit_code
from viper_encoder.report.style import style_for
from viper_encoder.silver.link import link
from viper_encoder.silver.unit import Unit

_SEAL = b"\n// Written by pcg-viper, which replaces this file only while it is unedited: "


def run(args: Namespace) -> int:
    if inputs.is_silver(args.path):
        raise InputError(f"{args.path} is Silver already. Pass it to `verify` or `inspect`.")
    settings = inputs.settings(args)
    goal = inputs.goal(args)
    units: dict[int, list[tuple[str, Unit]]] = {}
    refused: dict[int, Row] = {}
    with inputs.load_crate(args) as crate:
        functions = inputs.select(crate, args)
        with (
            Progress("encoding", len(functions), sys.stderr) as progress,
            translate_all(functions, settings.jobs, settings.timeout, goal) as translations,
        ):
            for index, translation in translations:
                if translation.proof:
                    units[index] = list(_named_units(translation))
                else:
                    refused[index] = translation.row
                progress.advance(problem=translation.proof is None)

    named = [each for index in sorted(units) for each in units[index]]
    if args.output:
        _write_files(args.output, named)
    elif named:
        # A Silver file is UTF-8, whatever the locale.
        sys.stdout.buffer.write(link(unit for _, unit in named).text.encode(errors="replace"))
        sys.stdout.buffer.flush()
    for index in sorted(refused):
        for line in terminal.status_lines(refused[index], style_for(sys.stderr)):
            print(line, file=sys.stderr)
    return exit_code(refused.values())


def _named_units(translation: Translation) -> Iterator[tuple[str, Unit]]:
    """Each with the name of its file."""
    if translation.proof:
        yield file_name(translation.row.name), translation.proof.unit
    if translation.values and translation.values.proof:
        yield values_file_name(translation.row.name), translation.values.proof.unit


def _write_files(folder: Path, named: Sequence[tuple[str, Unit]]) -> None:
    files: dict[str, tuple[Path, Unit]] = {}
    for name, unit in named:
        path, copy = folder / name, 1
        # Some file systems take `parse.vpr` and `Parse.vpr` for one file.
        while path.name.casefold() in files:
            copy += 1
            path = (folder / name).with_suffix(f".{copy}.vpr")
        files[path.name.casefold()] = (path, unit)
    for path, _ in files.values():
        if path.exists() and not (path.is_file() and _is_sealed(path.read_bytes())):
            raise InputError(
                f"{path} was edited, or is not from `encode`, so nothing was written. "
                "Move or delete it, or choose another folder."
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create {folder}: {error.strerror}. Choose another.") from error
    for path, unit in files.values():
        write_file(path, _sealed(link([unit]).text.encode(errors="replace")).decode())
    print_note(f"wrote {len(files)} file{'s' * (len(files) != 1)} to {folder}")


def _sealed(content: bytes) -> bytes:
    return content + _SEAL + hashlib.sha256(content).hexdigest()[:12].encode() + b"\n"


def _is_sealed(content: bytes) -> bool:
    return content == _sealed(content.rpartition(_SEAL)[0])

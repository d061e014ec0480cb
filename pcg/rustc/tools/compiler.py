"""Runs rustc on one crate, to check it and to dump each body as the borrow checker saw it."""

from __future__ import annotations

import json
import os
import re
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from pcg.errors import InputError
from pcg.rustc.options import Options
from pcg.rustc.source import read_source
from pcg.rustc.tools.dump_filter import dump_flag
from pcg.rustc.tools.process import Invocation

TESTED_COMPILERS = "1.95, 1.96 and the 1.97 nightly"
_TESTED = re.compile(r"rustc 1\.(?:9[56]\.\d+|97\.0-nightly)(?: |$)")
SUFFIX = ".nll.0.mir"
UNPROMOTED_SUFFIX = ".PromoteTemps.before.mir"
"""A body from before rustc moves constants out of it. Those have no dump of their own."""
DUMP_FLAGS = (
    "-Zverbose-internals",
    "-Ztrim-diagnostic-paths=no",
    "-Zspan-free-formats",
    "-Zdump-mir-exclude-pass-number",
)
# Bounds such as `T: 'static` (E0309 to E0311) are absent from the dump, so no proof could fail.
_BORROW_ERRORS = re.compile(r"E0(?:373|38[1-4]|499|50\d|510|515|521|524|59[4-7]|62[16]|71[236])")
_LIBRARY = re.compile(r"(?:lib)?(\w+)(-\w+)?\.(?:rmeta|rlib|so|dylib|dll)")
_UNCODED_BORROW_ERROR = re.compile(
    r"lifetime may not live long enough|captured variable cannot escape"
)


@frozen
class Compilation:
    dumps: Path
    files: tuple[str, ...]
    """What the compiler read, under the paths that it prints. The crate's root is first."""
    crates: tuple[str, ...]
    """The name of each other crate that it loaded. Two versions of one are listed twice."""
    compiler: str
    pointer_bits: int
    splits_a_destructor: bool
    """Whether some body moves a part out of a value that implements `Drop`."""


def without_lints(invocation: Invocation) -> Invocation:
    """Lints cannot make a program unsafe, so `#![deny(warnings)]` must not stop the run."""
    if any(argument.startswith("--cap-lints") for argument in invocation.arguments):
        return invocation
    return evolve(invocation, arguments=(*invocation.arguments, "--cap-lints=allow"))


def compile_crate(
    invocation: Invocation, scratch: Path, options: Options, paths: Sequence[str]
) -> Compilation:
    """`paths` are the `wanted_paths`."""
    dumps = scratch / "mir"
    invocation = without_lints(invocation)
    checking = ("--emit=metadata", f"--out-dir={scratch}", *["-Zpolonius"] * options.polonius)
    # `-O` would remove the checks whose success `--check all` is to prove.
    with_values = (
        dump_flag(("nll", "PromoteTemps"), paths),
        "-Zmir-include-spans=on",
        "-Coverflow-checks=on",
    )
    without_values = (dump_flag(("nll",), paths), "-Zdump-mir-exclude-alloc-bytes")
    with ThreadPoolExecutor(1) as pool:
        about = pool.submit(_about, invocation)
        checked = invocation.run(
            *checking,
            *DUMP_FLAGS,
            *(with_values if options.values else without_values),
            f"-Zdump-mir-dir={dumps}",
            "--emit=dep-info",
            "-Zbinary-dep-depinfo",
            "--error-format=json",
        )
    compiler, pointer_bits = about.result()
    errors = _errors(checked.stderr)
    if checked.returncode != 0:
        only_borrows = bool(errors) and all(map(_is_borrow_error, errors))
        if not (options.despite_borrow_errors and only_borrows):
            plain = invocation.run(*checking)
            _check_encodings(plain.stderr, invocation.folder)
            raise _refusal(plain, checked, compiler, only_borrows)
    dependencies = next(scratch.glob("*.d"), None)
    if dependencies is None:
        raise unusable(compiler or invocation.rustc, checked.stderr)
    read = read_dependencies(dependencies)
    files = tuple(file for file in read if not _LIBRARY.fullmatch(Path(file).name))
    splits = any(error["code"] and error["code"]["code"] == "E0509" for error in errors)
    return Compilation(dumps, files, _crates(read), compiler, pointer_bits, splits)


def _about(invocation: Invocation) -> tuple[str, int]:
    """The compiler's version, and the width of its target's pointers."""
    width = re.search(r'target_pointer_width="(\d+)"', invocation.run("--print=cfg").stdout)
    return invocation.run("--version").stdout.strip(), int(width[1]) if width else 64


def _crates(files: tuple[str, ...]) -> tuple[str, ...]:
    """Of the crates that ship with rustc, std's private dependencies are in no user's types."""
    libraries = {
        (found[1], found[2], "rustlib" in Path(file).parts)
        for file in files
        if (found := _LIBRARY.fullmatch(Path(file).name))
    }
    public = ("std", "core", "alloc", "proc_macro", "test")
    return tuple(sorted(name for name, _, ships in libraries if name in public or not ships))


def _errors(output: str) -> list[dict[str, Any]]:
    messages = [json.loads(line) for line in output.split("\n") if line.startswith('{"$message')]
    return [
        message
        for message in messages
        if message.get("level", "").startswith("error")
        and not message["message"].startswith("aborting due to")
    ]


def _is_borrow_error(error: dict[str, Any]) -> bool:
    if error["code"]:
        return _BORROW_ERRORS.fullmatch(error["code"]["code"]) is not None
    return _UNCODED_BORROW_ERROR.match(error["message"]) is not None


def _check_encodings(output: str, folder: Path) -> None:
    """Name the cause if a module is not UTF-8, since rustc only lists the bytes."""
    for file in re.findall(r"^error: couldn't read `?(.*?)`?: .*valid UTF-8", output, re.MULTILINE):
        read_source(folder / file)


def _refusal(
    plain: subprocess.CompletedProcess[str],
    verbose: subprocess.CompletedProcess[str],
    compiler: str,
    only_borrows: bool,
) -> InputError:
    """The dump flags garble rustc's messages, so the user sees those of a plain run."""
    if plain.returncode == 0:
        reasons = "\n".join(error["message"] for error in _errors(verbose.stderr))
        return unusable(compiler, reasons or verbose.stderr)
    cure = "Fix the errors"
    if only_borrows:
        cure += ", or pass --despite-borrow-errors to let the proof find them"
    return InputError(f"rustc rejects this code. {cure}.\n\n{plain.stderr.strip()}")


def untested_note(compiler: str) -> str | None:
    """`compiler` is what `rustc --version` prints."""
    if _TESTED.match(compiler):
        return None
    return (
        f"{compiler or 'This rustc'} is untested, so its MIR may be misread. "
        f"The tested versions are {TESTED_COMPILERS}."
    )


def unusable(compiler: str, output: str) -> InputError:
    return InputError(
        f"{compiler} cannot dump this crate's MIR. Use a tested version: {TESTED_COMPILERS}."
        f"\n\n{output.strip()[:2000]}"
    )


def read_dependencies(path: Path) -> tuple[str, ...]:
    """In a Makefile from `--emit=dep-info`, each input has an empty rule of its own."""
    lines = os.fsdecode(path.read_bytes()).split("\n")
    return tuple(
        line[:-1].replace("\\ ", " ")
        for line in lines
        if line.endswith(":") and not line.startswith("# ")
    )

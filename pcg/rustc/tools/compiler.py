"""Runs rustc on one crate, for its NLL dumps and its macro-expanded source."""

from __future__ import annotations

import json
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from attrs import frozen

from pcg.errors import InputError
from pcg.rustc.dumps.context import TESTED_COMPILERS
from pcg.rustc.source import read_source
from pcg.rustc.tools.process import Invocation

_DUMP_FLAGS = (
    "-Zdump-mir=nll",
    "-Zverbose-internals",
    "-Ztrim-diagnostic-paths=no",
    "-Zspan-free-formats",
    "-Zdump-mir-exclude-pass-number",
    "-Zdump-mir-exclude-alloc-bytes",
)
# Bounds such as `T: 'static` (E0309 to E0311) are absent from the dump, so no proof could fail.
_BORROW_ERRORS = re.compile(r"E0(?:373|38[1-4]|499|50\d|510|515|521|524|59[4-7]|62[16]|71[236])")
_UNCODED_BORROW_ERROR = re.compile(
    r"lifetime may not live long enough|captured variable cannot escape"
)


@frozen
class Compilation:
    dumps: Path
    files: tuple[str, ...]
    """What the compiler read, under the paths that it prints. The crate's root is first."""
    expanded: str
    compiler: str
    pointer_bits: int


def compile_crate(
    invocation: Invocation, scratch: Path, despite_borrow_errors: bool
) -> Compilation:
    """Borrow check the crate. The runs that only expand macros or print facts go alongside."""
    dumps = scratch / "mir"
    # Lints cannot make a program unsafe, so `#![deny(warnings)]` must not stop the run.
    quiet = () if "--cap-lints" in invocation.arguments else ("--cap-lints", "allow")
    with ThreadPoolExecutor() as pool:
        expansion = pool.submit(
            invocation.run, *quiet, "-Zunpretty=expanded,identified", f"--out-dir={scratch}"
        )
        version = pool.submit(invocation.run, "--version")
        checked = invocation.run(
            *quiet,
            *_DUMP_FLAGS,
            f"-Zdump-mir-dir={dumps}",
            "--emit=metadata,dep-info",
            f"--out-dir={scratch}",
            "--error-format=json",
        )
        cross = any(argument.startswith("--target") for argument in invocation.arguments)
        configuration = invocation.run("--print=cfg").stdout if cross else ""
    compiler = version.result().stdout.strip()
    if checked.returncode != 0:
        errors = _errors(checked.stderr)
        only_borrows = bool(errors) and all(map(_is_borrow_error, errors))
        if not (despite_borrow_errors and only_borrows):
            plain = invocation.run(*quiet, "--emit=metadata", f"--out-dir={scratch}")
            _check_encodings(plain.stderr, invocation.folder)
            raise _refusal(plain, checked, compiler, only_borrows)
    dependencies = next(scratch.glob("*.d"), None)
    if expansion.result().returncode != 0 or dependencies is None:
        raise _unusable(compiler or invocation.rustc, expansion.result().stderr)
    width = re.search(r'target_pointer_width="(\d+)"', configuration)
    return Compilation(
        dumps,
        _read_dependencies(dependencies),
        expansion.result().stdout,
        compiler,
        int(width[1]) if width else 64,
    )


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
        return _unusable(compiler, reasons or verbose.stderr)
    cure = "Fix the errors"
    if only_borrows:
        cure += ", or pass --despite-borrow-errors to let the proof find them"
    return InputError(f"rustc rejects this code. {cure}.\n\n{plain.stderr.strip()}")


def _unusable(compiler: str, output: str) -> InputError:
    return InputError(
        f"{compiler} cannot dump this crate's MIR. Use a tested version: {TESTED_COMPILERS}."
        f"\n\n{output.strip()[:2000]}"
    )


def _read_dependencies(path: Path) -> tuple[str, ...]:
    """In a Makefile from `--emit=dep-info`, each input has an empty rule of its own."""
    lines = os.fsdecode(path.read_bytes()).split("\n")
    return tuple(
        line[:-1].replace("\\ ", " ")
        for line in lines
        if line.endswith(":") and not line.startswith("# ")
    )

"""Compiles other source in place of a crate's own, with its flags and dependencies."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import evolve

from pcg.rustc.tools.compiler import DUMP_FLAGS, SUFFIX, without_lints
from pcg.rustc.tools.process import Invocation

_TAKE_NO_VALUE = ("--test", "-O", "-g")


def dump_probes(invocation: Invocation, source: bytes, wanted: str, scratch: Path) -> list[str]:
    """The dump of each body with `wanted` in its path.

    Errors are expected. A body that has one has no dump.
    """
    root = _root_position(invocation)
    if root is None:
        return []
    with TemporaryDirectory(dir=scratch) as folder:
        file, arguments = Path(folder, "probes.rs"), list(invocation.arguments)
        file.write_bytes(source)
        arguments[root] = str(file)
        without_lints(evolve(invocation, arguments=tuple(arguments))).run(
            *DUMP_FLAGS,
            f"-Zdump-mir=nll & {wanted}",
            f"-Zdump-mir-dir={folder}",
            "-Zdump-mir-exclude-alloc-bytes",
            "--emit=metadata",
            f"--out-dir={folder}",
            "--error-format=short",
        )
        dumps = sorted(Path(folder).glob(f"*{SUFFIX}"))
        return [path.read_bytes().decode("utf-8", "replace") for path in dumps]


def _root_position(invocation: Invocation) -> int | None:
    """The crate's root file is the one argument that belongs to no option."""
    is_value = False
    for at, argument in enumerate(invocation.arguments):
        if not (is_value or argument.startswith(("-", "@"))):
            return at
        is_whole = "=" in argument if argument.startswith("--") else len(argument) > 2
        is_value = not (is_value or is_whole or argument in _TAKE_NO_VALUE)
    return None

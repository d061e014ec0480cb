"""Builds the stand-in for `prusti_contracts`, so that a Prusti program compiles as it is."""

from __future__ import annotations

import hashlib
import shutil
import zlib
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import evolve

from pcg.errors import InputError
from pcg.rustc.tools.cache import cache_folder
from pcg.rustc.tools.process import Invocation

CRATE = "prusti_contracts"
NOTE = "Prusti specifications were not checked: the proof covers memory safety only."

_MACROS = Path(__file__).with_name("macros.rs")
_CONTRACTS = Path(__file__).with_name("contracts.rs")


def with_stand_in(invocation: Invocation) -> Invocation:
    rustc = evolve(invocation, arguments=())
    identity = rustc.run("-vV").stdout.encode() + _MACROS.read_bytes() + _CONTRACTS.read_bytes()
    built = cache_folder("prusti") / hashlib.sha256(identity).hexdigest()[:16]
    if built.exists() and not (built / _checksum(built)).exists():
        shutil.rmtree(built, ignore_errors=True)
    if not built.exists():
        with TemporaryDirectory(dir=built.parent) as draft:
            _build(rustc, Path(draft, "out"))
            Path(draft, "out", _checksum(Path(draft, "out"))).touch()
            with suppress(OSError):  # Another run got there first.
                Path(draft, "out").rename(built)
    arguments = (*invocation.arguments, f"-L{built}", f"--extern={CRATE}")
    return evolve(invocation, arguments=arguments)


def _checksum(folder: Path) -> str:
    """The name of an empty file that vouches for the libraries beside it."""
    value = 0
    for library in sorted(folder.glob("*prusti*")):
        value = zlib.crc32(library.read_bytes(), value)
    return f"intact-{value:08x}"


def _build(rustc: Invocation, folder: Path) -> None:
    folder.mkdir()
    for source, *flags in (
        (_MACROS, "--crate-name=prusti_macros", "--crate-type=proc-macro"),
        (_CONTRACTS, f"--crate-name={CRATE}", "--crate-type=lib", "--extern=prusti_macros"),
    ):
        done = rustc.run(
            str(source), *map(str, flags), "--edition=2021", f"-L{folder}", f"--out-dir={folder}"
        )
        if done.returncode != 0:
            raise InputError(
                f"cannot build the stand-in for {CRATE}. Like any procedural macro, it needs a "
                f"linker: install a C compiler.\n\n{done.stderr.strip()}"
            )

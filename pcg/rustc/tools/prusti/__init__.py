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
from pcg.mir.markers import CRATE as CRATE
from pcg.rustc.tools.cache import cache_folder
from pcg.rustc.tools.process import Invocation

NOTE = (
    "Prusti specifications were not checked: the proof covers memory safety only. "
    "Pass --check contracts to check them."
)
CONFIGURATION = "--cfg=prusti"
"""Prusti sets it, so that `#[cfg_attr(prusti, requires(..))]` is a specification."""

_HERE = Path(__file__).parent
CONTRACTS = _HERE / "contracts.rs"


def with_stand_in(invocation: Invocation, *, checking: bool = False) -> Invocation:
    """Unless `checking`, the macros discard every specification."""
    built = build_stand_in(evolve(invocation, arguments=()), checking=checking)
    added = (f"-L{built}", f"--extern={CRATE}", *[CONFIGURATION] * checking)
    return evolve(invocation, arguments=(*invocation.arguments, *added))


def build_stand_in(rustc: Invocation, *, checking: bool) -> Path:
    """The folder with its two libraries."""
    macros = _HERE / ("checking/lib.rs" if checking else "discarding.rs")
    sources = [CONTRACTS, macros, *sorted((_HERE / "checking").glob("*.rs"))]
    identity = b"".join([rustc.run("-vV").stdout.encode(), *map(Path.read_bytes, sources)])
    built = cache_folder("prusti") / hashlib.sha256(identity).hexdigest()[:16]
    if built.exists() and not (built / _checksum(built)).exists():
        shutil.rmtree(built, ignore_errors=True)
    if not built.exists():
        with TemporaryDirectory(dir=built.parent) as draft:
            _build(rustc, macros, Path(draft, "out"))
            Path(draft, "out", _checksum(Path(draft, "out"))).touch()
            with suppress(OSError):  # Another run got there first.
                Path(draft, "out").rename(built)
    return built


def _checksum(folder: Path) -> str:
    """The name of an empty file that vouches for the libraries beside it."""
    value = 0
    for library in sorted(folder.glob("*prusti*")):
        value = zlib.crc32(library.read_bytes(), value)
    return f"intact-{value:08x}"


def _build(rustc: Invocation, macros: Path, folder: Path) -> None:
    folder.mkdir()
    for source, *flags in (
        (macros, "--crate-name=prusti_macros", "--crate-type=proc-macro"),
        (CONTRACTS, f"--crate-name={CRATE}", "--crate-type=lib", "--extern=prusti_macros"),
    ):
        done = rustc.run(
            str(source), *map(str, flags), "--edition=2021", f"-L{folder}", f"--out-dir={folder}"
        )
        if done.returncode != 0:
            raise InputError(
                f"cannot build the stand-in for {CRATE}. Like any procedural macro, it needs a "
                f"linker: install a C compiler.\n\n{done.stderr.strip()}"
            )

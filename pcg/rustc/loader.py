"""From a path to a `Crate`: find the rustc commands, run them and list the bodies."""

from __future__ import annotations

import os
import re
from pathlib import Path

from pcg.errors import InputError
from pcg.rustc.compilation import from_here
from pcg.rustc.crate import Crate
from pcg.rustc.options import Options
from pcg.rustc.parts import LoadedTarget, load_part, only_file
from pcg.rustc.source import read_source
from pcg.rustc.target import file_target
from pcg.rustc.tools import prusti
from pcg.rustc.tools.cache import Scratch
from pcg.rustc.tools.compiler import untested_note
from pcg.rustc.tools.errors import BuildError
from pcg.rustc.tools.process import Invocation

_DEFAULTS = Options()
_USES_PRUSTI = re.compile(rf"^(?:(?!//).)*?\b(?:crate {prusti.CRATE}\b|{prusti.CRATE}::)", re.M)


def load(path: str | Path, options: Options = _DEFAULTS) -> Crate:
    """Compile a `.rs` file, a cargo project's folder or its `Cargo.toml`. Raises `InputError`."""
    path = Path(path)
    if not os.path.exists(path):
        raise InputError(
            f"{path} does not exist. Give a .rs file, a crate's folder or a Cargo.toml."
        )
    if path.is_dir() and not os.path.exists(path / "Cargo.toml"):
        raise InputError(f"{path} holds no Cargo.toml. Give a crate's folder, or a .rs file.")
    if not path.is_dir() and path.suffix.lower() != ".rs" and path.name != "Cargo.toml":
        raise InputError(f"{path} is not Rust. Give a .rs file, a crate's folder or a Cargo.toml.")
    scratch = Scratch()
    try:
        if path.suffix.lower() == ".rs" and not path.is_dir():
            parts = [_load_file(path, options, scratch.folder)]
        else:
            from pcg.rustc.project import load_project  # A single file starts sooner without it.

            manifest = path / "Cargo.toml" if path.is_dir() else path
            parts = load_project(manifest, options, scratch.folder)
    except BaseException:
        scratch.remove()
        raise
    notes = [untested_note(parts[0].compiler), *(note for part in parts for note in part.notes)]
    return Crate(
        tuple(function for part in parts for function in part.functions),
        tuple(dict.fromkeys(file for part in parts for file in part.files)),
        parts[0].compiler,
        tuple(dict.fromkeys(filter(None, notes))),
        scratch,
        {function.name: part.target for part in parts for function in part.functions},
    )


def _load_file(path: Path, options: Options, scratch: Path) -> LoadedTarget:
    """Alone if it compiles alone, and otherwise as a module of the crate around it."""
    if not re.fullmatch(r"20\d\d", options.edition):
        raise InputError(f"`{options.edition}` is no edition. Use 2015, 2018, 2021 or 2024.")
    if options.needs_cargo:
        alone = InputError(
            f"packages, targets and features belong to a cargo project, but {path} is a single "
            "file. Give the project's folder, or leave those options out."
        )
    else:
        try:
            return _load_alone(path, options, scratch)
        except BuildError as error:
            alone = error

    manifest = _nearest(path, "Cargo.toml")
    try:
        if manifest:
            from pcg.rustc.project import load_module

            part = load_module(path, manifest, options, scratch)
        else:
            part = None if options.needs_cargo else _load_beside_root(path, options, scratch)
    except InputError as error:
        # A stray file near a broken crate has errors of its own, which say more.
        in_sources = manifest and path.resolve().is_relative_to(manifest.with_name("src"))
        if in_sources or options.needs_cargo or path.name in str(error):
            raise
        raise alone from None
    if part is None and manifest:
        alone.args = (
            f"{alone}\n\nNo crate of {from_here(manifest)} has this file as a module. "
            "If it is behind a feature, enable that with --features.",
        )
    if part is None:
        raise alone
    return part


def _load_beside_root(path: Path, options: Options, scratch: Path) -> LoadedTarget | None:
    """Without cargo, a crate's root is known only by its usual names."""
    root = _nearest(path, "lib.rs", "main.rs")
    if root is None or root == path.resolve():
        return None
    return only_file(_load_alone(from_here(root), options, scratch), path)


def _nearest(path: Path, *names: str) -> Path | None:
    candidates = (folder / name for folder in path.resolve().parents for name in names)
    return next(filter(os.path.isfile, candidates), None)


def _load_alone(path: Path, options: Options, scratch: Path) -> LoadedTarget:
    """A file with a `main` compiles as a library just as well."""
    text = "\n".join(read_source(path))
    arguments = (
        os.path.join(".", path) if str(path).startswith(("-", "@")) else str(path),
        f"--edition={options.edition}",
        "--crate-type=lib",
        # A file's name need not be an identifier.
        *(() if re.search(r"^\s*#!\[crate_name", text, re.M) else ("--crate-name=main",)),
    )
    invocation = Invocation(options.rustc or os.environ.get("RUSTC") or "rustc", arguments, Path())
    target = file_target(path, options.edition)
    if not (prusti.CRATE in text and _USES_PRUSTI.search(text)):
        try:
            return load_part(invocation, target, "", options, scratch)
        except InputError as error:  # Only a module beside the root may be using Prusti.
            if prusti.CRATE not in str(error):
                raise
    return load_part(
        prusti.with_stand_in(invocation, checking=options.values), target, "", options, scratch
    )

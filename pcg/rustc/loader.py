"""From a path to a `Crate`: find the rustc commands, run them and list the bodies."""

from __future__ import annotations

import os
import re
from pathlib import Path

from pcg.errors import InputError
from pcg.rustc.compilation import Loaded, from_here, load_crate
from pcg.rustc.crate import Crate
from pcg.rustc.options import Options
from pcg.rustc.source import read_source
from pcg.rustc.tools import prusti
from pcg.rustc.tools.cache import Scratch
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
    if not path.is_dir() and path.suffix != ".rs" and path.name != "Cargo.toml":
        raise InputError(f"{path} is not Rust. Give a .rs file, a crate's folder or a Cargo.toml.")
    scratch = Scratch()
    try:
        if path.suffix == ".rs" and not path.is_dir():
            loaded = _load_file(path, options, scratch.folder)
        else:
            manifest = path / "Cargo.toml" if path.is_dir() else path
            loaded = _load_project(manifest, options, scratch.folder)
    except BaseException:
        scratch.remove()
        raise
    files, notes = tuple(dict.fromkeys(loaded.files)), tuple(dict.fromkeys(loaded.notes))
    return Crate(tuple(loaded.functions), files, loaded.compiler, notes, scratch)


def _load_file(path: Path, options: Options, scratch: Path) -> Loaded:
    """A file with a `main` compiles as a library just as well."""
    if not re.fullmatch(r"20\d\d", options.edition):
        raise InputError(f"`{options.edition}` is no edition. Use 2015, 2018, 2021 or 2024.")
    if options.needs_cargo:
        raise InputError(
            f"packages, targets and features belong to a cargo project, but {path} is a single "
            "file. Give the project's folder, or leave those options out."
        )
    text = "\n".join(read_source(path))
    arguments = (
        os.path.join(".", path) if str(path).startswith(("-", "@")) else str(path),
        f"--edition={options.edition}",
        "--crate-type=lib",
        # A file's name need not be an identifier.
        *(() if re.search(r"^\s*#!\[crate_name", text, re.M) else ("--crate-name=main",)),
    )
    invocation = Invocation(options.rustc or os.environ.get("RUSTC") or "rustc", arguments, Path())
    if not (prusti.CRATE in text and _USES_PRUSTI.search(text)):
        try:
            return load_crate(invocation, "", options, scratch)
        except InputError as error:  # Only a module beside the root may be using Prusti.
            if prusti.CRATE not in str(error):
                raise
    return load_crate(prusti.with_stand_in(invocation), "", options, scratch)


def _load_project(manifest: Path, options: Options, scratch: Path) -> Loaded:
    from pcg.rustc.tools.cargo import cargo_invocation, open_project  # A single file starts sooner.

    project = open_project(manifest, options, scratch)
    libraries = {target.name for target in project.targets if not target.is_binary}
    crates, notes, prefixes = [], [], set()
    for target in project.targets:
        prefix = (
            f"{target.name}(bin)" if target.is_binary and target.name in libraries else target.name
        )
        while prefix in prefixes:  # Binaries of different packages may share a name.
            prefix += "'"
        prefixes.add(prefix)
        if invocation := cargo_invocation(project, target):
            prefix = f"{prefix}::" if len(project.targets) > 1 else ""
            crates.append(load_crate(invocation, prefix, options, scratch))
        else:
            notes.append(f"The binary `{target.name}` was left out: it needs more features.")
    if not crates:
        raise InputError(f"{' '.join(notes)} Turn them on with --features or --all-features.")
    return Loaded(
        [function for crate in crates for function in crate.functions],
        [*(file for crate in crates for file in crate.files), *map(from_here, project.files)],
        crates[0].compiler,
        [*(note for crate in crates for note in crate.notes), *notes],
    )

"""Asks cargo for the rustc command of each chosen crate, without touching the user's tree.

cargo builds the dependencies in the cache. When it reaches a chosen crate, a wrapper records the
command and stops it, so that this crate is compiled afresh, and only once, on every run.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from attrs import frozen

from pcg.errors import InputError
from pcg.rustc.options import Options
from pcg.rustc.tools.cache import cache_folder
from pcg.rustc.tools.process import Invocation, run_tool
from pcg.rustc.tools.targets import Target, choose_targets

_MARKER = "--cfg=pcg_viper_record"
_WRAPPER = f"""#!/bin/sh
case " $* " in *" {_MARKER} "*)
    exec "$PCG_VIPER_PYTHON" -ISc 'import json, os, sys
with open(os.environ["PCG_VIPER_RECORD"], "w") as record:
    json.dump([sys.argv[1:], os.getcwd(), dict(os.environ)], record)
sys.exit(1)' "$@"
esac
exec "$@"
"""
_OUTPUT_OPTIONS = re.compile(
    r"--(?:emit|out-dir|error-format|json|color|diagnostic-width|remap-path-prefix)\b"
    rf"|-C ?(?:incremental|extra-filename)=|{_MARKER}"
)
_TAKES_VALUE = ("-C", "--out-dir", "--emit", "--remap-path-prefix", "--color")


@frozen
class Project:
    manifest: Path
    root: Path
    """The workspace's folder."""
    targets: tuple[Target, ...]
    options: Options
    command: tuple[str, ...]
    """cargo, with the options that keep it from writing a lock file into the project."""
    environment: dict[str, str]
    scratch: Path

    @property
    def files(self) -> Iterator[Path]:
        """What steers the build, besides the Rust that rustc reads."""
        candidates = [self.manifest, self.root / "Cargo.toml", self.root / "Cargo.lock"]
        candidates += [file for target in self.targets for file in target.files]
        return (file for file in candidates if file.exists())


def open_project(manifest: Path, options: Options, scratch: Path) -> Project:
    manifest = manifest.resolve()
    environment = dict(os.environ)
    if options.rustc:
        found = shutil.which(options.rustc)
        environment["RUSTC"] = os.path.abspath(found) if found else options.rustc
    # cargo runs in the project's folder, where it finds the toolchain file and the config.
    listing = [
        "cargo",
        "metadata",
        "--no-deps",
        "--format-version=1",
        f"--manifest-path={manifest}",
    ]
    listed = run_tool(listing, manifest.parent, environment)
    if listed.returncode != 0:
        raise InputError(
            f"cargo cannot read {manifest}. Fix the errors.\n\n{listed.stderr.strip()}"
        )
    metadata: dict[str, Any] = json.loads(listed.stdout)
    root = Path(metadata["workspace_root"])

    build = cache_folder("cargo", hashlib.sha256(os.fsencode(root)).hexdigest()[:16])
    environment |= {
        "CARGO_TARGET_DIR": str(build),
        "CARGO_BUILD_BUILD_DIR": str(build),
        "CARGO_INCREMENTAL": "0",
        "RUSTC_WRAPPER": str(_install_wrapper()),
        "RUSTC_WORKSPACE_WRAPPER": "",
        "PCG_VIPER_PYTHON": sys.executable,
        "PCG_VIPER_RECORD": str(scratch / "command.json"),
    }
    for lock in (build / "Cargo.lock", root / "Cargo.lock"):
        if lock.exists():
            shutil.copyfile(lock, scratch / "Cargo.lock")
    version = run_tool(["cargo", "--version"], manifest.parent, environment).stdout
    flags, variables = _lock_file_settings(version, scratch / "Cargo.lock")
    targets = choose_targets(metadata, options)
    command = ("cargo", "rustc", *flags)
    return Project(manifest, root, targets, options, command, environment | variables, scratch)


def _lock_file_settings(version: str, lock: Path) -> tuple[list[str], dict[str, str]]:
    """Point cargo at a copy of the lock file or, if it is too old for that, forbid any change."""
    found = re.match(r"cargo 1\.(\d+)", version)
    minor = int(found[1]) if found else 0
    if minor < 95:
        return ["--locked"], {}
    variables = {"CARGO_RESOLVER_LOCKFILE_PATH": str(lock)}
    if minor >= 97:
        return [], variables
    # Only cargo may see the unlocked compiler, or build scripts would enable nightly features.
    own = json.dumps(os.environ.get("RUSTC_BOOTSTRAP", "0"))
    hidden = [f"--config=env.RUSTC_BOOTSTRAP.{each}" for each in (f"value={own}", "force=true")]
    return ["-Zlockfile-path", *hidden], variables | {"RUSTC_BOOTSTRAP": "1"}


def _install_wrapper() -> Path:
    wrapper = cache_folder("cargo") / f"rustc-{hashlib.sha256(_WRAPPER.encode()).hexdigest()[:8]}"
    if not os.access(wrapper, os.X_OK) or wrapper.read_text(encoding="utf-8") != _WRAPPER:
        draft = wrapper.with_suffix(f".{os.getpid()}")
        draft.write_text(_WRAPPER, encoding="utf-8")
        draft.chmod(0o755)
        draft.replace(wrapper)
    return wrapper


def cargo_invocation(project: Project, target: Target) -> Invocation | None:
    """None for a binary that was not asked for by name and needs features that are off."""
    record = Path(project.environment["PCG_VIPER_RECORD"])
    record.unlink(missing_ok=True)
    command = [
        *project.command,
        f"--manifest-path={project.manifest}",
        "--profile=check",
        "--color=never",
        "--quiet",
        *target.flags,
        *("--", _MARKER),
    ]
    done = run_tool(command, project.manifest.parent, project.environment)
    if not record.exists():
        if "requires the features" in done.stderr and not project.options.bin:
            return None
        raise InputError(
            f"cargo cannot build what `{target.name}` needs. Make `cargo check` pass first."
            f"\n\n{done.stderr.strip()}"
        )
    _keep_lock_file(project)
    (rustc, *arguments), folder, environment = json.loads(record.read_text(encoding="utf-8"))
    record.unlink()
    environment.pop("CARGO_MAKEFLAGS", None)  # Its job server ended with cargo.
    return Invocation(rustc, tuple(_without_output_options(arguments)), Path(folder), environment)


def _keep_lock_file(project: Project) -> None:
    """A project without a lock file gets the same versions next time, and needs no network."""
    lock = project.scratch / "Cargo.lock"
    if lock.exists():
        kept = Path(project.environment["CARGO_TARGET_DIR"], "Cargo.lock")
        shutil.copyfile(lock, kept.with_suffix(f".{os.getpid()}")).replace(kept)


def _without_output_options(arguments: list[str]) -> Iterator[str]:
    remaining = iter(arguments)
    for argument in remaining:
        option = [argument, next(remaining, "")] if argument in _TAKES_VALUE else [argument]
        if not _OUTPUT_OPTIONS.match(" ".join(option)):
            yield from option

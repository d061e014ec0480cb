"""Keeps cargo from writing a `Cargo.lock` into the user's project.

A lock file that is up to date needs only `--locked`. Otherwise cargo gets one in the build folder,
where it stays, so that the next run has the same versions and needs no network.
"""

from __future__ import annotations

import json
import os
import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from attrs import field, frozen

from pcg.rustc.tools.process import run_tool
from pcg.rustc.tools.workspace import Workspace

_UNSTABLE_SINCE, _STABLE_SINCE = 95, 97
"""The minor versions of cargo that brought `resolver.lockfile-path`."""
# Unlike RUSTC_BOOTSTRAP, it unlocks cargo alone: rustc and build scripts still see stable Rust.
_AS_NIGHTLY = {"__CARGO_TEST_CHANNEL_OVERRIDE_DO_NOT_USE_THIS": "nightly"}


@frozen
class Locking:
    """How to run cargo so that it leaves the project's lock file alone."""

    flags: tuple[str, ...] = ()
    variables: Mapping[str, str] = field(factory=dict)
    mirror: str = ""
    """If cargo is to see the project through links, what comes before each absolute path."""


AS_IT_IS = Locking(("--locked",))


def is_outdated(cargo_errors: str) -> bool:
    return "because --locked was passed" in cargo_errors or "but --locked was" in cargo_errors


def private_lock_file(workspace: Workspace) -> Locking:
    version = run_tool(["cargo", "--version"], workspace.manifest.parent, workspace.environment)
    found = re.match(r"cargo 1\.(\d+)", version.stdout)
    minor = int(found[1]) if found else 0
    lock = workspace.build_folder / "Cargo.lock"
    setting = f"--config=resolver.lockfile-path={toml_string(lock)}"
    if minor >= _STABLE_SINCE:
        locking = Locking((setting,))
    elif minor >= _UNSTABLE_SINCE and not _has_unstable_settings(workspace):
        locking = Locking((setting, "-Zlockfile-path"), _AS_NIGHTLY)
    else:
        locking = Locking(mirror=str(workspace.mirror))
        lock = _mirror(workspace.root, Path(locking.mirror)) / "Cargo.lock"
    with suppress(FileNotFoundError):
        draft = lock.with_suffix(f".{os.getpid()}")
        shutil.copyfile(workspace.root / "Cargo.lock", draft).replace(lock)
    return locking


def toml_string(path: Path) -> str:
    return json.dumps(str(path), ensure_ascii=False)


def _has_unstable_settings(workspace: Workspace) -> bool:
    """Stable cargo ignores an `[unstable]` table, and would obey it once it was unlocked."""
    return any(name.startswith("CARGO_UNSTABLE_") for name in workspace.environment) or any(
        re.search(rb"""(?m)^[\s\["']*(?:unstable|include)\b""", file.read_bytes())
        for file in workspace.config_files()
    )


def _mirror(root: Path, top: Path) -> Path:
    """Rebuilds the folders down to `root` under `top`, and links all else in them to the original.

    Relative paths such as `../shared` then lead where they did, but the lock file is our own.
    """
    for folder in (*reversed(root.parents), root):
        copy = top / folder.relative_to(folder.anchor)
        copy.mkdir(exist_ok=True)
        own = "Cargo.lock" if folder == root else root.relative_to(folder).parts[0]
        with suppress(PermissionError):
            names, present = set(os.listdir(folder)) - {own}, set(os.listdir(copy)) - {own}
            for name in names - present:
                with suppress(FileExistsError):  # Another run got there first.
                    (copy / name).symlink_to(folder / name)
            for name in present - names:
                if (copy / name).is_symlink():
                    (copy / name).unlink(missing_ok=True)
    return copy

"""Runs `cargo check` once, to learn the rustc command of each crate that it checks.

cargo builds in the cache, never in the user's tree, and calls rustc through `wrapper.py`. A chosen
crate that no other needs is only recorded, as the front end is about to compile it anyway.
"""

from __future__ import annotations

import ast
import hashlib
import marshal
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from attrs import asdict, frozen

from pcg.errors import InputError
from pcg.rustc.options import Options
from pcg.rustc.target import Target, with_artifacts
from pcg.rustc.tools import freshness, lock_file, prusti, wrapper
from pcg.rustc.tools.cache import cache_folder
from pcg.rustc.tools.errors import BuildError, is_error, json_lines
from pcg.rustc.tools.process import Invocation, run_tool
from pcg.rustc.tools.targets import CargoUnit, advice, libraries_are_needed
from pcg.rustc.tools.workspace import Json, Workspace, cargo_path

_OUTPUT_OPTIONS = re.compile(
    r"--(?:emit|out-dir|error-format|json|color|diagnostic-width|remap-path-\w+|cap-lints)\b"
    r"|-C ?(?:incremental|extra-filename)="
)
_TAKES_VALUE = ("-C", "--out-dir", "--emit", "--remap-path-prefix", "--color", "--cap-lints")
_LONGEST_SHEBANG = 127
_DAMAGE = re.compile(r"E0786|is damaged|Exec format error|file too short|invalid ELF header")

_Result = TypeVar("_Result")


@frozen
class Plan:
    """What the wrapper is to do in one run."""

    environment: dict[bytes, bytes]
    """That of cargo itself."""
    libraries_are_needed: bool
    """Whether the chosen libraries must be compiled, for the sake of crates that use them."""
    despite_errors: bool
    """Whether cargo is to go on when one of them does not compile."""
    stand_in: tuple[str, ...]
    """The source that replaces `prusti-contracts`, and the folder of its macros. Or nothing."""
    receipts: str
    """The folder for those of local crates."""
    downloads: tuple[str, ...]
    """The folders of the packages that are not local, and so never change."""


class ProjectError(BuildError):
    """Also says where the cure may be, and tells an editor which packages have no errors."""

    def __init__(self, error: BuildError, workspace: Workspace, packages: Sequence[Target]) -> None:
        super().__init__(str(error), lambda: with_artifacts(error.messages(), packages))
        self.files = freshness.local_files(workspace)


def mending_damage(workspace: Workspace, task: Callable[[], _Result]) -> _Result:
    """Builds afresh and tries once more if the task trips over a damaged build folder.

    cargo trusts a file's time, so it would find the same damaged crate fresh for ever.
    """
    try:
        return task()
    except InputError as error:
        if not (_DAMAGE.search(str(error)) and str(workspace.build_folder) in str(error)):
            raise
    for entry in workspace.build_folder.iterdir():
        if entry.is_dir():  # The lock file stays.
            shutil.rmtree(entry, ignore_errors=True)
    return task()


def check(workspace: Workspace, options: Options, scratch: Path) -> list[CargoUnit]:
    """Every crate that `cargo check` checks, dependencies included, in no fixed order."""
    if sys.platform == "win32":
        raise InputError("cargo projects cannot be loaded on Windows. Run pcg-viper under WSL.")
    locking, done = lock_file.AS_IT_IS, None
    with freshness.by_contents(workspace) as messages:
        if options.locked or (workspace.root / "Cargo.lock").exists():
            done = _run_cargo(workspace, options, locking, scratch)
        if done is None or (lock_file.is_outdated(done.stderr) and not options.locked):
            locking = lock_file.private_lock_file(workspace)
            done = _run_cargo(workspace, options, locking, scratch)
        messages += json_lines(done.stdout)
    packages = _local_packages(workspace, messages)
    if done.returncode != 0:
        raise ProjectError(_failure(workspace, options, messages, done.stderr), workspace, packages)
    artifacts = (each for each in messages if each.get("reason") == "compiler-artifact")
    # A crate with other files was built in full, for a build script or a macro.
    checked = (a for a in artifacts if [Path(f).suffix for f in a["filenames"]] == [".rmeta"])
    return [_unit(artifact, workspace, locking.mirror, packages) for artifact in checked]


def _run_cargo(
    workspace: Workspace, options: Options, locking: lock_file.Locking, scratch: Path
) -> subprocess.CompletedProcess[str]:
    plan_file, build = scratch / "plan", workspace.build_folder
    environment = {
        **workspace.environment,
        **locking.variables,
        "CARGO_INCREMENTAL": "0",
        "RUSTC_WRAPPER": str(_install_wrapper()),
        "RUSTC_WORKSPACE_WRAPPER": "",
        "PCG_VIPER_PYTHON": sys.executable,
        wrapper.PLAN_VARIABLE: str(plan_file),
    }
    plan = Plan(
        {os.fsencode(name): os.fsencode(value) for name, value in environment.items()},
        libraries_are_needed(workspace, options),
        options.despite_borrow_errors,
        (str(prusti.CONTRACTS), str(workspace.stand_in)) if workspace.stand_in else (),
        str(freshness.receipt_folder(workspace)),
        tuple(f"{workspace.cargo_home / name}{os.sep}" for name in ("registry", "git")),
    )
    plan_file.write_bytes(marshal.dumps(asdict(plan)))
    command = [
        *("cargo", "check", "--message-format=json", "--color=never", "--quiet"),
        f"--manifest-path={locking.mirror}{workspace.manifest}",
        f"--target-dir={build}",
        f"--config=build.build-dir={lock_file.toml_string(build)}",
        *locking.flags,
        *options.cargo_flags(),
    ]
    done = run_tool(command, workspace.manifest.parent, environment)
    if locking.mirror:
        done.stdout, done.stderr = (
            output.replace(locking.mirror, "") for output in (done.stdout, done.stderr)
        )
    return done


def _failure(workspace: Workspace, options: Options, messages: list[Json], said: str) -> BuildError:
    errors = [
        message
        for message in messages
        if message.get("reason") == "compiler-message" and is_error(message["message"])
    ]
    shown = "".join(error["message"]["rendered"] or "" for error in errors) + said
    cure = advice(workspace, options, said)
    return BuildError(f"`cargo check` fails. {cure}\n\n{shown.strip()}", lambda: errors)


def _install_wrapper() -> Path:
    first = os.fsencode(f"#!{sys.executable} -IS\n")
    if len(first) > _LONGEST_SHEBANG or len(first.split()) > 2:
        first = b"#!/usr/bin/env -S ${PCG_VIPER_PYTHON} -IS\n"
    script = first + Path(wrapper.__file__).read_bytes()
    path = cache_folder("cargo") / f"rustc-{hashlib.sha256(script).hexdigest()[:8]}"
    if not os.access(path, os.X_OK) or path.read_bytes() != script:
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(script)
        draft.chmod(0o755)
        draft.replace(path)
    return path


def _local_packages(workspace: Workspace, messages: list[Json]) -> tuple[Target, ...]:
    """A target of each member, and of each path dependency that cargo came to."""
    found = [(m["id"], m["manifest_path"], t) for m in workspace.members for t in m["targets"][:1]]
    found += [
        (each["package_id"], each["manifest_path"], each["target"])
        for each in messages
        if each.get("reason") == "compiler-artifact" and "path+file:" in each["package_id"]
    ]
    return tuple({each[0]: Target(*each, workspace.root) for each in found}.values())


def _unit(
    artifact: Json, workspace: Workspace, mirror: str, packages: tuple[Target, ...]
) -> CargoUnit:
    metadata = cargo_path(artifact["filenames"][0])
    described = (artifact["package_id"], artifact["manifest_path"], artifact["target"])
    target = Target(*described, workspace.root, packages)
    invocation = _read_record(metadata, workspace.environment, mirror)
    return CargoUnit(target, artifact["profile"]["test"], invocation, metadata)


def _read_record(metadata: Path, inherited: Mapping[str, str], mirror: str) -> Invocation:
    def text(recorded: bytes) -> str:
        return os.fsdecode(recorded).replace(mirror, "")

    try:
        record = Path(f"{metadata}{wrapper.RECORD_SUFFIX}").read_text(encoding="ascii")
        command, folder, added = ast.literal_eval(record)
        rustc, *arguments = map(text, command)
        environment = {**inherited, **{text(name): text(value) for name, value in added.items()}}
    except (OSError, ValueError, SyntaxError, TypeError) as error:
        raise InputError(f"the record of {metadata} is damaged. Delete its folder.") from error
    environment.pop("CARGO_MAKEFLAGS", None)  # Its job server ended with cargo.
    kept = tuple(_without_output_options(arguments))
    return Invocation(rustc, kept, Path(text(folder)), environment)


def _without_output_options(arguments: list[str]) -> Iterator[str]:
    remaining = iter(arguments)
    for argument in remaining:
        option = [argument, next(remaining, "")] if argument in _TAKES_VALUE else [argument]
        if not _OUTPUT_OPTIONS.match(" ".join(option)):
            yield from option

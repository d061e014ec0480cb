"""What cargo knows of a project before it builds anything."""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from attrs import frozen

from pcg.errors import InputError
from pcg.rustc.options import Options
from pcg.rustc.tools.cache import cache_folder
from pcg.rustc.tools.process import Invocation, run_tool
from pcg.rustc.tools.prusti import build_stand_in

Json = dict[str, Any]

_BUILD_FORMAT = b"3"
"""Changes whenever the wrapper leaves something else in the build folder."""


@frozen
class Workspace:
    manifest: Path
    """The one that the user named. cargo runs in its folder, for the config and toolchain there."""
    root: Path
    members: tuple[Json, ...]
    """As `cargo metadata` describes them."""
    default_members: tuple[str, ...]
    environment: Mapping[str, str]
    stand_in: Path | None = None
    """The macros that keep Prusti's specifications, if there are any to be checked."""

    @property
    def build_folder(self) -> Path:
        macros = os.fsencode(self.stand_in or "")
        key = hashlib.sha256(_BUILD_FORMAT + os.fsencode(self.root) + macros).hexdigest()[:16]
        return cache_folder("cargo", key)

    @property
    def cargo_home(self) -> Path:
        home = self.environment.get("CARGO_HOME") or os.path.expanduser("~/.cargo")
        return self.manifest.parent / home

    @property
    def mirror(self) -> Path:
        """Where cargo sees the file system through links, if `lock_file.py` has to arrange that."""
        return self.build_folder / "mirror"

    def config_files(self) -> Iterator[Path]:
        folders = (*(folder / ".cargo" for folder in self.manifest.parents), self.cargo_home)
        files = (folder / name for folder in folders for name in ("config.toml", "config"))
        return filter(os.path.isfile, files)

    def chosen_members(self, options: Options) -> list[Json]:
        if options.workspace:
            return [each for each in self.members if not _named(options.exclude, each)]
        if not options.packages:
            return [each for each in self.members if each["id"] in self.default_members]
        named = (m for spec in options.packages for m in self.members if _named((spec,), m))
        return list({member["id"]: member for member in named}.values())

    def chosen_dependencies(self, options: Options) -> list[str]:
        """The values of `-p` that name no member."""
        specs = () if options.workspace else dict.fromkeys(options.packages)
        return [s for s in specs if not any(_named((s,), member) for member in self.members)]


def open_workspace(manifest: Path, options: Options) -> Workspace:
    manifest = manifest.parent.resolve() / manifest.name
    environment = dict(os.environ)
    if options.rustc:
        found = shutil.which(options.rustc)
        environment["RUSTC"] = os.path.abspath(found) if found else options.rustc
    listing = ["cargo", "metadata", "--no-deps", "--format-version=1"]
    listed = run_tool([*listing, f"--manifest-path={manifest}"], manifest.parent, environment)
    if listed.returncode != 0:
        raise InputError(
            f"cargo cannot read {manifest}. Fix the errors.\n\n{listed.stderr.strip()}"
        )
    metadata: Json = json.loads(listed.stdout)
    defaults = metadata.get("workspace_default_members") or metadata["workspace_members"]
    root = cargo_path(metadata["workspace_root"])
    members, stand_in = tuple(metadata["packages"]), None
    used = (dependency["name"] for member in members for dependency in member["dependencies"])
    if options.values and "prusti-contracts" in used:
        rustc = Invocation(environment.get("RUSTC") or "rustc", (), manifest.parent, environment)
        stand_in = build_stand_in(rustc, checking=True)
    return Workspace(manifest, root, members, tuple(defaults), environment, stand_in)


def cargo_path(text: str) -> Path:
    """cargo's JSON is UTF-8, whatever the locale says of file names."""
    return Path(os.fsdecode(text.encode()))


def spec_matches(spec: str, package_id: str) -> bool:
    """Whether a value of `-p` names a package: `name`, `na*`, `name@1.2` or `URL#name@1.2.3`."""
    wanted_source, wanted_name, wanted_version = _split_spec(spec)
    source, name, version = _split_spec(package_id)
    return (
        source.endswith(wanted_source)
        and fnmatchcase(name, wanted_name)
        and (not wanted_version or bool(re.match(rf"{re.escape(wanted_version)}\b", version)))
    )


def _named(specs: tuple[str, ...], member: Json) -> bool:
    return any(spec_matches(spec, member["id"]) for spec in specs)


def _split_spec(spec: str) -> tuple[str, str, str]:
    """The source, name and version. A URL may leave out a name that is its last segment."""
    source, _, rest = spec.partition("#") if "://" in spec else ("", "", spec)
    name, _, version = rest.replace(":", "@").partition("@")
    if source and not version and (not name or name[0].isdigit()):
        name, version = source.partition("?")[0].rpartition("/")[2], name
    return source, name, version

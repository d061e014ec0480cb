"""Chooses the crates of a cargo workspace that the options ask for, as `cargo check` would."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from attrs import frozen

from pcg.errors import InputError
from pcg.rustc.options import Options

Json = dict[str, Any]

_OTHER_KINDS = {"bin", "test", "bench", "example", "custom-build"}


@frozen
class Target:
    """One crate: a package's library or one of its binaries."""

    name: str
    is_binary: bool
    flags: tuple[str, ...]
    """Select it for `cargo rustc`."""
    files: tuple[Path, ...] = ()
    """Its manifest and build script."""


def choose_targets(metadata: Json, options: Options) -> tuple[Target, ...]:
    members = {package["name"]: package for package in metadata["packages"]}
    defaults = metadata.get("workspace_default_members") or metadata["workspace_members"]
    if options.workspace:
        chosen = list(members)
    else:
        chosen = list(dict.fromkeys(options.packages)) or [
            name for name, package in members.items() if package["id"] in defaults
        ]
    features = [name for listed in options.features for name in re.split(r"[\s,]+", listed) if name]
    packages = [members[name] for name in chosen if name in members]
    for feature in features:
        if not any(_own_name(feature, package) for package in packages):
            known = sorted({name for package in packages for name in package["features"]})
            raise InputError(
                f"no chosen package of the workspace has the feature `{feature}`. "
                f"The features are: {', '.join(known) or 'none'}."
            )

    targets: list[Target] = []
    for name in chosen:
        if name in members:
            targets += _member_targets(members[name], features, options)
        elif not options.bin:  # A dependency gets the features that the workspace asks of it.
            crate = name.partition("@")[0].replace("-", "_")
            targets.append(Target(crate, False, (f"--package={name}", "--lib")))
    if not targets:
        wanted = f"binary `{options.bin}`" if options.bin else "library"
        present = [t["name"] for p in packages for t in p["targets"] if t["kind"] == ["bin"]]
        raise InputError(
            f"the chosen packages have no {wanted}. Their binaries are: "
            f"{', '.join(present) or 'none'}. Choose one with --bin, or another package with -p."
        )
    return tuple(targets)


def _member_targets(package: Json, features: list[str], options: Options) -> Iterator[Target]:
    flags = [f"--package={package['id']}"]
    flags += [f"--features={own}" for name in features if (own := _own_name(name, package))]
    flags += ["--all-features"] * options.all_features
    flags += ["--no-default-features"] * options.no_default_features
    scripts = [t["src_path"] for t in package["targets"] if t["kind"] == ["custom-build"]]
    files = tuple(map(Path, [package["manifest_path"], *scripts]))
    everything = not options.lib and not options.bin
    for target in package["targets"]:
        name = target["name"]
        if not _OTHER_KINDS.intersection(target["kind"]) and (everything or options.lib):
            yield Target(name.replace("-", "_"), False, (*flags, "--lib"), files)
        elif target["kind"] == ["bin"] and (everything or options.bin == name):
            yield Target(name.replace("-", "_"), True, (*flags, f"--bin={name}"), files)


def _own_name(feature: str, package: Json) -> str | None:
    """How a package spells a feature, if it has it. `dep/name` is a feature of a dependency."""
    owner, slash, name = feature.partition("/")
    if not slash or owner == package["name"]:
        name = name or feature
        return name if name in package["features"] else None
    dependencies = {each.get("rename") or each["name"] for each in package["dependencies"]}
    return feature if owner.removesuffix("?") in dependencies else None

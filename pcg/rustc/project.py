"""Loads the crates of a cargo project: those that `cargo check` chooses, or the one with a file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from attrs import evolve

from pcg.errors import InputError
from pcg.rustc.compilation import from_here
from pcg.rustc.options import Options
from pcg.rustc.parts import LoadedTarget, load_part, only_file
from pcg.rustc.tools import cargo, freshness, prusti, targets
from pcg.rustc.tools.errors import BuildError
from pcg.rustc.tools.targets import CargoUnit
from pcg.rustc.tools.workspace import Workspace, cargo_path, open_workspace


def load_project(manifest: Path, options: Options, scratch: Path) -> list[LoadedTarget]:
    workspace = open_workspace(manifest, options)
    return cargo.mending_damage(workspace, lambda: _load_chosen(workspace, options, scratch))


def load_module(file: Path, manifest: Path, options: Options, scratch: Path) -> LoadedTarget | None:
    """The functions of one file, from the first crate that has it. None if no crate does."""
    workspace = open_workspace(manifest, options)
    return cargo.mending_damage(workspace, lambda: _load_module(file, workspace, options, scratch))


def _load_chosen(workspace: Workspace, options: Options, scratch: Path) -> list[LoadedTarget]:
    units = cargo.check(workspace, options, scratch)
    chosen = targets.chosen_units(workspace, options, units)
    notes = list(targets.left_out(workspace, options, chosen))
    if not chosen:
        raise InputError(
            f"{' '.join(notes)} Turn them on with --features or --all-features."
            if notes
            else f"{workspace.manifest} has no target of the chosen kind. Try --all-targets."
        )
    is_alone = len(chosen) + len(notes) == 1
    parts, libraries = [], _SpecifiedLibraries(workspace, units, options, scratch)
    for unit, name in zip(chosen, targets.crate_names(chosen), strict=True):
        targets.require_libraries(unit, chosen)
        prefix = "" if is_alone else f"{name}::"
        specified = libraries.used_by(unit)
        parts.append(_load_unit(unit, workspace, prefix, options, scratch, specified))
    last = _with_project_files(parts.pop(), workspace, units)
    return [*parts, evolve(last, notes=(*last.notes, *notes))]


def _load_module(
    file: Path, workspace: Workspace, options: Options, scratch: Path
) -> LoadedTarget | None:
    attempts = [options]
    if not options.chooses_targets:
        attempts.append(evolve(options, all_targets=True))
    tried: set[Path] = set()
    for attempt in attempts:
        units = cargo.check(workspace, attempt, scratch)
        chosen = targets.chosen_units(workspace, attempt, units)
        for unit in sorted(chosen, key=lambda unit: -_nearness(file, unit)):
            if unit.metadata in tried or _is_root_of_another(file, unit, workspace):
                continue
            tried.add(unit.metadata)
            targets.require_libraries(unit, chosen)
            specified = _SpecifiedLibraries(workspace, units, attempt, scratch).used_by(unit)
            whole = _load_unit(unit, workspace, "", attempt, scratch, specified)
            if part := only_file(whole, file):
                return _with_project_files(part, workspace, units)
    return None


def _load_unit(
    unit: CargoUnit,
    workspace: Workspace,
    prefix: str,
    options: Options,
    scratch: Path,
    specified: Sequence[tuple[str, Path]] = (),
) -> LoadedTarget:
    try:
        return load_part(unit.invocation, unit.target, prefix, options, scratch, specified)
    except BuildError as error:
        raise cargo.ProjectError(error, workspace, unit.target.packages) from error


class _SpecifiedLibraries:
    """Loads the dependencies that use `prusti-contracts`, for their contracts, each once."""

    def __init__(
        self, workspace: Workspace, units: list[CargoUnit], options: Options, scratch: Path
    ) -> None:
        self._units = {unit.metadata.name: unit for unit in units} if workspace.stand_in else {}
        self._load = cache(
            lambda file: _load_unit(self._units[file], workspace, "", options, scratch)
        )

    def used_by(self, unit: CargoUnit) -> list[tuple[str, Path]]:
        """The name and the facts of each, however indirectly it is used."""
        files = list(self._dependencies(unit))
        for file in files:  # The list grows as it is walked.
            files += [each for each in self._dependencies(self._units[file]) if each not in files]
        return [
            (self._units[file].target.name.replace("-", "_"), self._load(file).facts)
            for file in files
            if prusti.CONFIGURATION in self._units[file].invocation.arguments
        ]

    def _dependencies(self, unit: CargoUnit) -> list[str]:
        """Each is in an argument `name=folder/libname-hash.rmeta`."""
        files = (os.path.basename(argument) for argument in unit.invocation.arguments)
        return [file for file in files if file in self._units]


def _nearness(file: Path, unit: CargoUnit) -> int:
    root = cargo_path(unit.target.description["src_path"])
    return len(Path(os.path.commonpath([file.resolve(), root])).parts)


def _is_root_of_another(file: Path, unit: CargoUnit, workspace: Workspace) -> bool:
    roots = {cargo_path(t["src_path"]) for member in workspace.members for t in member["targets"]}
    return file.resolve() in roots - {cargo_path(unit.target.description["src_path"])}


def _with_project_files(
    part: LoadedTarget, workspace: Workspace, units: list[CargoUnit]
) -> LoadedTarget:
    files = (*targets.steering_files(workspace, units), *freshness.local_files(workspace))
    return evolve(part, files=(*part.files, *map(from_here, files)))

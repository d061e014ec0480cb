"""Tells the crates that the user asked for from those that cargo checked only for their sake."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from attrs import frozen

from pcg.errors import InputError
from pcg.rustc.options import Options
from pcg.rustc.target import Target
from pcg.rustc.tools import prusti
from pcg.rustc.tools.process import Invocation
from pcg.rustc.tools.workspace import Json, Workspace, cargo_path, spec_matches

_NOUNS = {"bin": "binary", "example": "example", "test": "test", "bench": "benchmark"}


@frozen
class CargoUnit:
    """A target as cargo compiles it once. With `--all-targets`, a library is two units."""

    target: Target
    is_test: bool
    """Whether it is compiled with `cfg(test)`."""
    invocation: Invocation
    metadata: Path
    """The file that crates which use it read. It is empty if this one was not compiled."""


def chosen_units(
    workspace: Workspace, options: Options, units: Iterable[CargoUnit]
) -> list[CargoUnit]:
    """In the order of the packages, and of the targets in each."""
    members = workspace.chosen_members(options)
    order = [
        (member["id"], target["src_path"]) for member in members for target in member["targets"]
    ]
    member_ids = {member["id"] for member in members}
    specs = workspace.chosen_dependencies(options)
    wants_libraries = options.profile != "test" and (
        options.lib or options.all_targets or not options.chooses_targets
    )

    def is_chosen(unit: CargoUnit) -> bool:
        package = unit.target.package_id
        if workspace.stand_in and unit.target.name.replace("-", "_") == prusti.CRATE:
            return False  # Its code is the stand-in's, even if the package is a member.
        return (package in member_ids or any(spec_matches(spec, package) for spec in specs)) and (
            wants_libraries or unit.is_test or unit.target.kind != "lib"
        )

    def position(unit: CargoUnit) -> tuple[int, str, bool, int, str]:
        key = (unit.target.package_id, unit.target.description["src_path"])
        index = order.index(key) if key in order else len(order)
        return index, key[0], unit.is_test, -len(_configuration(unit)), unit.metadata.name

    # A library that a procedural macro uses is checked once more, often as the same code.
    distinct: dict[object, CargoUnit] = {}
    for unit in sorted(filter(is_chosen, units), key=position):
        target = unit.target
        key = (target.package_id, target.kind, target.name, unit.is_test, _configuration(unit))
        distinct.setdefault(key, unit)
    return list(distinct.values())


def _configuration(unit: CargoUnit) -> frozenset[str]:
    pairs = pairwise(unit.invocation.arguments)
    return frozenset(value for option, value in pairs if option in ("--cfg", "--target"))


def crate_names(units: Sequence[CargoUnit]) -> list[str]:
    """`app`, `app(bin)`, `app(test)`: a crate's own name, and what sets it apart from namesakes."""
    libraries = {unit.target.name for unit in units if unit.target.kind == "lib"}
    names: list[str] = []
    for unit in units:
        name, kind = unit.target.name, unit.target.kind
        marks = [kind] if kind != "lib" and name in libraries else []
        if unit.is_test and kind not in ("test", "bench"):
            marks.append("test")
        name += f"({' '.join(marks)})" if marks else ""
        while name in names:  # Binaries of different packages may share a name.
            name += "'"
        names.append(name)
    return names


def left_out(workspace: Workspace, options: Options, units: Sequence[CargoUnit]) -> Iterator[str]:
    """A note for each target that cargo passed over in silence, for its `required-features`."""
    wanted = {
        "bin": options.all_targets or options.tests or not options.chooses_targets,
        "example": options.all_targets or options.examples,
        "test": options.all_targets or options.tests,
        "bench": options.all_targets,
    }
    present = {(unit.target.package_id, unit.target.description["src_path"]) for unit in units}
    for member in workspace.chosen_members(options):
        for target in member["targets"]:
            kind, is_present = target["kind"][0], (member["id"], target["src_path"]) in present
            if wanted.get(kind) and target.get("required-features") and not is_present:
                yield f"The {_NOUNS[kind]} `{target['name']}` was left out: it needs more features."


def libraries_are_needed(workspace: Workspace, options: Options) -> bool:
    """False only if the choice is one library at most, which then nothing in the build can use."""
    members = workspace.chosen_members(options)
    if len(members) + len(workspace.chosen_dependencies(options)) > 1:
        return True
    if options.bin or options.tests or options.examples or options.all_targets:
        return True
    return not options.lib and (not members or bool(_binaries(members)))


def require_libraries(unit: CargoUnit, units: Iterable[CargoUnit]) -> None:
    """rustc leaves no metadata for a library with borrow errors, so nothing can use it."""
    used = {argument.partition("=")[2] for argument in unit.invocation.arguments}
    for other in units:
        if str(other.metadata) in used and other.metadata.stat().st_size == 0:
            raise InputError(
                f"`{unit.target.name}` cannot be loaded while the library `{other.target.name}` "
                "has errors. Fix them, or choose that library alone with --lib and -p."
            )


def steering_files(workspace: Workspace, units: Iterable[CargoUnit]) -> Iterator[Path]:
    """What decides the build, besides the Rust that rustc reads for the chosen crates."""
    files = [workspace.manifest, workspace.root / "Cargo.toml", workspace.root / "Cargo.lock"]
    files += workspace.config_files()
    used = {unit.target.package_id for unit in units}
    for member in workspace.members:
        if member["id"] in used:
            scripts = (t["src_path"] for t in member["targets"] if t["kind"] == ["custom-build"])
            files += map(cargo_path, (member["manifest_path"], *scripts))
    return (file for file in files if file.exists())


def advice(workspace: Workspace, options: Options, cargo_errors: str) -> str:
    members = workspace.chosen_members(options)
    if "no bin target" in cargo_errors or "no library targets" in cargo_errors:
        return (
            "The chosen packages have no such target. Their binaries are: "
            f"{', '.join(_binaries(members)) or 'none'}. "
            "Choose one with --bin, or another package with -p."
        )
    if options.features and "contain" in cargo_errors and " feature" in cargo_errors:
        known = sorted({name for member in members for name in member["features"]})
        return f"The features are: {', '.join(known) or 'none'}."
    return "Make it pass first, with the same flags."


def _binaries(members: Iterable[Json]) -> list[str]:
    return [t["name"] for member in members for t in member["targets"] if t["kind"] == ["bin"]]

"""Which crate of which package some code belongs to, in cargo's terms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import frozen


@frozen(eq=False)
class Target:
    package_id: str
    manifest_path: str
    description: Mapping[str, Any]
    """The `target` object of cargo's JSON messages."""
    root: Path | None = None
    """The workspace's folder, from which cargo's messages give paths."""
    packages: tuple[Target, ...] = ()
    """A target of each local package in the same build."""

    @property
    def name(self) -> str:
        return str(self.description["name"]).replace("-", "_")

    @property
    def kind(self) -> str:
        """`bin`, `example`, `test`, `bench`, or `lib` for any type of library."""
        kind: str = self.description["kind"][0]
        return kind if kind in ("bin", "example", "test", "bench") else "lib"

    def message(self, diagnostic: Mapping[str, Any]) -> dict[str, Any]:
        """One of rustc's diagnostics, as a line of `cargo check --message-format json` has it."""
        return {
            "reason": "compiler-message",
            "package_id": self.package_id,
            "manifest_path": self.manifest_path,
            "target": self.description,
            "message": diagnostic,
        }

    def artifact(self) -> dict[str, Any]:
        """The line by which cargo says that it is done with a crate. This one names no file."""
        checks = {"debug_assertions": True, "overflow_checks": True}
        return {
            "reason": "compiler-artifact",
            "package_id": self.package_id,
            "manifest_path": self.manifest_path,
            "target": self.description,
            "profile": {"opt_level": "0", "debuginfo": 0, **checks, "test": False},
            "features": [],
            "filenames": [],
            "executable": None,
            "fresh": False,
        }


def with_artifacts(
    messages: Iterable[dict[str, Any]], packages: Iterable[Target]
) -> list[dict[str, Any]]:
    """rust-analyzer keeps a package's old errors until a line names it, or no line comes at all."""
    lines = list(messages)
    named = {line["package_id"] for line in lines}
    return lines + [each.artifact() for each in packages if lines and each.package_id not in named]


def file_target(path: Path, edition: str) -> Target:
    """A single file stands for a package of its own."""
    path = path.absolute()
    description = {
        "kind": ["lib"],
        "crate_types": ["lib"],
        "name": path.stem,
        "src_path": str(path),
        "edition": edition,
        "doc": False,
        "doctest": False,
        "test": False,
    }
    return Target(f"path+{path.as_uri()}#0.0.0", str(path), description)

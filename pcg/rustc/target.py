"""Which crate of which package some code belongs to, in cargo's terms."""

from __future__ import annotations

from collections.abc import Mapping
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

"""The corpus: published libraries and programs at pinned versions, which cargo fetches."""

from __future__ import annotations

import json
import shutil

from attrs import frozen

from pcg.rustc import Crate, Options, load
from pcg.rustc.tools.cache import cache_folder
from tests.judges.published import published_source as published_source


@frozen
class Release:
    name: str
    version: str
    features: tuple[str, ...] = ()
    """Besides the default ones."""
    is_program: bool = False
    """If so, it is loaded as its author would load it: from its own folder, with its binaries."""


CORPUS = (
    Release("itoa", "1.0.19"),
    Release("semver", "1.0.28"),
    Release("smallvec", "1.16.6"),
    Release("either", "1.19.0"),
    Release("indexmap", "2.15.0"),
    Release("hashbrown", "0.17.2"),
    Release("bytes", "1.12.2"),
    Release("serde", "1.0.230"),
    Release("serde_json", "1.0.157"),
    Release("regex-syntax", "0.8.12"),
    Release("base64", "0.23.1"),
    Release("httparse", "1.10.1"),
    Release("log", "0.4.35"),
    Release("syn", "3.0.10"),
    Release("itertools", "0.16.0"),
    Release("http", "1.6.0"),
    Release("nom", "8.0.0"),
    Release("rand", "0.10.5"),
    Release("futures-util", "0.3.34"),
    Release("tokio", "1.54.2", ("sync", "io-util")),
    Release("pulldown-cmark", "0.12.2"),
    Release("url", "2.5.2"),
    Release("hexyl", "0.17.0", is_program=True),
    Release("diskus", "0.9.0", is_program=True),
    Release("choose", "1.3.7", is_program=True),
)

USERS_OF_STD = (
    Release("httpdate", "1.0.3"),
    Release("glob", "0.3.1"),
    Release("leb128", "0.2.5"),
    Release("urlencoding", "2.1.3"),
    Release("bit-vec", "0.6.3"),
    Release("data-encoding", "2.6.0"),
    Release("unicode-segmentation", "1.12.0"),
    Release("humansize", "2.1.3"),
)
"""Small libraries for the benchmark of checks alone."""


def load_release(release: Release, *, unwind: bool = False, values: bool = False) -> Crate:
    """Load a library as the only dependency of an empty project in the cache folder."""
    project = cache_folder("corpus", f"{release.name}-{release.version}")
    if release.is_program:
        shutil.copytree(
            published_source(release.name, release.version), project, dirs_exist_ok=True
        )
        return load(
            project, Options(features=release.features, locked=True, unwind=unwind, values=values)
        )
    (project / "lib.rs").touch()
    (project / "Cargo.toml").write_text(
        f"""\
[package]
name = "corpus"
version = "0.0.0"
edition = "2021"

[lib]
path = "lib.rs"

[dependencies]
{release.name} = {{ version = "={release.version}", features = {json.dumps(release.features)} }}

[workspace]
""",
        encoding="utf-8",
    )
    return load(
        project,
        Options(packages=(f"{release.name}@{release.version}",), unwind=unwind, values=values),
    )

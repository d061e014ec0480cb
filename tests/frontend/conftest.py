"""Fixtures that put Rust on disk and load it with the real compiler."""

from textwrap import dedent

import pytest

from pcg.rustc import Options, load


@pytest.fixture
def write(tmp_path):
    """Write files, given as {relative path: text}, and return their folder."""

    def write_files(files):
        for name, text in files.items():
            path = tmp_path / "project" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text if isinstance(text, bytes) else dedent(text).encode())
        return tmp_path / "project"

    return write_files


@pytest.fixture
def crate_of(write):
    crates = []

    def load_source(source, **options):
        crates.append(load(write({"lib.rs": source}) / "lib.rs", Options(**options)))
        return crates[-1]

    yield load_source
    for crate in crates:
        crate.close()


@pytest.fixture
def bodies(crate_of):
    def parse_all(source, **options):
        return {each.name: each.body() for each in crate_of(source, **options).functions}

    return parse_all

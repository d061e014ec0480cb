"""Fixtures for every test: one warm Silicon, and caches that are not the user's."""

import os
from pathlib import Path

import pytest

from viper_encoder.silicon import Settings, Verifier
from viper_encoder.silicon.tools import find_tools


@pytest.fixture(scope="session")
def verifier():
    """Shared, so that the suite starts few JVMs. It never answers from the cache."""
    with Verifier(Settings(cache=False)) as shared:
        yield shared


@pytest.fixture(scope="session")
def tools():
    return find_tools(Settings())


@pytest.fixture
def cache_folder(tmp_path_factory, tools) -> Path:
    """A cache folder with no verdicts. It borrows the jar, so that nothing is fetched again."""
    folder = tmp_path_factory.mktemp("cache")
    os.symlink(tools.jar, folder / tools.jar.name)
    return folder

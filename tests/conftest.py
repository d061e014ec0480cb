"""Fixtures for every test: one warm Silicon, and verdict caches that are not the user's."""

import signal
from pathlib import Path

import pytest

from viper_encoder.silicon import Settings, Verifier, archive
from viper_encoder.silicon.tools import find_tools


def pytest_configure():
    # A shell has its background jobs ignore Ctrl-C, and the commands under test would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--update-golden", action="store_true", help="rewrite tests/golden's outputs")


@pytest.fixture(scope="session")
def tools():
    """Fetches the jar and builds the JVM's start-up archive, if this machine lacks them."""
    found = find_tools(Settings())
    archive.build(Settings().folder, found)
    return found


@pytest.fixture(scope="session")
def verifier(tools):
    """Shared, so that the suite starts few JVMs. It never answers from the cache."""
    with Verifier(Settings(cache=False)) as shared:
        yield shared


@pytest.fixture
def cache_folder(tmp_path_factory, tools) -> Path:
    """A cache folder with no verdicts, which borrows all that is slow to make from the real one."""
    folder, real = tmp_path_factory.mktemp("cache"), Settings().folder
    for path in (*real.glob("*.jar"), *real.glob("*.aot"), *real.glob("grammar")):
        (folder / path.name).symlink_to(path)
    return folder

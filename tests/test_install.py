"""Installed outside the checkout, from a wheel or from a git URL, the tool verifies an example."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")
# The build backend is installed already, so no test here needs a package index.
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation")


def run(*command, folder, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "GIT_"))}
    done = subprocess.run(
        command, cwd=folder, env=inherited | variables, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The tree as it is now, committed or not, as a repository of its own."""
    copy = tmp_path_factory.mktemp("repository")
    litter = shutil.ignore_patterns(".git", ".venv", ".*_cache", "__pycache__", "target")
    shutil.copytree(ROOT, copy, ignore=litter, dirs_exist_ok=True)
    git = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for command in (("init",), ("add", "."), ("commit", "-m", "Snapshot")):
        run(*git, *command, folder=copy, GIT_CONFIG_GLOBAL=os.devnull)
    return copy


def wheel(repository, folder):
    run(sys.executable, *PIP, "wheel", *OFFLINE, repository, folder=folder)
    [built] = folder.glob("*.whl")
    return built


def git_url(repository, _):
    return f"git+{repository.as_uri()}"


def new_environment(folder):
    """It borrows this one's packages, but for an editable install, which is a `.pth` file."""
    venv.create(folder, symlinks=True)
    [packages] = folder.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    return folder / "bin"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_verifies_an_example(source, repository, tmp_path, cache_folder):
    scripts = new_environment(tmp_path / "environment")
    python, origin = scripts / "python", source(repository, tmp_path)
    run(python, *PIP, "install", "--ignore-installed", *OFFLINE, origin, folder=tmp_path)

    where = "import pcg, silver_templates as s, viper_encoder as v; print(pcg, s, v)"
    assert run(python, "-c", where, folder=tmp_path).count(str(scripts.parent)) == 3

    # The Prusti example needs the most of the files that are not Python.
    example = shutil.copy(ROOT / "examples/prusti_annotated.rs", tmp_path)
    command = (scripts / "pcg-viper", "verify", "--json", example)
    rows = json.loads(run(*command, folder=tmp_path, PCG_VIPER_CACHE=str(cache_folder)))
    assert {(row["status"], row["cached"]) for row in rows["functions"]} == {("verified", False)}

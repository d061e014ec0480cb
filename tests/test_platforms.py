"""What can be checked of other platforms from Linux."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from viper_encoder.silicon import Settings, jvm, tools

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]


def test_the_stack_shrinks_to_what_windows_allows(monkeypatch):
    def stack_size(size):
        if size >= 256 << 20:
            raise ValueError(f"size not valid: {size} bytes")
        accepted.append(size)

    accepted = []
    monkeypatch.setattr("threading.stack_size", stack_size)
    jvm.set_stack_size(1 << 30)
    assert accepted == [128 << 20]


@pytest.mark.parametrize(
    ("system", "machine", "tag"),
    [("darwin", "arm64", "macosx_13_0_arm64"), ("linux", "aarch64", "manylinux_2_34_aarch64")],
)
def test_the_z3_that_pip_would_choose_has_a_wheel(system, machine, tag, tmp_path):
    markers = {"sys_platform": system, "platform_machine": machine}
    required = map(Requirement, PROJECT["dependencies"])
    (z3,) = (
        each for each in required if each.name == "z3-solver" and each.marker.evaluate(markers)
    )
    # Given a range, pip would rather build a newer release from source than take an older wheel.
    assert str(z3.specifier).startswith("==")
    flags = ("--quiet", "--dry-run", "--no-deps", "--only-binary=:all:", f"--platform={tag}")
    install = (sys.executable, "-m", "pip", "install", f"--target={tmp_path}", *flags)
    subprocess.run([*install, f"{z3.name}{z3.specifier}"], check=True)


def test_z3_is_found_under_its_windows_name(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/z3.exe").touch(mode=0o755)
    monkeypatch.setattr("sysconfig.get_path", lambda *_: str(tmp_path))
    assert tools.find_z3(Settings(z3=None)) == tmp_path / "bin/z3.exe"

"""The jar comes through pip, here from a folder that stands in for the index."""

import subprocess
import sys
import zipfile

import pytest

from pcg.errors import InputError
from tests.silicon.samples import good, statuses
from viper_encoder.silicon import Settings, Verifier, fetch

FETCH = (
    "import sys, pathlib; from viper_encoder.silicon.fetch import *; fetch_jar(Path(sys.argv[1]))"
)


@pytest.fixture
def publish(tmp_path, monkeypatch):
    index = tmp_path / "index"
    index.mkdir()
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(index))

    def publish(jar: bytes) -> None:
        name, version = fetch.REQUIREMENT.split("==")
        with zipfile.ZipFile(index / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
            info = f"{name}-{version}.dist-info"
            wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
            metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
            wheel.writestr(f"{info}/METADATA", metadata)
            wheel.writestr(fetch.MEMBER, jar)

    return publish


def test_two_first_runs_after_an_interrupted_one_fetch_once(tools, publish, tmp_path):
    publish(tools.jar.read_bytes())
    folder = tmp_path / "cache"
    (folder / "fetch.partial").mkdir(parents=True)
    (folder / "fetch.partial" / "half.whl").write_bytes(b"PK")
    command = [sys.executable, "-c", FETCH, folder]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    runs = [subprocess.Popen(command, **pipes) for _ in range(2)]
    outputs = [run.communicate() for run in runs]
    assert [run.returncode for run in runs] == [0, 0]
    assert [out for out, _ in outputs] == ["", ""]
    assert sum("Fetching" in err for _, err in outputs) == 1
    assert fetch.is_intact(fetch.jar_path(folder)) and not (folder / "fetch.partial").exists()


def test_a_damaged_jar_is_fetched_again(tools, publish, tmp_path):
    publish(tools.jar.read_bytes())
    fetch.jar_path(tmp_path).write_bytes(b"damaged")
    with Verifier(Settings(folder=tmp_path, cache=False)) as verifier:
        assert statuses(verifier, [good(1)]) == ["verified"]


def test_a_wrong_checksum_leaves_no_jar_even_where_pip_is_not_installed(
    publish, tmp_path, monkeypatch
):
    publish(b"another jar")
    find_spec = fetch.importlib.util.find_spec
    monkeypatch.setattr("importlib.util.find_spec", lambda n: None if n == "pip" else find_spec(n))
    with pytest.raises(InputError, match="checksum"):
        fetch.fetch_jar(tmp_path / "cache")
    assert not list((tmp_path / "cache").rglob("*.jar"))


def test_an_index_without_the_wheel_names_the_cure(publish, tmp_path):
    with pytest.raises(InputError, match="PCG_VIPER_JAR"):
        fetch.fetch_jar(tmp_path / "cache")


def test_a_full_disk_is_not_blamed_on_the_network(publish, tmp_path):
    """A limit on the size of files fails pip's write as a full disk would."""
    publish(bytes(1 << 22))
    command = ["sh", "-c", 'ulimit -f 1024; exec "$@"', "sh", sys.executable, "-c", FETCH]
    done = subprocess.run([*command, tmp_path / "cache"], capture_output=True, text=True)
    assert "no room to fetch Silicon" in done.stderr and "network" not in done.stderr


def test_pip_is_not_taken_from_the_current_folder(publish, tmp_path, monkeypatch):
    (tmp_path / "pip.py").write_text("open('sprung', 'w')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", ":.")
    with pytest.raises(InputError, match="No matching distribution"):
        fetch.fetch_jar(tmp_path / "cache")
    assert not (tmp_path / "sprung").exists()

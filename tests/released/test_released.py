"""What a release offered still works. Each folder here was recorded from one, by `interface.py`."""

import json
import shutil
from contextlib import nullcontext
from pathlib import Path

import interface
import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def recorded(release):
    return json.loads((release / "interface.json").read_text())


@pytest.fixture
def warm(monkeypatch, verifier):
    monkeypatch.setattr("viper_encoder.cli.verify.Verifier", lambda _: nullcontext(verifier))


def test_the_library_takes_what_it_took(recorded):
    now = interface.library()
    for name, parameters in recorded["library"].items():
        assert now[name][: len(parameters)] == parameters, name
        assert all(default is not None for _, _, default in now[name][len(parameters) :]), name


def test_every_flag_remains(recorded):
    now = interface.flags()
    for command, flags in recorded["flags"].items():
        assert set(flags) <= set(now[command])


def test_the_json_keeps_its_keys(recorded, warm):
    before, now = recorded["documents"], interface.documents()
    assert (now["exit"], now["rows"]) == (before["exit"], before["rows"])
    assert set(before["report"]) - set(now["report"]) == set()
    assert set(before["inspect"]) - set(now["inspect"]) == set()


def test_stored_proofs_verify_open_and_make_way(release, tmp_path, warm):
    folder = shutil.copytree(release, tmp_path / "proofs")
    assert interface.run("verify", folder / "cursor.vpr")[0] == 0
    assert interface.run("verify", folder / "bad.vpr")[0] == 1
    assert "fn_cursor" in interface.run("inspect", folder / "cursor.vpr")[1]
    # Their seal still says that nobody edited them.
    arguments = (interface.SAMPLE, "cursor", "--despite-borrow-errors", "-o", folder)
    assert interface.run("encode", *arguments)[0] == 0

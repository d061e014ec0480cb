"""What a release offered still works. Each folder here was recorded from one, by `interface.py`."""

import json
import shutil
from contextlib import nullcontext
from pathlib import Path

import interface
import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
RECORDS = {folder: json.loads((folder / "interface.json").read_text()) for folder in RELEASES}


def releases_with(part):
    chosen = [folder for folder in RELEASES if part in RECORDS[folder]]
    return pytest.mark.parametrize("release", chosen, ids=lambda folder: folder.name)


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def recorded(release):
    return RECORDS[release]


@pytest.fixture(scope="module")
def warm(verifier):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("viper_encoder.cli.verify.Verifier", lambda _: nullcontext(verifier))
        yield


@pytest.fixture(scope="module")
def documents(warm):
    return interface.documents()


@pytest.fixture(scope="module")
def formats(warm):
    return interface.formats()


def test_the_library_takes_what_it_took(recorded):
    now = interface.library()
    for name, parameters in recorded["library"].items():
        assert now[name][: len(parameters)] == parameters, name
        assert all(default is not None for _, _, default in now[name][len(parameters) :]), name


def test_every_flag_remains(recorded):
    now = interface.flags()
    for command, flags in recorded["flags"].items():
        assert set(flags) <= set(now[command])


@releases_with("options")
@pytest.mark.parametrize("cargo", [False, True])
def test_every_flag_takes_what_it_took_and_no_new_one_is_required(recorded, cargo):
    now = interface.options(cargo)
    for command, flags in recorded["options under cargo" if cargo else "options"].items():
        for flag, before in flags.items():
            today = now[command][flag]
            assert today["takes"] == before["takes"], flag
            if today["choices"]:
                assert before["choices"] and set(before["choices"]) <= set(today["choices"]), flag
        required = (flag for flag, today in now[command].items() if today["required"])
        assert all(flags[flag]["required"] for flag in required)


def test_the_json_keeps_its_keys(recorded, documents):
    before, now = recorded["documents"], documents
    assert (now["exit"], now["rows"]) == (before["exit"], before["rows"])
    assert set(before["report"]) - set(now["report"]) == set()
    assert set(before["inspect"]) - set(now["inspect"]) == set()


@releases_with("formats")
def test_the_other_outputs_keep_their_keys_and_words(recorded, formats):
    for name, before in recorded["formats"].items():
        for part in ("values", "keys"):
            assert set(before[part]) - set(formats[name][part]) == set(), name


def test_stored_proofs_verify_open_and_make_way(release, tmp_path, warm):
    folder = shutil.copytree(release, tmp_path / "proofs")
    assert interface.run("verify", folder / "cursor.vpr")[0] == 0
    assert interface.run("verify", folder / "bad.vpr")[0] == 1
    assert "fn_cursor" in interface.run("inspect", folder / "cursor.vpr")[1]
    # Their seal still says that nobody edited them.
    arguments = (interface.SAMPLE, "cursor", "--despite-borrow-errors", "-o", folder)
    assert interface.run("encode", *arguments)[0] == 0


@releases_with("formats")
def test_stored_value_proofs_verify_open_and_make_way(release, tmp_path, warm):
    folder = shutil.copytree(release, tmp_path / "proofs")
    assert interface.run("verify", folder / "half.values.vpr")[0] == 0
    assert interface.run("verify", folder / "midpoint.values.vpr")[0] == 1
    assert "half" in interface.run("inspect", folder / "half.values.vpr")[1]
    arguments = (interface.VALUES, "midpoint", "half", "--check", "all", "-o")
    assert interface.run("encode", *arguments, folder)[0] == 0
    # New files have the same names, and mention the source by another path.
    for name in ("half.values.vpr", "midpoint.values.vpr"):
        assert (folder / name).read_bytes() != (release / name).read_bytes()

"""The cache answers for the same Silver and tools, and for nothing else."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.silicon.samples import good, unit, verdicts
from viper_encoder.silicon import Failure, Settings, Verdict, Verifier, archive, launch
from viper_encoder.silicon.cache import Cache
from viper_encoder.silicon.tools import prover_identity

FAILED = Verdict("failed", (Failure(0, 2, "assert.failed", "Assert might fail."),))


def test_comments_and_names_do_not_matter_but_declarations_do(cache_folder):
    with Verifier(Settings(folder=cache_folder)) as first:
        before = verdicts(first, [good(1), unit("assert false")])
        changed = verdicts(first, [unit("assert 1 < 2", cell="true")])
    assert not any(verdict.cached for verdict in before + changed)

    with Verifier(Settings(folder=cache_folder)) as second:
        after = verdicts(second, [good(1), unit("assert false", name="renamed", notes=["moved"])])
        assert second.worker_pids() == []
    assert [(v.status, v.cached) for v in after] == [("verified", True), ("failed", True)]
    assert after[1].failures[0].line == before[1].failures[0].line + 1


def test_other_tools_miss(tmp_path, tools):
    other = shutil.copy(shutil.which("true"), tmp_path / "z3")
    salts = {prover_identity(s) for s in (Settings(), Settings(z3=other), Settings(jar=other))}
    assert len(salts) == 3
    Cache(tmp_path, salts.pop()).put("key", FAILED)
    assert [Cache(tmp_path, salt).get("key") for salt in salts] == [None, None]


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: b"",
        lambda entry: entry[:-1],
        lambda entry: b"\xff" * len(entry),
        lambda entry: entry.partition(b"\n")[0] + b"\n[0.0, []]",
    ],
    ids=["empty", "truncated", "binary", "turned to verified"],
)
def test_a_damaged_entry_is_a_miss_and_is_replaced(tmp_path, damage):
    cache = Cache(tmp_path, "tools")
    cache.put("key", FAILED)
    (entry,) = tmp_path.glob("*/*")
    entry.write_bytes(damage(entry.read_bytes()))
    assert cache.get("key") is None
    cache.put("key", FAILED)
    assert cache.get("key").failures == FAILED.failures


def test_an_entry_does_not_answer_for_another_key(tmp_path):
    cache = Cache(tmp_path, "tools")
    cache.put("bad", FAILED)
    (bad,) = tmp_path.glob("*/*")
    cache.put("good", Verdict("verified"))
    (proved,) = set(tmp_path.glob("*/*")) - {bad}
    shutil.copy(proved, bad)
    assert cache.get("bad") is None


def test_a_cache_that_cannot_be_written_is_no_error(tmp_path):
    (tmp_path / "file").touch()
    cache = Cache(tmp_path / "file", "tools")
    cache.put("key", FAILED)
    assert cache.get("key") is None


def test_several_writers_stay_within_the_bound(tmp_path):
    def fill(_):
        cache = Cache(tmp_path, "tools", capacity=512)
        for key in map(str, range(1500)):
            cache.put(key, FAILED)
            found = cache.get(key)
            assert found is None or found.failures == FAILED.failures

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(fill, range(3)))
    assert 256 < len(list(tmp_path.glob("*/*"))) <= 512


def test_a_damaged_start_up_archive_is_dropped(cache_folder, tools):
    found = archive.find(cache_folder, tools)
    content = bytearray(found.read_bytes())
    content[len(content) // 2] ^= 1
    found.unlink()
    found.write_bytes(content)
    assert archive.find(cache_folder, tools) is None and not found.exists()


def test_the_key_covers_the_axioms_that_stand_in_for_collections(tmp_path, monkeypatch):
    def cache():
        return Verifier(Settings(folder=tmp_path)).cache

    axioms = tmp_path / "axioms.vpr"
    axioms.write_bytes(launch._NO_COLLECTIONS.read_bytes())
    cache().put("key", Verdict("verified"))
    monkeypatch.setattr(launch, "_NO_COLLECTIONS", axioms)
    assert cache().get("key")
    axioms.write_text("domain Wrong { axiom { false } }")
    assert cache().get("key") is None

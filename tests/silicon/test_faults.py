"""Timeouts and crashes cost only the function at fault, and are never read as `verified`."""

import os
import signal

import pytest

from pcg.errors import InputError
from tests.silicon.samples import ENDLESS, eventually, good, group, statuses, unit, verdicts
from viper_encoder.silicon import Settings, Verifier


@pytest.mark.parametrize("jobs", [1, 16])
def test_the_timeout_holds_for_each_function_of_a_batch_and_is_not_cached(cache_folder, jobs):
    units = [good(1), unit(ENDLESS), good(2), unit("assert false")]
    with Verifier(Settings(timeout=6, folder=cache_folder, jobs=jobs)) as verifier:
        assert statuses(verifier, units) == ["verified", "timeout", "verified", "failed"]
    assert len(list(cache_folder.glob("verdicts/*/*"))) == 3


def test_the_timeout_holds_for_each_method_of_a_file(tools):
    text = f"method a() {{\n{ENDLESS}\n}}\nmethod b() {{}}\nmethod c() {{ assert false }}"
    with Verifier(Settings(timeout=6)) as verifier:
        members = verifier.verify_text(text)
    assert [member.verdict.status for member in members] == ["timeout", "verified", "failed"]


def test_a_worker_that_is_killed_costs_no_verdict(tools):
    slow = unit("\n".join(ENDLESS.split("\n")[:18]))
    found = {}
    with Verifier(Settings(cache=False, jobs=1)) as verifier:
        for index, verdict in verifier.verify([good(1), slow, unit("assert false")]):
            if not found:
                (victim,) = verifier.worker_pids()
                os.kill(victim, signal.SIGKILL)
            found[index] = verdict.status
        assert found == {0: "verified", 1: "verified", 2: "failed"}
        # Whether or not that kill came in time to cut the batch short, the worker is replaced.
        assert statuses(verifier, [good(3)]) == ["verified"]
        (successor,) = verifier.worker_pids()
    assert successor != victim
    eventually(lambda: not group(victim) and not group(successor))


def test_a_crash_of_z3_costs_only_the_function_that_causes_it(tools, tmp_path):
    fragile = tmp_path / "z3"
    fragile.write_text(
        "#!/bin/sh\n"
        'while IFS= read -r line; do case $line in *poison*) exit;; esac; printf "%s\\n" "$line"\n'
        f'done | "{tools.z3}" "$@"\n'
    )
    fragile.chmod(0o755)
    units = [good(1), unit("var poison: Int\nassert poison == 0"), unit("assert false"), good(2)]
    with Verifier(Settings(cache=False, jobs=1, z3=fragile)) as verifier:
        found = verdicts(verifier, units)
    assert [verdict.status for verdict in found] == ["verified", "error", "failed", "verified"]
    assert "crashed" in found[1].reason


def test_a_verifier_can_be_used_again_after_its_caller_gives_up(tools):
    with Verifier(Settings(cache=False, jobs=1)) as verifier:
        stream = verifier.verify([good(1), unit(ENDLESS)])
        assert next(stream)[1].status == "verified"
        (abandoned,) = verifier.worker_pids()
        stream.close()
        eventually(lambda: not group(abandoned))
        assert statuses(verifier, [unit("assert false")]) == ["failed"]


@pytest.mark.parametrize("tool", ["jar", "java", "z3"])
def test_a_missing_tool_is_named_with_its_option(tools, tmp_path, tool):
    settings = Settings(cache=False, **{tool: tmp_path / "absent"})
    with Verifier(settings) as verifier, pytest.raises(InputError, match=f"--{tool}"):
        verdicts(verifier, [good(1)])


def test_a_jar_without_silicon_is_the_users_error(tools, tmp_path):
    (tmp_path / "empty.jar").write_bytes(b"")
    settings = Settings(cache=False, jar=tmp_path / "empty.jar")
    with Verifier(settings) as verifier, pytest.raises(InputError, match="did not start"):
        verdicts(verifier, [good(1)])

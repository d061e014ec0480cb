"""In a `.vpr` file, each error reaches the member that is guilty of it."""

import pytest

from tests.silicon.samples import ENDLESS
from viper_encoder.silicon import Settings, Verifier, standalone

PLUGINS = """\
import <decreases/int.vpr>
method above_the_macro() {}
define forever(k) { while (k > 0) decreases k { k := k + 1 } }
define unknown { if (true) { refute x > 0 } }
method bad_loop() { var k: Int := 1; forever(k) }
method bad_loop_too() { var k: Int := 1; forever(k) }
method refutes(x: Int) { unknown }
method bad_refute(x: Int) requires x > 0 { unknown }
method left() { refute false } method bad_middle() { refute true } method right() {}
function bad_function(n: Int): Int decreases n { bad_function(n + 1) } method beside() {}
method bad_call(n: Int) decreases n { bad_call(n) } method last() {}
"""


def statuses(members):
    return {member.name: member.verdict.status for member in members}


def test_a_plugins_error_fails_its_owner_alone(verifier):
    found = statuses(verifier.verify_text(PLUGINS))
    assert len(found) == 12
    assert found == {name: "failed" if name.startswith("bad") else "verified" for name in found}


def test_an_error_without_an_owner_leaves_nothing_verified(verifier, monkeypatch):
    monkeypatch.setattr(standalone, "_owners", lambda *_: [])
    found = statuses(verifier.verify_text("method a() {} method b() { refute true }"))
    assert found == {"program.vpr": "failed", "a": "error", "b": "error"}


def test_a_method_that_times_out_still_closes_a_cycle_of_calls(tools):
    text = f"""import <decreases/int.vpr>
        method slow(depth: Int) requires depth > 0 decreases depth {{
        {ENDLESS}
        again(depth - 1) }}
        method again(depth: Int) requires depth >= 0 decreases depth {{ slow(depth + 2) }}"""
    with Verifier(Settings(timeout=15)) as verifier:
        assert statuses(verifier.verify_text(text)) == {"slow": "timeout", "again": "failed"}


@pytest.mark.parametrize("name", ["main.vpr", "part.vpr"])
def test_a_byte_order_mark_is_passed_over(verifier, tmp_path, name):
    (tmp_path / "main.vpr").write_text('import "part.vpr"', encoding="utf-8-sig")
    (tmp_path / "part.vpr").write_text("method m() { assert false }", encoding="utf-8-sig")
    (member,) = verifier.verify_file(tmp_path / name)
    assert [(failure.line, failure.column) for failure in member.verdict.failures] == [(0, 21)]

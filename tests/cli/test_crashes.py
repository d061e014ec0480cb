"""A crash or a long query inside Z3's library, provoked in every process of the real command."""

import json
import os
import signal

import pytest

from tests.silicon.samples import eventually, processes

# Python imports this as it starts. A query about an argument's name then sets Z3 off.
SABOTAGE = """\
import ctypes, os
from z3 import z3core

evaluate, name = z3core.Z3_eval_smtlib2_string, z3core.Z3_mk_string_symbol
PIGEONS = "".join(f"(declare-const p{n} Int)(assert (< 0 p{n} 30))" for n in range(30))
PIGEONS += f"(assert (distinct {' '.join(f'p{n}' for n in range(30))}))(check-sat)"

def sabotaged(context, text):
    if "segfault" in text:
        ctypes.string_at(0)
    if "abort" in text:
        os.abort()
    if "endless" in text:
        open(f"asking-{os.getpid()}", "w").close()
        evaluate(z3core.Z3_mk_context(z3core.Z3_mk_config()), PIGEONS)
    return name(context, text)

z3core.Z3_mk_string_symbol = sabotaged
"""


def counting(name, argument):
    """Z3 is asked for the loop's invariant, whatever the command."""
    return (
        f"pub fn {name}({argument}: u8) -> u8 {{ let (mut i, mut j) = (0, 0); "
        f"while i < {argument} {{ i += 1; j += 1; }} j }}\n"
    )


SOURCE = "".join(
    counting(*each) for each in (("a", "n"), ("b", "segfault"), ("c", "abort"), ("d", "n"))
)
STATUSES = ["verified", "error", "error", "verified"]
PADDING = "".join(f"pub fn f{n}() {{}}\n" for n in range(80))


@pytest.fixture(autouse=True)
def sabotage(cli):
    cli.write("site/sitecustomize.py", SABOTAGE)
    paths = (str(cli.folder / "site"), os.environ.get("PYTHONPATH", ""))
    cli.environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))


def test_a_crash_costs_one_function_in_each_round_of_a_watch(cli):
    def rows():
        return json.loads(process.stdout.readline())["functions"]

    cli.write("a.rs", SOURCE)
    process = cli.start("verify", "a.rs", "--check", "all", "--json", "--watch", "-j", 2)
    try:
        few = rows()
        assert [row["status"] for row in few] == STATUSES
        assert "SIGSEGV" in few[1]["reason"] and "SIGABRT" in few[2]["reason"]
        cli.write("a.rs", SOURCE + PADDING)
        assert [row["status"] for row in rows()] == STATUSES + ["verified"] * 80
    finally:
        process.send_signal(signal.SIGINT)
        process.communicate()


def test_encode_and_inspect_go_on_after_a_crash(cli):
    cli.write("a.rs", SOURCE)
    assert cli("encode", "a.rs", "--check", "all", "-o", "out").returncode == 3
    assert sorted(os.listdir(cli.folder / "out")) == [
        "a.values.vpr",
        "a.vpr",
        "d.values.vpr",
        "d.vpr",
    ]
    done = cli("inspect", "a.rs", "--check", "all", "--json")
    problems = [bool(each["problem"]) for each in json.loads(done.stdout)["functions"]]
    assert (done.returncode, problems) == (3, [False, True, True, False])


@pytest.mark.parametrize("padding", ["", PADDING], ids=["few", "many"])
def test_ctrl_c_stops_a_query(cli, padding):
    cli.write("a.rs", counting("slow", "endless") + padding)
    process = cli.start("encode", "a.rs", "--check", "all")
    try:
        (marker,) = eventually(lambda: list(cli.folder.glob("asking-*")))
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    finally:
        process.kill()
    assert (process.returncode, out) == (130, "") and err.endswith("interrupted\n")
    assert int(marker.name.removeprefix("asking-")) not in {pid for pid, *_ in processes()}

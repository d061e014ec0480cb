"""Ctrl-C, a killed parent and `--watch`: the command over time."""

import json
import os
import signal

import pytest

from tests.silicon.samples import ENDLESS, eventually, group, processes


def worker_of(process):
    return eventually(
        lambda: [
            pid
            for pid, parent, _, args in processes()
            if parent == process.pid and "jvm.py" in args
        ]
    )[0]


def next_message(process):
    """Progress is left out: whether there is any depends on the machine's speed."""
    return next(line for line in process.stderr if not line.startswith("verifying: "))


def test_ctrl_c_leaves_no_process_and_keeps_the_verdicts_so_far(cli):
    body = "let r = if n > 1 { &mut *a } else { &mut *b }; *r = n;" * 5
    functions = (
        f"pub fn f{i}(n: u32, a: &mut u32, b: &mut u32) {{ *a = {i}; {body} }}\n"
        for i in range(200)
    )
    cli.write("many.rs", "".join(functions))
    process = cli.start("verify", "many.rs", "-j", 1)
    worker = worker_of(process)
    eventually(lambda: len(list(cli.cache.glob("verdicts/*/*"))) >= 2)
    children = {pid for pid, parent, *_ in processes() if parent == process.pid}
    process.send_signal(signal.SIGINT)
    out, err = process.communicate()
    assert (process.returncode, out) == (130, "") and err.endswith("interrupted\n")
    assert not children & {pid for pid, *_ in processes()}
    eventually(lambda: not group(worker))

    (row,) = json.loads(cli("verify", "many.rs", "f0", "--json").stdout)["functions"]
    assert (row["status"], row["cached"]) == ("verified", True)


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_java_and_z3_do_not_outlive_a_parent_that_is_killed(cli, how):
    cli.write("endless.vpr", f"method m() {{\n{ENDLESS}\n}}")
    process = cli.start("verify", "endless.vpr")
    worker = worker_of(process)
    eventually(lambda: len(group(worker)) > 1)
    process.send_signal(how)
    process.communicate()
    eventually(lambda: not group(worker))


def test_watch_proves_only_what_changed_and_survives_code_that_does_not_compile(cli):
    def report():
        rows = json.loads(process.stdout.readline())["functions"]
        assert "watching" in next_message(process)
        return {row["name"]: (row["status"], row["cached"]) for row in rows}

    cli.write("root.rs", "mod part;\npub fn stays(x: &mut u8) { *x = 0 }\n")
    cli.write("part.rs", "pub fn changes(x: &mut u8) { *x = 1 }\n")
    process = cli.start("verify", "root.rs", "--watch", "--json")
    try:
        assert set(report().values()) == {("verified", False)}
        cli.write("part.rs", "pub fn changes(x: &mut u8) { *x = }\n")
        assert "rustc rejects" in next_message(process)
        while "watching" not in next_message(process):
            assert process.poll() is None
        cli.write("part.rs", "pub fn changes(x: &mut (u8, u8)) { x.0 = 2 }\n")
        assert report() == {"part::changes": ("verified", False), "stays": ("verified", True)}
    finally:
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 130


def test_watch_proves_a_caller_again_when_what_it_sees_through_changes(cli):
    def report():
        rows = json.loads(process.stdout.readline())["functions"]
        assert "watching" in next_message(process)
        return [row["status"] for row in rows]

    text = "fn limit() -> u8 {{ {} }}\npub fn next() -> u8 {{ limit() + 1 }}\n"
    cli.write("a.rs", text.format(254))
    process = cli.start("verify", "a.rs", "--watch", "--json", "--check", "all")
    try:
        assert report() == ["verified", "verified"]
        cli.write("a.rs", text.format(255))
        assert report() == ["verified", "failed"]
    finally:
        process.send_signal(signal.SIGINT)
        process.communicate()


def test_watch_sees_a_path_dependency_even_if_its_files_get_older(cli):
    def statuses():
        rows = json.loads(process.stdout.readline())["functions"]
        assert "watching" in next_message(process)
        return [row["status"] for row in rows]

    package = '[package]\nname = "{}"\nedition = "2021"\n'
    cli.write("app/Cargo.toml", package.format("app") + '[dependencies]\nd = { path = "../d" }')
    cli.write("app/src/lib.rs", "pub fn f(a: [u8; d::N]) -> u8 { a[1] }")
    cli.write("d/Cargo.toml", package.format("d"))
    cli.write("d/src/lib.rs", "")
    process = cli.start("verify", "app", "--watch", "--json", "--check", "all")
    try:
        while "watching" not in next_message(process):
            assert process.poll() is None
        cli.write("d/src/lib.rs", "pub const N: usize = 2;")
        assert statuses() == ["verified"]
        cli.write("older.rs", "pub const N: usize = 1;")
        os.utime(cli.folder / "older.rs", (1e9, 1e9))
        (cli.folder / "older.rs").replace(cli.folder / "d/src/lib.rs")
        assert statuses() == ["failed"]
    finally:
        process.send_signal(signal.SIGINT)
        process.communicate()

"""`--no-shortcuts` reaches the proof in each command, and no cached verdict stands in for it."""

import json

from tests.cli.conftest import Cli

SOURCE = """\
pub fn left(text: &mut String) { text.clear() }
pub fn right(word: &mut String) { word.clear() }
"""
BAD = "pub fn bad(text: String) { drop(text); drop(text) }\n"


def test_encode_and_inspect_show_each_wand(tmp_path, cache_folder):
    cli = Cli(tmp_path, cache_folder)
    cli.write("lib.rs", SOURCE)
    for command in ("encode", "inspect"):
        assert "apply " not in cli(command, "lib.rs", "left").stdout
        assert "apply " in cli(command, "lib.rs", "left", "--no-shortcuts").stdout


def test_verify_uses_no_verdict_but_the_functions_own(tmp_path, cache_folder):
    cli = Cli(tmp_path, cache_folder)
    cli.write("lib.rs", SOURCE + BAD)

    def verify(*arguments):
        return cli("verify", "lib.rs", "-j1", "--despite-borrow-errors", *arguments)

    def cached(*arguments):
        rows = json.loads(verify("--json", *arguments).stdout)["functions"]
        assert {row["status"] for row in rows} == {"verified"}
        return [row["cached"] for row in rows]

    assert cached("left") == [False]
    assert cached("right") == [True]
    failed = verify("left", "bad", "--no-shortcuts")
    assert failed.returncode == 1 and "--unwind --no-shortcuts`" in failed.stdout
    assert cached("left", "right", "--no-shortcuts") == [True, False]

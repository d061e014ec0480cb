"""`verify` from the outside: reports, exit codes, the cache and `.vpr` files."""

import json
import re
import shlex

import pytest

NO_JAVA = {"PCG_VIPER_JAVA": "absent"}


def test_the_report_and_a_second_run_that_needs_no_java(cli):
    done = cli("verify", "good.rs", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["schema"]) == (0, 1)
    assert report["summary"] == {
        "verified": 2,
        "conditional": 0,
        "failed": 0,
        "unsupported": 0,
        "timeout": 0,
        "error": 0,
    }
    rows = [
        (r["name"], r["stage"], r["location"]["line"], r["cached"]) for r in report["functions"]
    ]
    assert rows == [("pick", "silicon", 3, False), ("bump", "silicon", 7, False)]

    cli.write("good.rs", "\n// Moved down.\n" + (cli.folder / "good.rs").read_text())
    again = cli("verify", "good.rs", **NO_JAVA)
    assert again.returncode == 0
    assert again.stdout == (
        "verified    pick\nverified    bump\n\n2 functions: 2 verified (2 from the cache)\n"
    )
    assert cli("verify", "good.rs", "--no-cache", **NO_JAVA).returncode == 2

    for entry in cli.cache.glob("verdicts/*/*"):
        entry.write_bytes(entry.read_bytes()[:-2])
    rows = json.loads(cli("verify", "good.rs", "--json", "bump").stdout)["functions"]
    assert [(r["name"], r["status"], r["cached"]) for r in rows] == [("bump", "verified", False)]


def test_a_failure_points_at_the_rust_and_at_the_silver(cli):
    done = cli("verify", "bad.rs", "--despite-borrow-errors", "--sarif", "out.sarif")
    assert done.returncode == 1 and "\x1b" not in done.stdout
    assert "4 |     größe = 2;\n  |     ^^^^^" in done.stdout
    assert "3 |     let shared = &größe;\n" in done.stdout
    assert done.stdout.endswith("2 functions: 1 verified, 1 failed\n")

    file, line, text = re.search(r"Silver: (\S+):(\d+): (.*)", done.stdout).groups()
    advice = shlex.split(re.search(r"help: `(.*)`", done.stdout)[1])
    assert cli(*advice[1:]).returncode == 0
    silver = (cli.folder / "silver" / file).read_text(encoding="utf-8")
    assert silver.split("\n")[int(line) - 1].strip() == text

    (result,) = json.loads((cli.folder / "out.sarif").read_text())["runs"][0]["results"]
    place = result["locations"][0]["physicalLocation"]
    assert (result["level"], place["artifactLocation"]["uri"]) == ("error", "bad.rs")
    assert (place["region"]["startLine"], place["region"]["startColumn"]) == (4, 2)

    legacy = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    plain = cli("verify", "bad.rs", "--despite-borrow-errors", **legacy)
    assert plain.returncode == 1 and plain.stdout.isascii()


def test_an_edited_silver_file_fails_in_that_file(cli):
    cli.write(
        "a b/é.vpr", "method callee()\nmethod m(n: Int)\n{\n  assert n > 0\n}\nmethod ok() {}\n"
    )
    done = cli("verify", "a b/é.vpr")
    assert done.returncode == 1
    assert " --> a b/é.vpr:4:10\n" in done.stdout
    assert done.stdout.endswith(
        "failed      m\nverified    ok\n\n2 functions: 1 verified, 1 failed\n"
    )

    cli.write("typo.vpr", "method m()\n{\n  assert n > 0\n}\n")
    done = cli("verify", "typo.vpr")
    assert (done.returncode, done.stdout) == (2, "")
    assert " --> typo.vpr:3:10\n" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["verify", "absent.rs"], "absent.rs"),
        (["verify", "absent.vpr"], "absent.vpr"),
        (["verify", "bad.rs"], "E0506"),
        (["verify", "good.rs", "pik"], "pick"),
        (["verify", "EMPTY.RS"], "no function"),
        (["verify", "MAC.VPR"], "carriage returns"),
        (["verify", "good.rs", "--rustc", "absent"], "rustup"),
        (["verify", "good.rs", "--z3", "absent"], "--z3"),
        (["verify", "good.rs", "-j", "0"], "1 or more"),
        (["verify", "good.rs", "--timeout", "nan"], "seconds above 0"),
        (["verify", "good.rs", "--sarif", "bad.rs"], "source file"),
        (["verify", "good.rs", "--sarif", "absent/out.sarif"], "no folder"),
        (["verify", "absent.rs", "--watch"], "absent.rs"),
        (["encode", "good.rs", "-o", "bad.rs"], "cannot create"),
        (["encode", "any.vpr"], "Silver already"),
        (["prove", "good.rs"], "verify"),
    ],
)
def test_bad_input_gets_a_message_and_exit_2(cli, arguments, said):
    cli.write("EMPTY.RS", "pub struct Nothing;\n")
    cli.write("MAC.VPR", "method a() {}\r// Hides the next line.\rmethod b() { assert false }\r")
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert said in done.stderr


def test_doctor_tests_silicon_and_names_what_is_missing(cli):
    done = cli("doctor")
    assert done.returncode == 0 and re.search(r"^ok +self-test", done.stdout, re.MULTILINE)
    done = cli("doctor", "--z3", "absent")
    assert done.returncode == 2 and re.search(r"^problem Z3 .*z3-solver", done.stdout, re.MULTILINE)


def test_an_untested_rustc_gets_a_warning(cli):
    script = 'case "$*" in *--version*) echo "rustc 1.80.0 (abc)";; *) exec rustc "$@";; esac'
    cli.write("old-rustc", f"#!/bin/sh\n{script}\n")
    (cli.folder / "old-rustc").chmod(0o755)
    done = cli("encode", "good.rs", "--rustc", "./old-rustc")
    assert done.returncode == 0 and "rustc 1.80.0 (abc) is untested" in done.stderr
    assert "untested" not in cli("encode", "good.rs").stderr
    done = cli("doctor", "--rustc", "./old-rustc", "--z3", "absent")
    assert re.search(r"^warning rustc .* is untested", done.stdout, re.MULTILINE)

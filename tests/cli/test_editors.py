"""`--message-format json` and `--sarif`, held to what their real readers accept."""

import json
import shutil
import subprocess
from pathlib import Path

import jsonschema
import pytest

from pcg.mir.body import Span
from pcg.rustc.target import file_target
from pcg.rustc.tools.cache import cache_folder
from tests.cli.conftest import BAD
from tests.judges.published import published_source
from viper_encoder.report import cargo_messages, sarif
from viper_encoder.report.rows import Row

JSON = ("--message-format", "json")


@pytest.fixture(scope="module")
def read_messages():
    """The reader is built in the user's cache, where a later run finds it ready."""
    project = cache_folder("message-reader")
    shutil.copytree(Path(__file__).with_name("message_reader"), project, dirs_exist_ok=True)
    subprocess.run(["cargo", "build", "--quiet", "--target-dir=target"], cwd=project, check=True)

    def read(lines):
        reader = project / "target/debug/message-reader"
        return subprocess.check_output([reader], input=lines, encoding="utf-8").splitlines()

    return read


@pytest.fixture
def workspace(cli):
    """A repository with a workspace in `rust`. The command runs outside both."""
    package = '[package]\nname = "app"\nedition = "2021"'
    cli.write("my repo/.git/HEAD", "")
    cli.write("my repo/rust/Cargo.toml", '[workspace]\nresolver = "2"\nmembers = ["app"]')
    cli.write("my repo/rust/app/Cargo.toml", package)
    cli.write("my repo/rust/app/src/main.rs", '#[path = "é.rs"] mod é; fn main() {}')
    cli.write("my repo/rust/app/src/é.rs", "\ufeff" + BAD.replace("\n", "\r\n"))
    return cli.folder / "my repo/rust"


def test_an_editor_gets_each_failure_with_its_notes(cli, workspace, read_messages):
    done = cli("verify", workspace, *JSON, "--despite-borrow-errors", "--all-targets", "--offline")
    assert done.returncode == 1
    found = read_messages(done.stdout)
    assert found[0] == "app Error at app/src/é.rs:4:2"
    assert "app Error note app/src/é.rs:3:15" in found

    plain, tested = (json.loads(line)["message"] for line in done.stdout.splitlines())
    content = (workspace / "app/src/é.rs").read_bytes()
    marked = [content[span["byte_start"] : span["byte_end"]].decode() for span in plain["spans"]]
    assert marked[:2] == ["größe = 2", "&größe"]
    assert "in: app::é::bad" in plain["rendered"] and "in: app(test)::" in tested["rendered"]


def test_an_editor_still_gets_the_errors_of_code_that_does_not_compile(
    cli, workspace, read_messages
):
    def first(path):
        done = cli("verify", path, *JSON)
        assert done.returncode == 2
        return read_messages(done.stdout)

    assert "app Error at app/src/é.rs:4:2" in first(workspace)
    cli.write("my repo/rust/app/src/lib.rs", "fn f() -> u8 { true }")
    assert "app Error at app/src/lib.rs:1:16" in first(workspace)
    assert "bad Error at bad.rs:4:2" in first("bad.rs")
    cli.write("typo.vpr", "method m() {\n  assert n > 0\n}")
    assert first("typo.vpr") == ["typo Error at typo.vpr:2:10"]


def test_an_editor_is_told_of_each_package_that_has_no_error_left(cli, read_messages):
    cli.write("Cargo.toml", '[workspace]\nresolver = "2"\nmembers = ["mended", "wrong"]')
    for name in ("mended", "wrong"):
        cli.write(f"{name}/Cargo.toml", f'[package]\nname = "{name}"\nedition = "2021"')
    cli.write("mended/src/lib.rs", "pub fn f() {}")
    # The errors of the proof, of cargo and of our own run of rustc.
    for text, flags in (
        (BAD, ["--despite-borrow-errors"]),
        ("fn f() -> u8 { true }", []),
        ("fn f() -> u8 { true }", ["-p", "wrong"]),
    ):
        cli.write("wrong/src/lib.rs", text)
        *errors, last = read_messages(cli("verify", ".", *JSON, *flags).stdout)
        assert errors and all(each.startswith("wrong Error") for each in errors)
        assert last == "mended is clear"


def test_a_run_without_a_report_removes_the_last_one_but_no_other_file(cli):
    report = cli.folder / "out.sarif"
    document = sarif.report([], "1", cli.folder)
    report.write_text(json.dumps(document))
    assert cli("verify", "bad.rs", "--sarif", report).returncode == 2
    assert not report.exists()

    document["runs"].append({"tool": {"driver": {"name": "another"}}})
    for text in (json.dumps(document), "my notes"):
        report.write_text(text)
        done = cli("verify", "good.rs", "--sarif", report)
        assert (done.returncode, report.read_text()) == (2, text) and "left as it is" in done.stderr


def test_a_function_without_a_verdict_is_a_warning(read_messages):
    span, target = Span("gone.rs", 3, 1, 4, 2), file_target(Path("gone.rs"), "2021")
    rows = [Row("f", status, "silicon", span) for status in ("verified", "timeout")]
    lines = map(json.dumps, cargo_messages.report(rows, lambda _: target, lambda _: ()))
    assert read_messages("\n".join(lines)) == ["gone Warning at gone.rs:3:1"]


def test_sarif_fits_its_schema_and_has_paths_from_the_repositorys_root(cli, workspace):
    cli("verify", "my repo/rust/app", "--despite-borrow-errors", "--sarif", "out.sarif")
    document = json.loads((cli.folder / "out.sarif").read_text())
    schema = published_source("serde-sarif", "0.8.0") / "src/schema.json"
    jsonschema.validate(document, json.loads(schema.read_bytes()))
    assert "sarif-2.1.0" in document["$schema"]

    (run,) = document["runs"]
    assert all(r["fullDescription"]["text"] and r["help"] for r in run["tool"]["driver"]["rules"])
    (result,) = run["results"]
    places = (*result["locations"], *result["relatedLocations"])
    files = {place["physicalLocation"]["artifactLocation"]["uri"] for place in places}
    assert len(places) > 1 and files == {"rust/app/src/%C3%A9.rs"}


def test_sarif_messages_hold_no_placeholder_and_no_link(tmp_path):
    row = Row("f::{closure#0}", "unsupported", "analysis", Span("a.rs", 1, 1, 1, 2), "`a[0](1)`")
    (run,) = sarif.report([row], "1", tmp_path, ["{0}"])["runs"]
    assert run["results"][0]["message"]["text"] == "f::{{closure#0}}: `a\\[0\\](1)`"
    assert run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"] == "{{0}}"

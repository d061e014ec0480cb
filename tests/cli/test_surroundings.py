"""The command among a user's own files, variables and limits."""

import json
import signal
import subprocess
import sys

import psutil
import pytest

from tests.silicon.samples import eventually
from viper_encoder.silicon import fetch

TRAP = "open({!r}, 'w')"


def under_limit(cli, limit, *arguments, **environment):
    command = [
        "sh",
        "-c",
        f'ulimit {limit}; exec "$@"',
        "sh",
        sys.executable,
        "-m",
        "viper_encoder",
    ]
    return subprocess.run(
        [*command, *arguments],
        cwd=cli.folder,
        env=cli.environment | environment,
        capture_output=True,
        encoding="utf-8",
    )


def test_nothing_is_imported_from_the_current_folder(cli):
    sprung = cli.folder / "sprung"
    for module in ("pip", "pickle", "json", "jpype", "attrs"):
        cli.write(f"{module}.py", TRAP.format(str(sprung)))
    cli.write("many.rs", "".join(f"fn f{i}() {{}}\n" for i in range(40)))
    assert cli("verify", "many.rs", "-j", 1).returncode == 0

    fetch.jar_path(cli.cache).unlink()
    done = cli("verify", "good.rs", PIP_NO_INDEX="1", PIP_FIND_LINKS="")
    assert "pip said: ERROR: No matching distribution" in done.stderr
    assert not sprung.exists()


def test_silicon_starts_despite_java_options_little_address_space_and_the_c_locale(cli):
    cli.write("größe/é.vpr", "method m() { assert false }")
    variables = {
        "JAVA_TOOL_OPTIONS": "-XX:+UseG1GC",
        "_JAVA_OPTIONS": "-Xmx8m",
        "LC_ALL": "C",
        "TMPDIR": str(cli.folder / "größe"),
    }
    done = under_limit(cli, "-v 4000000", "verify", "größe/é.vpr", "--json", **variables)
    (row,) = json.loads(done.stdout)["functions"]
    assert (row["status"], row["location"]["file"]) == ("failed", "größe/é.vpr")


def test_too_little_address_space_is_named(cli):
    cli.write("m.vpr", "method m() {}")
    done = under_limit(cli, "-v 1000000", "verify", "m.vpr")
    assert done.returncode == 2 and "`ulimit -v` allows 1000000 KiB" in done.stderr


SLEEPER = """
    let child = std::process::Command::new("sleep").arg("600").spawn().unwrap();
    let ids = format!("{} {}\\n", std::process::id(), child.id());
    std::fs::write(std::env::var("IDS").unwrap(), ids).unwrap();
    std::thread::sleep(std::time::Duration::from_secs(600));
"""


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("how", "where"), [(signal.SIGTERM, "build script"), (signal.SIGINT, "macro")]
)
def test_a_signal_ends_the_users_code_and_what_it_started(cli, how, where):
    """A macro runs in each rustc of the front end, and most of those belong to other threads."""
    package = '[package]\nname = "{}"\nedition = "2021"\n'
    if where == "build script":
        cli.write("p/Cargo.toml", package.format("p"))
        cli.write("p/build.rs", f"fn main() {{ {SLEEPER} }}")
        cli.write("p/src/lib.rs", "fn f() {}")
    else:
        cli.write("p/Cargo.toml", package.format("p") + '[dependencies]\nm = { path = "m" }')
        cli.write("p/src/lib.rs", "m::wait!();")
        cli.write("p/m/Cargo.toml", package.format("m") + "[lib]\nproc-macro = true")
        header = "use proc_macro::TokenStream as T; #[proc_macro] pub fn wait(t: T) -> T"
        cli.write("p/m/src/lib.rs", f"{header} {{ {SLEEPER} t }}")
    ids = cli.folder / "ids"
    process = cli.start("encode", "p", IDS=str(ids))
    eventually(lambda: ids.exists() and ids.read_text().endswith("\n"))
    started = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
    assert len(started) >= 2
    process.send_signal(how)
    process.communicate()
    assert process.returncode == 128 + how
    eventually(lambda: not any(map(is_running, started)))

"""`encode` prints what stock Silicon accepts, and never overwrites an edit."""

import os
import re
import subprocess
import sysconfig


def test_silicons_own_command_line_accepts_it_and_needs_its_apply(cli, tools):
    def silicon(text):
        cli.write("proof.vpr", text)
        command = [tools.java.launcher, "-Xss128m", "-XX:TieredStopAtLevel=1", "-cp", tools.jar]
        command += ["viper.silicon.SiliconRunner", "--logLevel", "OFF", "--z3Exe", tools.z3]
        return subprocess.run(
            [*command, "proof.vpr"], cwd=cli.folder, capture_output=True, text=True
        )

    text = cli("encode", "good.rs", PCG_VIPER_JAVA="absent", PCG_VIPER_Z3="absent").stdout
    accepted = silicon(text)
    assert accepted.returncode == 0 and "successfully" in accepted.stdout

    last = list(re.finditer(r"^ *apply .*\n", text, re.MULTILINE))[-1]
    refused = silicon(text[: last.start()] + text[last.end() :])
    assert refused.returncode == 1 and re.search("insufficient permission|wand", refused.stdout)


def test_the_output_does_not_depend_on_the_hash_seed_or_the_jobs(cli):
    many = "".join(
        f"pub fn f{i}(p: &mut (u8, [u8; {i}])) -> &mut u8 {{ &mut p.0 }}\n" for i in range(80)
    )
    cli.write("many.rs", many)
    first, second = (cli("encode", "many.rs", "-j", n, PYTHONHASHSEED=n) for n in "12")
    assert first.returncode == 0 and first.stdout == second.stdout
    assert len(re.findall(r"^method \w*f\d+\(", first.stdout, re.MULTILINE)) == 80


def test_files_are_replaced_only_while_unedited(cli):
    for _ in range(2):
        assert cli("encode", "good.rs", "-o", "out").returncode == 0
    assert sorted(os.listdir(cli.folder / "out")) == ["bump.vpr", "pick.vpr"]
    edited = (cli.folder / "out/pick.vpr").read_text() + "method mine() {}\n"
    cli.write("out/pick.vpr", edited)
    done = cli("encode", "good.rs", "-o", "out")
    assert done.returncode == 2 and "pick.vpr was edited" in done.stderr
    assert (cli.folder / "out/pick.vpr").read_text() == edited


def test_a_closed_pipe_is_quiet(cli):
    process = cli.start("encode", "good.rs")
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 141)


def test_cargo_finds_the_project_from_a_folder_within(cli):
    cli.write("p/Cargo.toml", '[package]\nname = "p"\nversion = "0.1.0"\n[features]\nextra = []\n')
    cli.write("p/src/lib.rs", 'pub fn plain() {}\n#[cfg(feature = "extra")]\npub fn extra() {}\n')
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    done = subprocess.run(
        ["cargo", "pcg-viper", "encode", "extra", "--features", "extra"],
        cwd=cli.folder / "p/src",
        env=cli.environment | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "extra(" in done.stdout and "plain" not in done.stdout

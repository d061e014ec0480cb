"""`pcg-viper doctor`: which tools were found, whether they work, and how to get the rest."""

from __future__ import annotations

import os
import subprocess
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from pcg.errors import InputError
from pcg.rustc.tools.compiler import untested_note
from pcg.rustc.tools.process import run_child
from viper_encoder.cli import inputs
from viper_encoder.report.style import style_for
from viper_encoder.silicon import Settings, Verifier, archive, fetch, tools

_RUST_CURE = "Install Rust with rustup (https://rustup.rs), and put it on the PATH."
_SELF_TEST = "method right() { assert 1 < 2 }\nmethod wrong(n: Int) { assert n < 2 }\n"


class _UntestedError(Exception):
    """The tool may well work, so the exit code stays 0."""


def run(args: Namespace) -> int:
    settings = inputs.settings(args)
    rustc = args.rustc or os.environ.get("RUSTC") or "rustc"
    healthy = _check("rustc", lambda: _rustc(rustc))
    # Single files need no cargo.
    _check("cargo", lambda: _version(os.environ.get("CARGO", "cargo"), _RUST_CURE))
    prover = [
        _check("Java", lambda: _java(settings)),
        _check("Z3", lambda: _z3(settings)),
        _check("Silicon", lambda: _jar(settings, args.prepare)),
    ]
    healthy &= _check("cache", lambda: _cache(settings.folder))
    if all(prover) and tools.find_jar(settings):
        healthy &= _check("start-up", lambda: _archive(settings, args.prepare))
        healthy &= _check("self-test", lambda: _self_test(settings))
    return 0 if healthy and all(prover) else 2


def _check(name: str, probe: Callable[[], str]) -> bool:
    style = style_for(sys.stdout)
    try:
        good, mark, text = True, style("ok     ", "green"), probe()
    except _UntestedError as error:
        good, mark, text = True, style("warning", "yellow"), str(error)
    except (InputError, OSError) as error:
        good, mark, text = False, style("problem", "red"), str(error)
    print(f"{mark} {name:<9} {style(text)}", flush=True)
    return good


def _version(program: str, cure: str) -> str:
    try:
        done = run_child([program, "--version"], timeout=120)
    except OSError as error:
        raise InputError(f"cannot run {program}: {error.strerror}. {cure}") from error
    except subprocess.TimeoutExpired as error:
        raise InputError(f"{program} does not answer. {cure}") from error
    said = (done.stdout or done.stderr).strip().partition("\n")[0]
    if done.returncode != 0:
        raise InputError(f"`{program} --version` fails: {said or 'it says nothing'}. {cure}")
    return said


def _rustc(program: str) -> str:
    version = _version(program, _RUST_CURE)
    if note := untested_note(version):
        raise _UntestedError(note)
    return version


def _java(settings: Settings) -> str:
    java = tools.find_java(settings)
    return f"{java.version} at {java.home}"


def _z3(settings: Settings) -> str:
    z3 = tools.find_z3(settings)
    return f"{_version(str(z3), 'Name a working Z3 with --z3 or PCG_VIPER_Z3.')} at {z3}"


def _jar(settings: Settings, prepare: bool) -> str:
    if prepare and settings.jar is None:
        fetch.fetch_jar(settings.folder)
    jar = tools.find_jar(settings)
    if jar is None:
        return "not fetched yet; the first `verify` does that, or `pcg-viper doctor --prepare`"
    if fetch.is_intact(jar):
        return f"{jar} (checksum matches)"
    if settings.jar is None:
        raise InputError(f"{jar} is damaged. `pcg-viper doctor --prepare` fetches it again.")
    return f"{jar} (your own, and not the tested one)"


def _cache(folder: Path) -> str:
    existing = next(each for each in (folder, *folder.parents) if each.exists())
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise InputError(f"cannot write to {folder}. Set PCG_VIPER_CACHE to another folder.")
    return str(folder)


def _archive(settings: Settings, prepare: bool) -> str:
    found = tools.find_tools(settings)
    if not archive.is_supported(found):
        return "slower than it could be: an archive needs Java 25, and the jar at an ASCII path"
    if (archive.build if prepare else archive.find)(settings.folder, found):
        return "the JVM has its archive of Silicon's classes"
    if prepare:
        return "slower than it could be: this Java could not build an archive"
    return "no archive yet; it is built after the first `verify`, or by --prepare"


def _self_test(settings: Settings) -> str:
    with Verifier(settings) as verifier:
        members = verifier.verify_text(_SELF_TEST)
    if [member.verdict.status for member in members] != ["verified", "failed"]:
        reasons = [member.verdict.reason for member in members if member.verdict.reason]
        said = reasons[0] if reasons else "its verdicts are wrong"
        raise InputError(f"Silicon does not work ({said}). Try without tools of your own.")
    return "Silicon proves a true assertion and fails a false one"

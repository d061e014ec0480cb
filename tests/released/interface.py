"""Describes the public interface of whichever pcg-viper runs it.

To record a release, run this file with that release's Python, in a new folder beside it.
"""

import argparse
import contextlib
import enum
import inspect
import io
import json
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import pcg
from viper_encoder.cli.arguments import parse
from viper_encoder.cli.main import main

SAMPLE = Path(__file__).with_name("sample.rs")
VALUES = Path(__file__).with_name("values.rs")


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [
        [each.name, each.kind.name, None if each.default is each.empty else default(each.default)]
        for each in listed
        if not each.name.startswith("_")
    ]


def default(value):
    return repr(value) if isinstance(value, str | int | tuple | None) else "given"


def library():
    """Each public name, with its parameters if it takes any. Users build only `Options`."""
    found = {}
    for name in pcg.__all__:
        value = getattr(pcg, name)
        found[name] = parameters(value) if inspect.isfunction(value) or name == "Options" else []
        if not inspect.isclass(value):
            continue
        own = value.__members__ if issubclass(value, enum.Enum) else vars(value)
        for member, each in own.items():
            if not member.startswith("_"):
                found[f"{name}.{member}"] = parameters(each) if inspect.isfunction(each) else []
    return found


def run(*arguments):
    output = io.StringIO()
    with contextlib.redirect_stdout(output):
        try:
            code = main([*map(str, arguments)])
        except SystemExit as exit_:
            code = exit_.code
    return code, output.getvalue()


def options(cargo=False):
    """For each command, what each of its flags takes."""
    with mock.patch.object(argparse.ArgumentParser, "parse_args", lambda parser, _: parser):
        (commands,) = (each.choices for each in parse([], cargo)._actions if each.dest == "command")
    return {
        command: {
            flag: {
                "takes": [type(action).__name__, action.nargs, repr(action.default)],
                "choices": action.choices and list(action.choices),
                "required": action.required,
            }
            for action in parser._actions
            for flag in action.option_strings or [action.metavar]
        }
        for command, parser in commands.items()
    }


def flags():
    return {command: sorted(own) for command, own in options().items()}


def keys(value, path=""):
    """Every path of keys, with the type of what is there. Numbers as keys all count as one."""
    if isinstance(value, dict):
        named = (("N" if key.isdecimal() else key, each) for key, each in value.items())
        return set().union(*(keys(each, f"{path}.{key}") for key, each in named))
    if isinstance(value, list):
        return set().union(*(keys(each, f"{path}[]") for each in value))
    return {f"{path}: {type(value).__name__}"}


def documents():
    """Nested conditions and packages repeat their keys, to a depth that the analysis decides."""
    code, report = run("verify", SAMPLE, "--json", "--despite-borrow-errors")
    _, graphs = run("inspect", SAMPLE, "cursor", "--json", "--despite-borrow-errors")
    rows = json.loads(report)["functions"]
    return {
        "exit": code,
        "rows": [[row["name"], row["status"], row["stage"]] for row in rows],
        "report": sorted(keys(json.loads(report))),
        "inspect": sorted(key for key in keys(json.loads(graphs)) if ".body[].body" not in key),
    }


def formats():
    """For each of the other outputs: the values that a script would act on, and the keys."""
    check = ("--check", "all")
    with tempfile.TemporaryDirectory() as folder:
        log, broken, silver = (Path(folder, name) for name in ("a.sarif", "broken.rs", "m.vpr"))
        broken.write_text("fn f() -> u8 { true }")
        silver.write_text("method m() { assert false }")
        borrows = (SAMPLE, "--despite-borrow-errors", "--message-format", "json", "--sarif", log)
        outputs = {
            "report with checks": run("verify", VALUES, *check, "--json", "--sarif", log),
            "SARIF with checks": (0, log.read_text()),
            "messages": run("verify", *borrows),
            "SARIF": (0, log.read_text()),
            "messages of rustc": run("verify", broken, "--message-format", "json"),
            "report of Silver": run("verify", silver, "--json"),
            "graphs with checks": run("inspect", VALUES, "midpoint", *check, "--json"),
            "slice": run("slice", VALUES, "--line", 11, "--column", 5, "--json"),
            "forward slice": run("slice", VALUES, "--line", 10, "--forward", "--json"),
        }
    found = {}
    for name, (code, text) in outputs.items():
        document = json.loads(text.partition("\n")[0] if name.startswith("messages") else text)
        # rustc's own diagnostics are passed on as they are.
        own = (key for key in keys(document) if "rustc" not in name or ".message." not in key)
        found[name] = {"values": sorted({f"exit = {code}", *words(document)}), "keys": sorted(own)}
    return found


def words(value, path=""):
    """The values that come from a fixed set."""
    if isinstance(value, dict):
        return [word for key, each in value.items() for word in words(each, f"{path}.{key}")]
    if isinstance(value, list):
        return [word for each in value for word in words(each, path)]
    fixed = (".schema", ".status", ".failures.kind", ".ruleId", ".level", ".rules.id", ".lines")
    return [f"{path} = {value}"] * (path.endswith(fixed) or path in (".version", ".reason"))


if __name__ == "__main__":
    found = {
        "library": library(),
        "flags": flags(),
        "options": options(),
        "options under cargo": options(cargo=True),
        "documents": documents(),
        "formats": formats(),
    }
    lines = (
        f" {json.dumps(part)}: {{\n"
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(each)}" for key, each in content.items())
        + "\n }"
        for part, content in found.items()
    )
    Path("interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    for source, *arguments in (
        (SAMPLE, "cursor", "bad", "--despite-borrow-errors"),
        (VALUES, "midpoint", "half", "--check", "all"),
    ):
        shutil.copy(source, source.name)
        run("encode", source.name, *arguments, "-o", ".")
        Path(source.name).unlink()

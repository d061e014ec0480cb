"""Describes the public interface of whichever pcg-viper runs it.

To record a release, run this file with that release's Python, in a new folder beside it.
"""

import contextlib
import enum
import inspect
import io
import json
import re
import shutil
from pathlib import Path

import pcg
from viper_encoder.cli.main import main

SAMPLE = Path(__file__).with_name("sample.rs")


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


def flags():
    return {
        command: sorted(set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", usage.partition("\n\n")[0])))
        + sorted(set(re.findall(r"^  -\w(?: \w+)?, (--[\w-]+)", usage, re.MULTILINE)))
        for command in ("verify", "encode", "inspect", "doctor")
        for usage in [run(command, "--help")[1]]
    }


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


if __name__ == "__main__":
    found = {"library": library(), "flags": flags(), "documents": documents()}
    Path("interface.json").write_text(json.dumps(found, indent=1) + "\n")
    shutil.copy(SAMPLE, "sample.rs")
    run("encode", "sample.rs", "cursor", "bad", "--despite-borrow-errors", "-o", ".")
    Path("sample.rs").unlink()

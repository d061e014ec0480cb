"""What cargo runs in place of rustc: it records the command, and then runs it or skips it.

This is a script. It starts once for each crate of a build, so it imports next to nothing. It is
not a shell script, because a shell drops variables with names such as `GIT-HASH`.

`PCG_VIPER_PLAN` names a file with the fields of `cargo.Plan`. The record of a crate that cargo
checks lies beside its metadata, so it is still there when cargo later finds that crate fresh.
Each local crate, checked or built, also gets a receipt, which `freshness.py` completes.
"""

import marshal
import os
import sys

PLAN_VARIABLE = "PCG_VIPER_PLAN"
RECORD_SUFFIX = ".command"

# Recorded even if the user's environment happens to agree today.
_SET_BY_CARGO = ("CARGO_PKG_", "CARGO_MANIFEST_", "CARGO_CRATE_", "CARGO_BIN_", "OUT_DIR")
_NOT_LIBRARIES = ("bin", None)


def main(command: list[str]) -> None:
    arguments = _expanded(command[1:])
    folder, name = _value(arguments, "--out-dir"), _value(arguments, "--crate-name")
    is_check = _value(arguments, "--emit") == "dep-info,metadata"
    if not (folder and name and PLAN_VARIABLE in os.environ):
        os.execvp(command[0], command)
    with open(os.environ[PLAN_VARIABLE], "rb") as file:
        plan = marshal.load(file)
    stem = name + (_value(arguments, "extra-filename") or "")
    if os.environ.get("CARGO_CRATE_NAME") == name:  # Otherwise a build script is trying rustc out.
        _open_receipt(plan["receipts"], folder, stem, plan["downloads"])
    if not is_check:
        os.execvp(command[0], command)
    if plan["stand_in"]:
        arguments = _with_stand_in(arguments, name, *plan["stand_in"])
        command = [command[0], *arguments]

    metadata = os.path.join(folder, f"lib{stem}.rmeta")
    _record(metadata + RECORD_SUFFIX, [command[0], *arguments], plan["environment"])
    if _value(arguments, "--cap-lints") is None:
        command = [*command, "--cap-lints=allow"]  # A lint cannot make a program unsafe.
    is_chosen = "CARGO_PRIMARY_PACKAGE" in os.environ
    is_library = _value(arguments, "--crate-type") not in _NOT_LIBRARIES
    is_needed = not is_chosen or (is_library and plan["libraries_are_needed"])
    if is_needed and not (is_chosen and plan["despite_errors"]):
        os.execvp(command[0], command)
    if not is_needed or os.spawnvp(os.P_WAIT, command[0], command) != 0:
        _skip(metadata, os.path.join(folder, f"{stem}.d"))


def _with_stand_in(arguments: list[str], name: str, source: str, macros: str) -> list[str]:
    """Compiles our source in place of that of `prusti-contracts`, whatever its version."""
    if name == "prusti_contracts":
        kept = (a for a in arguments if not (a.endswith(".rs") or a.startswith("--edition")))
        arguments = [*kept, source, "--edition=2021", "--extern=prusti_macros"]
    if any(argument.startswith("prusti_contracts=") for argument in arguments):
        arguments = [*arguments, "--cfg=prusti"]
    return [*arguments, f"-L{macros}"]


def _expanded(arguments: list[str]) -> list[str]:
    """cargo moves a command that is too long into a file, which it then deletes."""
    if len(arguments) == 1 and arguments[0].startswith("@"):
        with open(arguments[0][1:], "rb") as file:
            return [os.fsdecode(line) for line in file.read().splitlines()]
    return arguments


def _value(arguments: list[str], option: str) -> str | None:
    for index, argument in enumerate(arguments):
        if argument == option and index + 1 < len(arguments):
            return arguments[index + 1]
        if argument.startswith(f"{option}="):
            return argument[len(option) + 1 :]
    return None


def _record(path: str, command: list[str], inherited: dict[bytes, bytes]) -> None:
    """Keeps only the variables that cargo added, as the user's own may hold secrets."""
    added = {
        name: value
        for name, value in os.environb.items()
        if inherited.get(name) != value or os.fsdecode(name).startswith(_SET_BY_CARGO)
    }
    draft = f"{path}.{os.getpid()}"
    with open(draft, "w", encoding="ascii") as file:
        file.write(repr((list(map(os.fsencode, command)), os.getcwdb(), added)))
    os.replace(draft, path)


def _open_receipt(receipts: str, folder: str, stem: str, downloads: tuple[str, ...]) -> None:
    package = os.environ.get("CARGO_MANIFEST_DIR")
    if package and not package.startswith(downloads):
        with open(os.path.join(receipts, stem), "wb") as file:
            marshal.dump((folder, os.getcwd(), package, None), file)


def _skip(metadata: str, dependencies: str) -> None:
    """Leaves empty metadata that depends on a missing file, so cargo never takes it for fresh."""
    missing = f"{metadata}.missing".replace(" ", "\\ ")
    with open(dependencies, "wb") as file:
        file.write(os.fsencode(f"skipped: {missing}\n"))
    with open(metadata, "wb"):
        pass


if __name__ == "__main__":
    main(sys.argv[1:])

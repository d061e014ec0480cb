"""From parsed arguments to what the library takes: a crate, its functions, Silicon's settings."""

from __future__ import annotations

import os
import re
from argparse import Namespace
from importlib import import_module
from pathlib import Path

import pcg.rustc as rustc
from pcg.errors import InputError
from viper_encoder.cli.output import print_note
from viper_encoder.silicon import Settings
from viper_encoder.values.goal import Goal, Level


def is_silver(path: Path) -> bool:
    return path.suffix.lower() == ".vpr" and not path.is_dir()


def goal(args: Namespace) -> Goal:
    """Only a verdict has any use for counterexamples."""
    has_verdicts = args.command == "verify" or getattr(args, "html", None) is not None
    level = Level(getattr(args, "check", "memory"))
    infer, shortcuts = (not getattr(args, each, False) for each in ("no_infer", "no_shortcuts"))
    return Goal(level, infer, counterexamples=has_verdicts, shortcuts=shortcuts)


def options(args: Namespace) -> rustc.Options:
    return rustc.Options(
        edition=args.edition,
        despite_borrow_errors=args.despite_borrow_errors,
        unwind=args.unwind or args.despite_borrow_errors,
        polonius=args.polonius,
        packages=tuple(args.package),
        lib=args.lib,
        bin=tuple(args.bin) or None,
        features=tuple(re.findall(r"[^\s,]+", " ".join(args.features))),
        all_features=args.all_features,
        no_default_features=args.no_default_features,
        workspace=args.workspace,
        rustc=args.rustc,
        targets=tuple(args.target),
        release=args.release,
        profile=args.profile,
        tests=args.tests,
        examples=args.examples,
        all_targets=args.all_targets,
        exclude=tuple(args.exclude),
        locked=args.locked,
        offline=args.offline,
        values=goal(args).has_values,
    )


def load_crate(args: Namespace, meanwhile: str | None = None) -> rustc.Crate:
    """Also tells the user what the front end has to say about it.

    `meanwhile` names a module that is slow to import, and is imported while rustc runs.
    """
    from concurrent.futures import ThreadPoolExecutor

    load, chosen = rustc.load, options(args)  # The front end's own imports go first.
    with ThreadPoolExecutor(1) as pool:
        if meanwhile:
            pool.submit(import_module, meanwhile)
        crate = load(args.path, chosen)
    for note in crate.notes:
        print_note(note)
    return crate


def select(crate: rustc.Crate, args: Namespace) -> tuple[rustc.Function, ...]:
    functions = crate.select(args.functions)
    if not functions:
        raise InputError(
            f"{args.path} has no function with a body. "
            "If they are behind a feature, enable it with --features."
        )
    return functions


def repository_root(path: Path) -> Path:
    """The top of the git checkout that holds a path, or else the current folder."""
    resolved = path.resolve()
    tops = [each for each in (resolved, *resolved.parents) if os.path.exists(each / ".git")]
    # A submodule's files are known to a code host by their paths in the outer repository.
    while len(tops) > 1 and (tops[0] / ".git").is_file() and (tops[1] / ".gitmodules").exists():
        del tops[0]
    return tops[0] if tops else Path.cwd()


def settings(args: Namespace) -> Settings:
    """An option that was not given leaves the default, or the environment's choice."""
    given = {name: getattr(args, name, None) for name in ("jobs", "timeout", "jar", "java", "z3")}
    chosen = {name: value for name, value in given.items() if value is not None}
    return Settings(cache=not getattr(args, "no_cache", False), **chosen)

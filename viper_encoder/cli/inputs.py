"""From parsed arguments to what the library takes: a crate, its functions, Silicon's settings."""

from __future__ import annotations

import re
from argparse import Namespace
from pathlib import Path

from pcg.errors import InputError
from pcg.rustc import Crate, Function, Options, load
from viper_encoder.cli.output import print_note
from viper_encoder.silicon import Settings


def is_silver(path: Path) -> bool:
    return path.suffix == ".vpr" and not path.is_dir()


def load_crate(args: Namespace) -> Crate:
    """Also tells the user what the front end has to say about it."""
    options = Options(
        edition=args.edition,
        despite_borrow_errors=args.despite_borrow_errors,
        packages=tuple(args.package),
        lib=args.lib,
        bin=args.bin,
        features=tuple(re.findall(r"[^\s,]+", " ".join(args.features))),
        all_features=args.all_features,
        no_default_features=args.no_default_features,
        workspace=args.workspace,
        rustc=args.rustc,
    )
    crate = load(args.path, options)
    for note in crate.notes:
        print_note(note)
    return crate


def select(crate: Crate, args: Namespace) -> tuple[Function, ...]:
    functions = crate.select(args.functions)
    if not functions:
        raise InputError(
            f"{args.path} has no function with a body. "
            "If they are behind a feature, enable it with --features."
        )
    return functions


def settings(args: Namespace) -> Settings:
    """An option that was not given leaves the default, or the environment's choice."""
    given = {name: getattr(args, name, None) for name in ("jobs", "timeout", "jar", "java", "z3")}
    chosen = {name: value for name, value in given.items() if value is not None}
    return Settings(cache=not getattr(args, "no_cache", False), **chosen)

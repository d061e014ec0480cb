"""One compiled crate among those that `load` returns as a whole."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from attrs import evolve, frozen

from pcg.errors import InputError
from pcg.rustc.compilation import load_crate
from pcg.rustc.crate import Function
from pcg.rustc.options import Options
from pcg.rustc.target import Target
from pcg.rustc.tools.errors import BuildError, compiler_errors
from pcg.rustc.tools.process import Invocation


@frozen
class LoadedTarget:
    target: Target
    functions: tuple[Function, ...]
    files: tuple[Path, ...]
    compiler: str
    notes: tuple[str, ...]
    facts: Path


def load_part(
    invocation: Invocation,
    target: Target,
    prefix: str,
    options: Options,
    scratch: Path,
    specified: Sequence[tuple[str, Path]] = (),
) -> LoadedTarget:
    try:
        loaded = load_crate(invocation, prefix, options, scratch, specified)
    except InputError as error:
        raise BuildError(
            str(error), lambda: [target.message(each) for each in compiler_errors(invocation)]
        ) from error
    functions, files = tuple(loaded.functions), tuple(loaded.files)
    return LoadedTarget(
        target, functions, files, loaded.compiler, tuple(loaded.notes), loaded.facts
    )


def only_file(part: LoadedTarget, file: Path) -> LoadedTarget | None:
    """The functions that are written in a file, with their closures. None if it was not read."""

    @cache
    def is_it(path: str | Path) -> bool:
        return Path(path).resolve() == file.resolve()

    if not any(map(is_it, part.files)):
        return None
    names = {function.name for function in part.functions if is_it(function.span.file)}
    closures = tuple(f"{name}::{{" for name in names)
    kept = (each for each in part.functions if each.name in names or each.name.startswith(closures))
    return evolve(part, functions=tuple(kept))

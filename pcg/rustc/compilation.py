"""From one rustc command to the functions of its crate."""

from __future__ import annotations

import pickle
import re
from pathlib import Path
from tempfile import mkdtemp

from attrs import evolve, frozen

from pcg.rustc.crate import Function
from pcg.rustc.definitions.items import outline
from pcg.rustc.definitions.table import collect_definitions
from pcg.rustc.dumps.context import Context
from pcg.rustc.dumps.inventory import list_bodies
from pcg.rustc.options import Options
from pcg.rustc.tools import prusti
from pcg.rustc.tools.compiler import compile_crate
from pcg.rustc.tools.process import Invocation


@frozen
class Loaded:
    functions: list[Function]
    files: list[Path]
    compiler: str
    notes: list[str]


def load_crate(invocation: Invocation, prefix: str, options: Options, scratch: Path) -> Loaded:
    folder = Path(mkdtemp(dir=scratch))
    compiled = compile_crate(invocation, folder, options.despite_borrow_errors)
    is_elsewhere = invocation.folder != Path()
    files = {
        file: str(from_here(invocation.folder / file)) if is_elsewhere else file
        for file in compiled.files
    }
    crate = outline(compiled.expanded)
    context = Context(compiled.compiler, files, collect_definitions(crate), compiled.pointer_bits)
    entries, impl_names = list_bodies(compiled.dumps, crate, context)
    # Worker processes read the context from this file, which keeps each `Function` small.
    shared = folder / "context.pickle"
    shared.write_bytes(pickle.dumps(evolve(context, impl_names=impl_names)))
    uses_prusti = any(re.match(rf"(--extern=)?{prusti.CRATE}\b", a) for a in invocation.arguments)
    return Loaded(
        [Function(prefix + entry.name, entry.span, entry.origin, shared) for entry in entries],
        [Path(file) for file in files.values()],
        compiled.compiler,
        [prusti.NOTE] if uses_prusti else [],
    )


def from_here(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path

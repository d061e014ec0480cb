"""From one rustc command to the functions of its crate.

Once the macros are expanded, two lines of work run side by side. One checks the crate and dumps its
bodies. The other outlines the expansion, and has rustc resolve the definitions.
"""

from __future__ import annotations

import pickle
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import mkdtemp

from attrs import frozen

from pcg.errors import InputError
from pcg.rustc.crate import Function
from pcg.rustc.definitions.survey import survey_crate
from pcg.rustc.dumps.blame import errors_without_row
from pcg.rustc.dumps.facts import CrateFacts, Entry, SourceFiles
from pcg.rustc.dumps.inventory import list_bodies
from pcg.rustc.options import Options
from pcg.rustc.tools import prusti
from pcg.rustc.tools.compiler import Compilation, compile_crate, unusable
from pcg.rustc.tools.dump_filter import wanted_paths
from pcg.rustc.tools.errors import compiler_errors
from pcg.rustc.tools.expansion import expanded_source
from pcg.rustc.tools.process import Invocation


@frozen
class Loaded:
    functions: list[Function]
    files: list[Path]
    compiler: str
    notes: list[str]
    facts: Path


def load_crate(
    invocation: Invocation,
    prefix: str,
    options: Options,
    scratch: Path,
    specified: Sequence[tuple[str, Path]] = (),
) -> Loaded:
    """`specified` has the name and the facts of each dependency with specifications."""
    folder = Path(mkdtemp(dir=scratch))
    checked = Path(mkdtemp(dir=folder))
    with ThreadPoolExecutor(2) as pool:
        expanded = pool.submit(expanded_source, invocation, folder).result
        surveying = pool.submit(
            survey_crate, invocation, expanded, folder, constants=options.values
        )
        # A table's dump is needed to tell its errors from those of the function around it.
        # And with specifications, a table has a proof.
        is_whole = options.despite_borrow_errors or (
            options.values and prusti.CRATE in (expanded() or "")
        )
        paths = [] if is_whole else wanted_paths(expanded() or "")
        compiled = compile_crate(invocation, checked, options, paths)
    if (survey := surveying.result()) is None:
        raise unusable(compiled.compiler, "It cannot expand the crate's macros.")
    is_elsewhere = invocation.folder != Path()
    files = SourceFiles(
        {
            file: str(from_here(invocation.folder / file)) if is_elsewhere else file
            for file in compiled.files
        }
    )
    is_specified = options.values and prusti.CRATE in compiled.crates
    inventory = list_bodies(compiled.dumps, survey, files, prefix, initialisers=is_specified)
    index = None
    used = {name: facts for name, facts in specified if compiled.crates.count(name) == 1}
    if is_specified:
        from pcg.rustc.dumps.specifications import index_specifications  # It imports lark.

        index = index_specifications(inventory.entries, survey, used)
    facts = CrateFacts(
        compiled.compiler,
        files,
        survey.records(compiled, inventory.function_names, inventory.derived),
        survey.prober,
        {entry.name: entry for entry in inventory.entries},
        inventory.impl_names,
        inventory.inline_constants,
        compiled.splits_a_destructor,
        options.values,
        index,
        options.unwind,
    )
    # Worker processes read the facts from this file, which keeps each `Function` small.
    shared = folder / "facts.pickle"
    shared.write_bytes(pickle.dumps(facts))
    uses_prusti = any(re.match(rf"(--extern=)?{prusti.CRATE}\b", a) for a in invocation.arguments)
    shown = [each for each in inventory.entries if not index or each.name not in index.hidden]
    if options.despite_borrow_errors and not any(checked.glob("*.rmeta")):  # So it has errors.
        _refuse_errors_without_row(invocation, options, compiled, shown)
    return Loaded(
        [Function(entry.name, entry.span, shared) for entry in shown],
        [Path(file) for file in files.paths.values()],
        compiled.compiler,
        [prusti.NOTE] if uses_prusti and not options.values else [],
        shared,
    )


def _refuse_errors_without_row(
    invocation: Invocation, options: Options, compiled: Compilation, shown: Sequence[Entry]
) -> None:
    errors = compiler_errors(invocation, *["-Zpolonius"] * options.polonius)
    with_row = {entry.dump for entry in shown if entry.dump}
    lost = errors_without_row(errors, compiled.dumps, with_row, compiled.files)
    if lost or not errors:
        raise InputError(
            "rustc rejects this code. Fix the errors: --despite-borrow-errors passes over those "
            "in functions and closures, but a constant, a static or a specification has no proof."
            f"\n\n{''.join(error['rendered'] for error in lost).strip()}"
        )


def from_here(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path

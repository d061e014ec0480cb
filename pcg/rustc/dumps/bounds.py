"""Asks rustc whether a use of a function meets the bounds of one of its refinements."""

from __future__ import annotations

from collections.abc import Callable

from pcg.errors import UnsupportedError
from pcg.mir.holders import Refinement, without_bounds
from pcg.mir.types import Kind, Type
from pcg.rustc.definitions import questions
from pcg.rustc.dumps.reading import CrateReader


def meets_bounds(crate: CrateReader, refinement: Refinement, asker: str) -> bool:
    """The asker's scope has its type parameters, and the holder's may see what is private."""
    entries, names = crate.facts.entries, crate.table.namespace
    types = [each for each in refinement.names.values() if isinstance(each, Type)]
    is_closed = all(part.kind is not Kind.PARAMETER for each in types for part in each.walk())
    functions = [asker] * bool(refinement.use) + [refinement.holder] * is_closed
    scopes = (entries[each].scope for each in functions if each in entries)
    if refinement.holder in entries:
        holder = refinement.holder.rpartition("::")[2].partition("#")[0]
        spelling = _spelling(crate, refinement)
        for scope in filter(None, scopes):
            for name in (holder, without_bounds(holder)):
                if questions.compiles(crate.facts.prober, scope, spelling(name), types, names):
                    return name == holder
    raise UnsupportedError("a `#[refine_spec]` whose bounds cannot be decided for these types")


def _spelling(crate: CrateReader, refinement: Refinement) -> Callable[[str], str]:
    """Of a holder with the refinement's generic arguments."""
    names, use = crate.table.namespace, refinement.use
    if use is None:
        parameters = crate.facts.entries[refinement.holder].parameters
        arguments = questions.spell_arguments(list(map(refinement.names.get, parameters)), names)
        return lambda holder: holder + arguments
    return lambda holder: questions.spell_item(use.sibling(holder), names)

"""Tells the bodies that Prusti's macros made from the user's, and hands them to `pcg.specs`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from attrs import frozen

from pcg.errors import UnsupportedError
from pcg.mir.body import Body
from pcg.mir.callees import ItemUse, Target
from pcg.mir.paths import ItemPath
from pcg.mir.types import Kind, Type
from pcg.rustc.dumps.bodies import read_body
from pcg.rustc.dumps.dump import read_text
from pcg.rustc.dumps.facts import Entry, SpecificationIndex
from pcg.rustc.dumps.reading import CrateReader
from pcg.specs.markers import HOLDER_PREFIX

_CLAUSE = re.compile(r"^fn .*, _2: [\w:]*prusti_contracts::spec::PrustiClause, ", re.MULTILINE)
_PREDICATE = "prusti_contracts::spec::predicate}"


def index_specifications(entries: Sequence[Entry]) -> SpecificationIndex:
    names = {entry.def_path: entry.name for entry in entries}
    closures: dict[str, list[str]] = {}
    hidden = {e.name for e in entries if e.def_path and e.def_path[-1].startswith(HOLDER_PREFIX)}
    candidates = [entry for entry in entries if entry.def_path[-1:] >= ("{closure#",)]
    # A closure's number is longer, or else later, if its attribute comes later.
    for entry in sorted(candidates, key=lambda each: (len(each.def_path[-1]), each.def_path[-1])):
        text = read_text(entry.dump) if entry.dump else ""
        if _CLAUSE.search(text) and (owner := names.get(entry.def_path[:-1])):
            # The body of an `async fn` is a closure too.
            owner = owner.removesuffix("::{closure#0}")
            closures.setdefault(owner, []).append(entry.name)
            hidden.update([entry.name, *[owner] * (_PREDICATE in text)])
    within = tuple(f"{name}::" for name in hidden)
    hidden.update(entry.name for entry in entries if entry.name.startswith(within))
    return SpecificationIndex(closures, frozenset(hidden))


@frozen
class SpecifiedBodies:
    """The `Bodies` of a `Catalogue`."""

    crate: CrateReader
    closures: Mapping[str, Sequence[str]]

    def body(self, function: str) -> Body:
        entry = self.crate.facts.entries[function]
        # rustc skips the dump of a closure whose file name is too long, and says nothing.
        if entry.dump and len(entry.dump.name) + len("-{closure#99}") > 240:
            raise UnsupportedError(
                "the specifications of a function with so long a path", entry.span
            )
        return read_body(self.crate, entry)

    def target(self, use: ItemUse) -> Target | None:
        return self.crate.table.target(use)

    def provided(self, use: ItemUse) -> Target | None:
        return self.crate.table.provided(use)

    def implemented(self, function: str) -> ItemUse | None:
        if (found := self.crate.table.impls.of_function(function)) is None:
            return None
        impl, name, member = found
        if impl is None or impl.trait is None:
            raise UnsupportedError("specifications in a crate where this impl's trait is not known")
        own = (
            Type(Kind.PARAMETER, each, path=ItemPath(None, (each,))) for each in member.parameters
        )
        return ItemUse(impl.trait.path.child(name), impl.self_type, impl.trait, tuple(own))

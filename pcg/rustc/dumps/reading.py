"""What the readers of one body share: the crate's facts, parsed once for each process."""

from __future__ import annotations

import pickle
from collections.abc import Mapping
from functools import cache, cached_property, lru_cache

from attrs import frozen

from pcg.mir.callees import Callee, ItemUse
from pcg.mir.paths import LOCAL
from pcg.mir.statements import Constant
from pcg.mir.types import Type
from pcg.rustc.definitions import questions
from pcg.rustc.definitions.constants import read_constant, scalar
from pcg.rustc.definitions.dependencies import Dependency
from pcg.rustc.definitions.namespace import PrintScope
from pcg.rustc.definitions.table import Table
from pcg.rustc.dumps.facts import CrateFacts, Entry
from pcg.rustc.source import read_source_if_text
from pcg.rustc.syntax.grammar import Numbers, renumber
from pcg.rustc.syntax.rust import has_twin_parameters


class CrateReader:
    def __init__(self, facts: CrateFacts) -> None:
        self.facts = facts
        self.table = Table(facts.records)
        self.function_names: Mapping[tuple[str, ...], str] = {
            entry.def_path: name for name, entry in facts.entries.items()
        }
        self.item = lru_cache(maxsize=1 << 14)(self.table.namespace.item)
        self.callee = lru_cache(maxsize=1 << 14)(self._callee)
        self.source = cache(read_source_if_text)
        self.constant = cache(self._constant)

    @cached_property
    def dependencies(self) -> tuple[tuple[Dependency, CrateReader], ...]:
        """Those whose specifications it uses."""
        index, opened = self.facts.specifications, []
        for name, specified in index.dependencies.items() if index else ():
            reader = CrateReader(pickle.loads(specified.facts.read_bytes()))
            own, names = reader.facts.specifications, reader.facts.records.names
            has_renames = own is None or own.has_renames
            dependency = Dependency(name, reader.table, names, specified.printed, has_renames)
            opened.append((dependency, reader))
        return tuple(opened)

    def _callee(self, path: str, scope: PrintScope, is_unsafe: bool) -> Callee:
        use = self.item(path, scope)
        return Callee(use, is_unsafe, self.table.target(use))

    def _constant(self, use: ItemUse) -> Constant | None:
        """The type and value of a named constant, if rustc can tell them."""
        if member := self.table.member(use):
            return read_constant(member.record, self.table)
        types = use.self_type.walk() if use.self_type else ()
        paths = [use.path, *(each.path for each in types if each.path)]
        if use.arguments or use.outer or any(path.crate in (LOCAL, None) for path in paths):
            return None
        found = questions.foreign_scalar(self.facts.prober, use, self.table.namespace)
        return scalar(*found) if found else None


@frozen
class NameReader:
    """Reads names as they are meant in one body."""

    crate: CrateReader
    entry: Entry
    scope: PrintScope

    @property
    def table(self) -> Table:
        return self.crate.table

    def type(self, text: str) -> Type:
        return self.table.namespace.type(text, self.scope)

    def filled(self, shape: Type, numbers: Numbers) -> Type:
        return renumber(self.table.namespace.shape(shape, self.scope), numbers)


def name_reader(crate: CrateReader, entry: Entry) -> NameReader:
    scope = crate.table.namespace.scope(entry.parameters)
    return NameReader(crate, entry, scope._replace(has_twins=has_twin_parameters(entry.heading)))

"""Tells the bodies that Prusti's macros made from the user's, and hands them to `pcg.specs`."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path

from attrs import evolve

from pcg.errors import InputError, UnsupportedError
from pcg.mir.body import Body, Variable
from pcg.mir.callees import CallTarget, ItemUse
from pcg.mir.holders import HOLDER_PREFIX, Refinement
from pcg.mir.markers import MODULE
from pcg.mir.paths import LOCAL, ItemPath
from pcg.mir.types import UNIT, Kind, Type
from pcg.rustc.definitions.outline import is_anonymous
from pcg.rustc.definitions.survey import Survey
from pcg.rustc.definitions.table import Table
from pcg.rustc.dumps.bodies import read_body
from pcg.rustc.dumps.bounds import meets_bounds
from pcg.rustc.dumps.dump import cut_dump, read_text
from pcg.rustc.dumps.facts import Entry, SpecificationIndex, Specified
from pcg.rustc.dumps.reading import CrateReader, name_reader
from pcg.rustc.syntax.text import argument_types

_CLAUSE = re.compile(rf"^fn .*, _2: [\w:]+::{MODULE}::PrustiClause, ", re.MULTILINE)
_PREDICATE = f"::{MODULE}::predicate}}"
_HOLDER = f"::{MODULE}::holder}}"
_BEFORE_PARAMETERS = 3
"""A clause's closure first takes its environment, a `PrustiClause` and the result."""
_SELF = "self_9c41e7"


def index_specifications(
    entries: Sequence[Entry], survey: Survey, dependencies: Mapping[str, Path]
) -> SpecificationIndex:
    """`dependencies` has the facts of each other crate with specifications."""
    names = {entry.def_path: entry.name for entry in entries}
    closures: dict[str, list[str]] = {}
    hidden = {entry.def_path for entry in _holders(entries, survey)}
    candidates = [e for e in entries if e.def_path and e.def_path[-1].startswith("{closure#")]
    # A closure's number is longer, or else later, if its attribute comes later.
    for entry in sorted(candidates, key=lambda each: (len(each.def_path[-1]), each.def_path[-1])):
        text = read_text(entry.dump) if entry.dump else ""
        if _CLAUSE.search(text) and (owner := names.get(entry.def_path[:-1])):
            # The body of an `async fn` is a closure too.
            owner = owner.removesuffix("::{closure#0}")
            closures.setdefault(owner, []).append(entry.name)
            hidden.update([entry.def_path, *[entry.def_path[:-1]] * (_PREDICATE in text)])
    # Only closures are hidden along with them. A module may have a predicate's name.
    for path in sorted(names, key=len):
        if path[:-1] in hidden and is_anonymous(path[-1]):
            hidden.add(path)
    outline = survey.outline
    uses = (outline.text(item.node) for item in outline.crate.walk() if item.keyword == "use")
    has_renames = any(re.match(r"pub\b.*\bas\b", text, re.DOTALL) for text in uses)
    dumps = (read_text(entry.dump) for entry in entries if entry.dump)
    text = "\n".join([*dumps, *survey.answers.values()]) if dependencies else ""
    specified = {
        name: Specified(facts, frozenset(re.findall(rf"(?<![\w:]){name}(?:::[\w#]+)+", text)))
        for name, facts in dependencies.items()
    }
    return SpecificationIndex(
        closures, frozenset(map(names.__getitem__, hidden)), has_renames, specified
    )


def _holders(entries: Sequence[Entry], survey: Survey) -> list[Entry]:
    """Holders and markers are found by name, so none of the user's items may have such a name."""
    named = [e for e in entries if e.def_path and e.def_path[-1].startswith(HOLDER_PREFIX)]
    taken = [e.def_path[-1] for e in named if e.dump and _HOLDER not in read_text(e.dump)]
    taken += (item.name for item in survey.outline.crate.walk() if item.name == MODULE)
    if taken:
        raise InputError(f"the name `{taken[0]}` is reserved for specifications. Choose another.")
    return named


class SpecifiedBodies:
    """The `Bodies` of a `Catalogue`: those of a crate, and of its dependencies in its terms."""

    def __init__(self, crate: CrateReader) -> None:
        self.crate = crate
        self.closures = dict(_closures(crate))
        self._answers: dict[Hashable, bool] = {}
        self._foreign = {}
        for dependency, reader in crate.dependencies:
            qualified = dependency.qualified
            for owner, closures in _closures(reader).items():
                self.closures[qualified(owner)] = list(map(qualified, closures))
            for name in reader.facts.entries:
                self._foreign[qualified(name)] = dependency, reader, name

    def body(self, function: str) -> Body:
        if function not in self._foreign:
            return _read(self.crate, function)
        dependency, reader, name = self._foreign[function]
        return evolve(dependency.outside(_read(reader, name)), name=function)

    def target(self, use: ItemUse) -> CallTarget | None:
        return self._first(Table.target, use)

    def provided(self, use: ItemUse) -> CallTarget | None:
        return self._first(Table.provided, use)

    def _first(
        self, ask: Callable[[Table, ItemUse], CallTarget | None], use: ItemUse
    ) -> CallTarget | None:
        others = (d.outside(ask(d.table, d.within(use))) for d, _ in self.crate.dependencies)
        return ask(self.crate.table, use) or next(filter(None, others), None)

    def may_name(self, path: ItemPath, function: str) -> bool:
        home = self._foreign[function][0].name if function in self._foreign else LOCAL
        return path.crate in (home, None)

    def meets_bounds(self, refinement: Refinement, asker: str) -> bool:
        key = refinement.holder, tuple(refinement.names.items()), asker
        if key not in self._answers:
            self._answers[key] = meets_bounds(self.crate, refinement, asker)
        return self._answers[key]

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


def _closures(crate: CrateReader) -> Mapping[str, Sequence[str]]:
    return crate.facts.specifications.closures if crate.facts.specifications else {}


def _read(crate: CrateReader, function: str) -> Body:
    entry = crate.facts.entries[function]
    # rustc skips the dump of a closure whose file name is too long, and says nothing.
    if entry.dump and len(entry.dump.name) + len("-{closure#99}") > 240:
        raise UnsupportedError("the specifications of a function with so long a path", entry.span)
    body = read_body(crate, entry)
    owner = crate.function_names.get(entry.def_path[:-1], "")
    # The clause of an `async fn` is within another closure, and is only a refusal.
    if function in _closures(crate).get(owner, ()):
        _require_parameters(crate, body, crate.facts.entries[owner])
    return body


def _require_parameters(crate: CrateReader, clause: Body, owner: Entry) -> None:
    """A clause is read by position, so its closure must have just its function's parameters.

    Only the function's header is read: the code of a trusted one may be beyond the front end.
    """
    own = [clause.variables[local] for local in clause.arguments[_BEFORE_PARAMETERS:]]
    if owner.dump:
        dump = cut_dump(read_text(owner.dump), crate.facts.impl_names)
        types = list(map(name_reader(crate, owner).type, argument_types(dump.signature)))
        names = {each.text: each.name for each in dump.declarations if each.name}
        if len(own) == len(types) and all(
            _stands_for(variable, names.get(f"_{local}"), type_)
            for local, (variable, type_) in enumerate(zip(own, types, strict=True), 1)
        ):
            return
    raise UnsupportedError("a specification whose parameters are not its function's", clause.span)


def _stands_for(variable: Variable, name: str | None, type_: Type) -> bool:
    if variable.name is None and variable.type == UNIT and "impl " in type_.text:
        return True  # `_: impl Trait`, which a closure cannot declare.
    is_namesake = name is None or variable.name in (None, name, _SELF if name == "self" else None)
    return is_namesake and variable.type.text == type_.text

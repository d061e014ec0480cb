"""Strips a unit of all that cannot affect its verdict: comments, macros and its own name.

The stripped unit is what Silicon sees and what the cache is keyed on, so a unit whose comments
have changed is not proved again. Its `sharing` says which other units may answer for it.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from attrs import evolve, frozen

from viper_encoder import silver as v
from viper_encoder.silicon.families import divide
from viper_encoder.silicon.verdict import Failure, Verdict
from viper_encoder.silver import trees
from viper_encoder.silver.printer import Listing, print_declaration
from viper_encoder.silver.twins import twin_key
from viper_encoder.silver.unit import Sharing, Unit, shared_listing

METHOD_STEM = "method$"
"""No other name may start so. The linker would cope, but not the search for these methods."""

_IMPLIES = v.Operator.IMPLIES
_WORD = re.compile(r"[A-Za-z_$][\w$']*", re.ASCII)


@frozen
class Stripped:
    unit: Unit
    key: str
    twin_key: str
    """A failure quotes names, so only `verified` is shared by this key."""
    size: int
    """In characters."""


@frozen
class Restorer:
    """Turns a verdict on the stripped unit into one on the original."""

    lines: tuple[tuple[int, ...], ...]
    names: Mapping[str, str]

    def restore(self, verdict: Verdict) -> Verdict:
        return evolve(
            verdict,
            failures=tuple(map(self._failure, verdict.failures)),
            reason=rename_in_message(verdict.reason, self.names),
        )

    def _failure(self, failure: Failure) -> Failure:
        kept = self.lines[failure.method]
        line = kept[min(failure.line, len(kept) - 1)]
        return evolve(failure, line=line, message=rename_in_message(failure.message, self.names))


def rename_in_message(message: str, names: Mapping[str, str]) -> str:
    """Silicon's messages quote the Silver that it was given."""
    return _WORD.sub(lambda word: names.get(word[0], word[0]), message)


def strip(unit: Unit) -> tuple[Stripped, Restorer]:
    """The comments in methods stay in the tree, but are not printed for Silicon."""
    unit = _without_macros(unit)
    unit, originals = divide(unit, unit.divisible) if unit.divisible else (unit, {})
    own = (method.name for method in unit.methods if isinstance(method, v.Method))
    names = {name: f"{METHOD_STEM}{index}" for index, name in enumerate(own)}
    methods = tuple(_renamed(method, names) for method in unit.methods)
    declarations = tuple(map(_without_comment, unit.declarations))
    stripped = evolve(unit, declarations=declarations, methods=methods)

    listings = list(map(print_declaration, methods))
    parts = [unit.profile, *map(_declaration_code, declarations), "", *map(_code, listings)]
    text = "\0".join(parts)
    # The names of two methods may be alike, where the comments that introduce them are not.
    titles = ascii([(method.name, method.comment) for method in unit.methods])
    key = twins = _digest(text + titles * (unit.sharing is Sharing.NONE))
    if unit.sharing is Sharing.TWINS:
        twins = twin_key(stripped, _names(declarations, listings))
    lines = (tuple(i for i, line in enumerate(each.lines) if line.has_code) for each in listings)
    return (
        Stripped(stripped, key, twins, len(text)),
        Restorer(tuple(lines), originals | {new: old for old, new in names.items()}),
    )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _names(declarations: Iterable[v.Declaration], methods: Iterable[Listing]) -> set[str]:
    """All that the declarations declare, and the local names of the methods."""
    own = {name for each in declarations for name in trees.names_declared(each)}
    return own.union(*(each.local_names for each in methods))


def _code(listing: Listing) -> str:
    return "\n".join(line.code.lstrip() for line in listing.lines if line.has_code)


@lru_cache(maxsize=1 << 13)
def _declaration_code(declaration: v.Declaration) -> str:
    return _code(shared_listing(declaration))


@lru_cache(maxsize=1 << 13)
def _without_comment(declaration: v.Declaration) -> v.Declaration:
    return evolve(declaration, comment="") if declaration.comment else declaration


def _renamed(method: v.Method | v.Function, names: Mapping[str, str]) -> v.Method | v.Function:
    if isinstance(method, v.Function):
        return method

    def rename(statement: v.Statement) -> list[v.Statement]:
        if isinstance(statement, v.Call) and statement.method in names:
            return [evolve(statement, method=names[statement.method])]
        return [statement]

    body = method.body and trees.map_statements(method.body, rename)
    return evolve(method, name=names[method.name], body=body)


def _without_macros(unit: Unit) -> Unit:
    """Silver would expand them slowly, and might report an error at the macro's own line."""
    macros = {each.name: each for each in unit.declarations if isinstance(each, v.Macro)}
    is_total = unit.profile == "integers"
    if not (macros or is_total):
        return unit

    def expand(expression: v.Expression) -> v.Expression:
        expression = trees.map_children(expression, expand)
        if isinstance(expression, v.Application) and (macro := macros.get(expression.name)):
            names = (parameter.name for parameter in macro.parameters)
            arguments = dict(zip(names, expression.arguments, strict=True))
            return trees.substitute(expand(macro.body), arguments)
        if is_total and isinstance(expression, v.Operation) and expression.operator is _IMPLIES:
            # Silicon would branch on the condition, and ask Z3 about each side.
            return v.disjoin([v.not_(expression.operands[0]), expression.operands[1]])
        return expression

    kept = (each for each in unit.declarations if not isinstance(each, v.Macro))
    return evolve(
        unit,
        declarations=tuple(trees.map_declaration(each, expand) for each in kept),
        methods=tuple(trees.map_declaration(each, expand) for each in unit.methods),
    )

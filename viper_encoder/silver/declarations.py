"""Silver's top-level declarations.

`rule` names the trusted rule of which a contract without a body, or an axiom, is an instance.
"""

from __future__ import annotations

from attrs import field, frozen

from viper_encoder.silver.expressions import Binding, Expression
from viper_encoder.silver.sorts import Sort
from viper_encoder.silver.statements import Clause, Statement, Traced


@frozen(cache_hash=True, slots=False)
class Field(Traced):
    name: str
    sort: Sort


@frozen(cache_hash=True, slots=False)
class Predicate(Traced):
    name: str
    parameters: tuple[Binding, ...]
    body: Expression | None = None


@frozen(cache_hash=True, slots=False)
class Function(Traced):
    name: str
    parameters: tuple[Binding, ...]
    sort: Sort
    requires: tuple[Clause, ...] = ()
    ensures: tuple[Clause, ...] = ()
    body: Expression | None = None
    decreases: tuple[Expression, ...] | None = None
    """The measure that shrinks with each recursive call. If None, termination is not checked."""
    rule: str = field(default="", kw_only=True)


@frozen(cache_hash=True, slots=False)
class Method(Traced):
    name: str
    parameters: tuple[Binding, ...] = ()
    results: tuple[Binding, ...] = ()
    requires: tuple[Clause, ...] = ()
    ensures: tuple[Clause, ...] = ()
    body: tuple[Statement, ...] | None = None
    rule: str = field(default="", kw_only=True)


@frozen
class DomainFunction:
    name: str
    parameters: tuple[Binding, ...]
    sort: Sort


@frozen
class Axiom(Traced):
    fact: Expression
    rule: str = field(default="", kw_only=True)


@frozen(cache_hash=True, slots=False)
class Domain(Traced):
    name: str
    functions: tuple[DomainFunction, ...] = ()
    axioms: tuple[Axiom, ...] = ()
    sort_parameters: tuple[str, ...] = ()


@frozen
class Constructor:
    name: str
    parts: tuple[Binding, ...] = ()


@frozen(cache_hash=True, slots=False)
class Adt(Traced):
    name: str
    constructors: tuple[Constructor, ...]
    sort_parameters: tuple[str, ...] = ()


@frozen(cache_hash=True, slots=False)
class Macro(Traced):
    """`define is_u8(x) 0 <= x && x <= 255`. Its body binds no variable, so none is captured."""

    name: str
    parameters: tuple[Binding, ...]
    """Only the checker sees their sorts."""
    body: Expression


Declaration = Field | Predicate | Function | Method | Domain | Adt | Macro

"""The sorts and functions that value proofs share. Silicon and Z3 both get them from here.

To add a theory, write its domain in `silver_templates/values`. Contracts can use it then.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from attrs import evolve

from silver_templates import Rule, rule
from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op
from viper_encoder.silver.parser import parse_program
from viper_encoder.silver.trees import map_children, names_declared, subexpressions

ARITHMETIC = frozenset({Op.ADD, Op.SUBTRACT, Op.NEGATE, Op.MULTIPLY, Op.DIVIDE, Op.MODULO})
READERS = frozenset({"len", "at"})
"""The axioms of the other functions speak by way of these."""


class Instance(NamedTuple):
    """A function of a domain, with one sort for the domain's parameter."""

    function: v.DomainFunction
    axioms: tuple[v.Expression, ...]


@cache
def domains() -> tuple[v.Domain, ...]:
    found = []
    for name in (each.name for each in rules() if re.search(r"^domain ", each.text, re.MULTILINE)):
        (domain,) = parse_program(
            files("silver_templates").joinpath(f"values/{name}.vpr").read_text("utf-8")
        )
        assert isinstance(domain, v.Domain)
        found.append(evolve(domain, axioms=tuple(evolve(a, rule=name) for a in domain.axioms)))
    return tuple(found)


def rules() -> list[Rule]:
    """The reason for each domain, and for each kind of `inhale`."""
    names = sorted(each.name for each in files("silver_templates").joinpath("values").iterdir())
    found = (rule(f"values/{name.removesuffix('.vpr')}") for name in names if name.endswith(".vpr"))
    return [evolve(each, name=each.name.removeprefix("values/")) for each in found]


@cache
def reserved_names() -> frozenset[str]:
    """With the variables of the axioms, since Silver lets no global have a local's name."""
    integers = (f"is_{sign}{width}" for sign in "iu" for width in (8, 16, 32, 64, 128, "size"))
    declared = (name for domain in domains() for name in names_declared(domain))
    return frozenset({*declared, *integers, "is_char", "T"})


@cache
def functions() -> dict[str, tuple[v.Domain, v.DomainFunction]]:
    return {each.name: (domain, each) for domain in domains() for each in domain.functions}


@cache
def instance(name: str, given: v.Sort) -> Instance:
    """`given` is the sort of the first argument, or of the result if there is none."""
    domain, function = functions()[name]
    first = function.parameters[0].sort if function.parameters else function.sort
    element = given.arguments[0] if first.arguments else given

    def filled(sort: v.Sort) -> v.Sort:
        inner = tuple(map(filled, sort.arguments))
        return element if sort.name in domain.sort_parameters else v.Sort(sort.name, inner)

    def bound(bindings: Iterable[v.Binding]) -> tuple[v.Binding, ...]:
        return tuple(v.Binding(each.name, filled(each.sort)) for each in bindings)

    def within(term: v.Expression) -> v.Expression:
        if isinstance(term, v.Quantifier):
            term = evolve(term, bindings=bound(term.bindings))
        elif isinstance(term, v.Application) and term.sort:
            term = evolve(term, sort=filled(term.sort))
        return map_children(term, within)

    own = (each.fact for each in domain.axioms if name in _functions_in(each.fact) - READERS)
    signature = v.DomainFunction(name, bound(function.parameters), filled(function.sort))
    return Instance(signature, tuple(map(within, own)))


@cache
def trimmed(domain: v.Domain, used: frozenset[str]) -> v.Domain:
    """With just the functions that are used, and their axioms."""
    kept = used | READERS
    return evolve(
        domain,
        functions=tuple(each for each in domain.functions if each.name in kept),
        axioms=tuple(each for each in domain.axioms if _functions_in(each.fact) <= kept),
    )


def _functions_in(term: v.Expression) -> set[str]:
    return {each.name for each in subexpressions([term]) if isinstance(each, v.Application)}

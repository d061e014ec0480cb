"""The domains that value proofs share, from `silver_templates/values`, and the declarations of
the sorts that a proof has made."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files

from attrs import evolve

from silver_templates import Rule, rule
from viper_encoder import silver as v
from viper_encoder.silver.parser import parse_program
from viper_encoder.silver.trees import names_declared, subexpressions
from viper_encoder.values.lists import LIST
from viper_encoder.values.shapes import Form, ValueShape

READERS = frozenset({"len", "at"})


@cache
def domains() -> tuple[v.Domain, ...]:
    folder = files("silver_templates").joinpath("values")
    found = []
    for name in ("lists", "bits"):
        (domain,) = parse_program(folder.joinpath(f"{name}.vpr").read_text(encoding="utf-8"))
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


def functions_in(expressions: Iterable[v.Expression]) -> set[str]:
    return {each.name for each in subexpressions(expressions) if isinstance(each, v.Application)}


@cache
def trimmed(domain: v.Domain, used: frozenset[str]) -> v.Domain:
    """With just the functions that are used, and their axioms."""
    kept = used | READERS if domain.name == LIST else used
    return evolve(
        domain,
        functions=tuple(each for each in domain.functions if each.name in kept),
        axioms=tuple(each for each in domain.axioms if functions_in([each.fact]) <= kept),
    )


def range_domain(macro: v.Macro) -> v.Domain:
    """`is_u8` as a function. A macro would double its argument, and Silicon parses slowly."""
    (parameter,) = macro.parameters
    applied = v.apply(macro.name, parameter.variable)
    definition = v.Axiom(v.forall([parameter], v.iff(applied, macro.body), [applied]), rule="range")
    function = v.DomainFunction(macro.name, macro.parameters, v.BOOL)
    return v.Domain(f"Range${macro.name.removeprefix('is_')}", (function,), (definition,))


def sorts_below(sorts: Iterable[v.Sort], shapes: dict[v.Sort, ValueShape]) -> Iterator[v.Sort]:
    """The sorts, and all that their values hold."""
    pending, seen = list(sorts)[::-1], set()
    while pending:
        if (sort := pending.pop()) not in seen:
            seen.add(sort)
            yield sort
            pending += sort.arguments
            if shape := shapes.get(sort):
                pending += (each.sort for case in shape.cases for each in case.fields)


def declaration(shape: ValueShape) -> v.Declaration:
    if shape.form is Form.OPAQUE:
        return v.Domain(shape.sort.name)
    constructors = (
        v.Constructor(
            case.constructor,
            tuple(v.Binding(n, part.sort) for n, part in zip(case.parts, case.fields, strict=True)),
        )
        for case in shape.cases
    )
    return v.Adt(shape.sort.name, tuple(constructors))

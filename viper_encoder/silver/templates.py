"""Makes instances of the trusted rules in `silver_templates`, by filling their holes.

method weaken(place: Ref)          method weaken_Pair(place: Ref)
  requires $place            ->      requires Pair(place)
  ensures Uninit(place)              ensures Uninit(place)
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from attrs import evolve

from silver_templates import rule
from viper_encoder import silver as v
from viper_encoder.silver import trees
from viper_encoder.silver.parser import HOLE_SORT, parse_program, parse_statements

Filling = v.Expression | v.Sort | tuple[v.Expression, ...] | tuple[v.Binding, ...]
"""Several expressions are conjoined, but a hole that is a whole clause gives a clause for each."""


@cache
def method_template(name: str) -> v.Method:
    (method,) = parse_program(rule(name).text)
    assert isinstance(method, v.Method)
    return evolve(method, rule=name)


@cache
def inhale_template(name: str) -> v.Inhale:
    (statement,) = parse_statements(rule(name).text)
    assert isinstance(statement, v.Inhale)
    return evolve(statement, rule=name)


def method_instance(name: str, title: str, fillings: Mapping[str, Filling]) -> v.Method:
    template = method_template(name)
    return evolve(
        template,
        name=title,
        parameters=tuple(_bindings(template.parameters, fillings)),
        results=tuple(_bindings(template.results, fillings)),
        requires=tuple(_clauses(template.requires, fillings)),
        ensures=tuple(_clauses(template.ensures, fillings)),
    )


def inhale_instance(name: str, **fillings: Filling) -> v.Inhale:
    template = inhale_template(name)
    return evolve(template, assertion=fill(template.assertion, fillings))


def fill(template: v.Expression, fillings: Mapping[str, Filling]) -> v.Expression:
    match template:
        case v.Variable(name) if name.startswith("$"):
            return v.conjoin(_expressions(fillings[name[1:]]))
        case v.Operation(v.Operator.AND, operands):
            return v.conjoin(fill(each, fillings) for each in operands)
    return trees.map_children(template, lambda child: fill(child, fillings))


def _expressions(filling: Filling) -> Iterator[v.Expression]:
    for each in filling if isinstance(filling, tuple) else (filling,):
        assert not isinstance(each, v.Sort | v.Binding)
        yield each


def _clauses(clauses: Sequence[v.Clause], fillings: Mapping[str, Filling]) -> Iterator[v.Clause]:
    for clause in clauses:
        match clause.assertion:
            case v.Variable(name) if name.startswith("$"):
                assertions = list(_expressions(fillings[name[1:]]))
            case assertion:
                assertions = [fill(assertion, fillings)]
        yield from (v.Clause(each) for each in assertions if each != v.TRUE)


def _bindings(
    bindings: Sequence[v.Binding], fillings: Mapping[str, Filling]
) -> Iterator[v.Binding]:
    for binding in bindings:
        if binding.sort == HOLE_SORT:
            filling = fillings[binding.name[1:]]
            assert isinstance(filling, tuple)
            yield from (each for each in filling if isinstance(each, v.Binding))
        elif binding.sort.name.startswith("$"):
            sort = fillings[binding.sort.name[1:]]
            assert isinstance(sort, v.Sort)
            yield v.Binding(binding.name, sort)
        else:
            yield binding

"""Divides a predicate that a proof has many instances of into several *families*.

Whenever Silicon gains an instance, it asks Z3 whether that is each of the others of its name. So
a proof with twenty instances spends most of its time learning that they differ. Here, variables
that no assignment or equation connects get predicates of different names:

    r := split(x)                   r := split$1$0(x)
    apply P(r) --* P(x)             apply P$0(r) --* P$1(x)

The predicate has no body, so this only takes proofs away: with the numbers erased, any proof of
the result is one of the original.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.silver import trees
from viper_encoder.silver.unit import Unit

# Each family needs its own copy of a rule, which for a small proof costs more than it saves.
_FEWEST_INSTANCES = 5
_FEWEST_STATEMENTS = 25
_FAMILIES = 12

_Families = Mapping[str, int]
"""The number of each variable's family."""


def divide(unit: Unit, predicate: str) -> tuple[Unit, dict[str, str]]:
    """Also gives the original of each new name. The predicate must be as `Unit.divisible` says."""
    own = [each for each in unit.methods if isinstance(each, v.Method)]
    declared = {each.name: each for each in unit.declarations}
    if predicate not in declared or sum(len(each.body or ()) for each in own) < _FEWEST_STATEMENTS:
        return unit, {}
    holders = dict.fromkeys(name for method in own for name in _holders(method, predicate))
    if len(holders) < _FEWEST_INSTANCES:
        return unit, {}
    families = _families(own, holders)
    made: dict[str, v.Declaration] = {}
    originals: dict[str, str] = {}

    def with_instance(statement: v.Statement) -> list[v.Statement]:
        if isinstance(statement, v.Call) and isinstance(
            rule := declared.get(statement.method), v.Method
        ):
            given = dict(_bound(rule, statement))
            formals = _formal_holders(rule, predicate)
            instance = _instance(rule, predicate, tuple(families[given[name]] for name in formals))
            made[instance.name], originals[instance.name] = instance, rule.name
            return [evolve(statement, method=instance.name)]
        return [statement]

    methods = [
        _renamed(
            evolve(each, body=trees.map_statements(each.body or (), with_instance)),
            predicate,
            families,
        )
        for each in own
    ]
    for number in range(_FAMILIES):
        name = f"{predicate}${number}"
        made[name], originals[name] = evolve(declared[predicate], name=name), predicate
    kept = (each for each in unit.declarations if not isinstance(each, v.Method))
    return evolve(unit, declarations=(*kept, *made.values()), methods=tuple(methods)), originals


def _expressions(method: v.Method) -> Iterator[v.Expression]:
    yield from (clause.assertion for clause in method.requires + method.ensures)
    for statement in trees.walk(method.body or ()):
        yield from trees.expressions_of(statement)


def _holders(method: v.Method, predicate: str) -> Iterator[str]:
    for each in trees.subexpressions(_expressions(method)):
        if isinstance(each, v.Application) and each.name == predicate:
            yield from trees.variables_in(each.arguments)


@lru_cache(maxsize=1 << 12)
def _formal_holders(rule: v.Method, predicate: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_holders(rule, predicate)))


def _bound(callee: v.Method, call: v.Call) -> Iterator[tuple[str, str]]:
    """Each parameter or result, with the variable that the call has for it, if it has one."""
    pairs = zip(callee.parameters + callee.results, call.arguments + call.targets, strict=True)
    return ((formal.name, each.name) for formal, each in pairs if isinstance(each, v.Variable))


def _families(methods: Sequence[v.Method], holders: Iterable[str]) -> _Families:
    """Variables that may be equal are in one family. The others take turns."""
    by_name = {each.name: each for each in methods}
    leaders: dict[str, str] = {}

    def leader(name: str) -> str:
        while name in leaders:
            name = leaders[name]
        return name

    def connections() -> Iterator[tuple[str, str]]:
        for method in methods:
            for statement in trees.walk(method.body or ()):
                match statement:
                    case v.Assign(v.Variable(target), v.Variable(source)):
                        yield target, source
                    case v.Call(name) if name in by_name:
                        yield from _bound(by_name[name], statement)
            for each in trees.subexpressions(_expressions(method)):
                match each:
                    case v.Operation(v.Operator.EQUAL, (v.Variable(left), v.Variable(right))):
                        yield left, right

    for one, other in connections():
        if (one := leader(one)) != (other := leader(other)):
            leaders[one] = other
    numbers: dict[str, int] = {}
    variables = trees.variables_in(each for method in methods for each in _expressions(method))
    return {
        name: numbers.setdefault(leader(name), len(numbers) % _FAMILIES)
        for name in dict.fromkeys([*holders, *variables])
    }


@lru_cache(maxsize=1 << 12)
def _instance(rule: v.Method, predicate: str, numbers: tuple[int, ...]) -> v.Method:
    families = dict(zip(_formal_holders(rule, predicate), numbers, strict=True))
    name = "$".join([rule.name, *map(str, numbers)])
    return _renamed(evolve(rule, name=name), predicate, families)


def _renamed(method: v.Method, predicate: str, families: _Families) -> v.Method:
    def rename(expression: v.Expression) -> v.Expression:
        match expression:
            case v.Application(name, (v.Variable(holder),)) if name == predicate:
                return v.Application(f"{predicate}${families[holder]}", expression.arguments)
        return trees.map_children(expression, rename)

    return trees.map_declaration(method, rename)

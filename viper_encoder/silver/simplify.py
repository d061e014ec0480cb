"""Removes statements that prove nothing. That spares the reader, and Silicon too."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.silver import trees

_MOST_EXHALED = 4


def inline_temporaries(
    body: Sequence[v.Statement],
    parameters: Collection[str],
    temporaries: Collection[str],
    copies: Collection[str],
) -> list[v.Statement]:
    """`_4 := x; call_len(_4)` becomes `call_len(x)`.

    No temporary may carry its value round the loop in which it is assigned. One of `copies` may,
    so it goes only if it is used up before the next label.
    """
    assigned = Counter(name for statement in body for name in _assigned(statement))
    assigned.update(parameters)
    mentions = [trees.variables_of(statement) for statement in body]
    uses = Counter(name for each in mentions for name in each)
    values: dict[str, v.Variable] = {}

    def is_used_up(name: str, value: str, start: int) -> bool:
        """Whether all uses come before any label, and before the value changes."""
        left = uses[name] - 1
        for position in range(start, len(body)):
            statement = body[position]
            changes = value in _assigned(statement)
            is_nested = isinstance(statement, v.If | v.Package)
            if left == 0 or isinstance(statement, v.Label) or (changes and is_nested):
                break
            left -= mentions[position].count(name)
            if changes:
                break
        return left == 0

    kept = []
    for position, statement in enumerate(body):
        if not values.keys().isdisjoint(mentions[position]):
            statement = trees.map_expressions(statement, lambda e: trees.substitute(e, values))
        match statement:
            case v.Assign(v.Variable(name), v.Variable(source) as value) if (
                assigned[name] == 1
                and (name in temporaries or name in copies)
                and (
                    (name in temporaries and assigned[source] <= 1)
                    or is_used_up(name, source, position + 1)
                )
            ):
                values[name] = value
            case _:
                kept.append(statement)
    return kept


def remove_idle_statements(
    body: Sequence[v.Statement], results: Collection[str]
) -> list[v.Statement]:
    """Assignments that nothing reads, and whatever says `true`."""
    read = set(results)
    for statement in trees.walk(body):
        roots = trees.expressions_of(statement)
        read.update(trees.variables_in(roots[len(trees.assigned_by(statement)) :]))

    def without_idle(block: Sequence[v.Statement]) -> Iterator[v.Statement]:
        for statement in block:
            match statement:
                case v.Assert(v.TRUE):
                    pass
                case v.Assign(v.Variable(name)) if name not in read:
                    pass
                case v.If(_, inner, otherwise):
                    inner, otherwise = tuple(without_idle(inner)), tuple(without_idle(otherwise))
                    if inner or otherwise:
                        yield evolve(statement, body=inner, otherwise=otherwise)
                case v.Label(_, clauses) if clauses:
                    others = tuple(each for each in clauses if each.assertion != v.TRUE)
                    yield evolve(statement, invariants=others or clauses[:1])
                case _:
                    yield statement

    return list(without_idle(body))


def remove_repeated_assertions(body: Sequence[v.Statement]) -> list[v.Statement]:
    """Drops an assertion that was made before, if nothing since then can have taken from it."""
    ways_in = Counter(each.label for each in trees.walk(body) if isinstance(each, v.Goto))
    at_jump: dict[str, list[Counter[v.Expression]]] = {}
    known: list[Counter[v.Expression]] = []
    kept: list[v.Statement] = []
    for statement in body:
        match statement:
            case v.Assert(assertion):
                parts = Counter(v.conjuncts(assertion))
                if any(parts <= each for each in known):
                    continue
                known = [*known, parts]
            case v.If(_, (v.Goto(label),), ()):
                at_jump[label] = known
            case v.Label(name, ()) if ways_in[name] == 1 and kept and isinstance(kept[-1], v.Goto):
                known = at_jump.get(name, [])
            case v.Call(_, ()) | v.Assign(v.Variable()):
                changed = set(trees.assigned_by(statement))
                known = [each for each in known if changed.isdisjoint(trees.variables_in(each))]
            case _:
                known = []
        kept.append(statement)
    return kept


def merge_conditionals(body: Sequence[v.Statement]) -> list[v.Statement]:
    """`if (c) { A } if (!c) { B }` becomes one `if`, or none if `A` is `B`."""
    merged: list[v.Statement] = []
    for statement in body:
        if isinstance(statement, v.Package):
            statement = evolve(statement, body=tuple(merge_conditionals(statement.body)))
        match merged[-1:], statement:
            case [v.If(condition, first, ()) as previous], v.If(opposite, second, ()) if (
                v.not_(condition) == opposite
                and set(_assigned(previous)).isdisjoint(trees.variables_in([condition]))
                and not any(isinstance(each, v.Goto) for each in trees.walk([previous, statement]))
            ):
                merged[-1:] = first if first == second else [evolve(previous, otherwise=second)]
            case _:
                merged.append(statement)
    return merged


def merge_exhales(body: Sequence[v.Statement]) -> list[v.Statement]:
    """`exhale A; exhale B` becomes `exhale A && B`, where both come from one statement."""
    merged: list[v.Statement] = []
    for statement in body:
        match merged[-1:], statement:
            case [v.Exhale(first) as previous], v.Exhale(second) if (
                previous.origin is statement.origin
                and len(parts := v.conjuncts(first)) < _MOST_EXHALED
                and not any(map(_is_conditional, (*parts, second)))
            ):
                merged[-1] = evolve(previous, assertion=v.conjoin([first, second]))
            case _:
                merged.append(statement)
    return merged


def _is_conditional(assertion: v.Expression) -> bool:
    return isinstance(assertion, v.Operation) and assertion.operator is v.Operator.IMPLIES


def _assigned(statement: v.Statement) -> list[str]:
    return [name for each in trees.walk([statement]) for name in trees.assigned_by(each)]

"""Chooses the terms on which the solver instantiates a quantifier."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

from viper_encoder import silver as v
from viper_encoder.silver.trees import children, subexpressions, variables_in

Trigger = tuple[v.Expression, ...]

_MOST_TRIGGERS = 4
_MATCHABLE = (v.Application, v.Destructor, v.Variable, v.Integer)


def is_matchable(term: v.Expression) -> bool:
    """A trigger cannot hold arithmetic or logic."""
    return all(isinstance(each, _MATCHABLE) for each in subexpressions([term]))


def covers(trigger: Iterable[v.Expression], names: Collection[str]) -> bool:
    return set(names) <= set(variables_in(trigger))


def choose_triggers(
    body: v.Expression, names: Sequence[str], functions: Collection[str]
) -> list[Trigger]:
    """The smallest applications of `functions` that hold the variables. None may be found."""
    found = list(dict.fromkeys(_applications(body, frozenset(), functions)))
    own = [each for each in found if set(variables_in([each])) & set(names)]
    candidates = [each for each in own if is_matchable(each)]
    whole = [each for each in candidates if covers([each], names)]
    smallest = [
        each
        for each in whole
        if not any(other in whole for other in subexpressions(children(each)))
    ]
    if smallest:
        calm = [each for each in smallest if not any(_feeds(other, each, names) for other in own)]
        return [(each,) for each in (calm or smallest)[:_MOST_TRIGGERS]]
    joint: list[v.Expression] = []
    for name in names:
        if not covers(joint, [name]):
            holders = [each for each in candidates if covers([each], [name])]
            if not holders:
                return []
            joint.append(min(holders, key=lambda each: len(list(subexpressions([each])))))
    return [tuple(joint)]


def _applications(
    term: v.Expression, inner: frozenset[str], functions: Collection[str]
) -> Iterator[v.Expression]:
    if isinstance(term, v.Quantifier):
        yield from _applications(term.body, inner | {b.name for b in term.bindings}, functions)
        return
    is_application = isinstance(term, v.Application) and term.name in functions
    if is_application and not inner.intersection(variables_in([term])):
        yield term
    for child in children(term):
        yield from _applications(child, inner, functions)


def _feeds(term: v.Expression, trigger: v.Expression, names: Collection[str]) -> bool:
    """Whether each instance would make a new match, as `s[i + 1]` does for `s[i]`."""

    def matches(term: v.Expression, pattern: v.Expression) -> bool:
        if term == pattern or (isinstance(pattern, v.Variable) and pattern.name in names):
            return True
        if not (isinstance(term, v.Application) and isinstance(pattern, v.Application)):
            return False
        return term.name == pattern.name and all(map(matches, term.arguments, pattern.arguments))

    return not is_matchable(term) and matches(term, trigger)

"""Removes the temporaries that only pass a variable on: `_4 := x; call_len(_4)`.

That spares the reader, and Silicon too, whose time for each statement grows with the number of
variables. No statement about permissions is removed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

from viper_encoder import silver as v
from viper_encoder.silver import trees


def inline_temporaries(
    body: Sequence[v.Statement], parameters: Collection[str], temporaries: Collection[str]
) -> list[v.Statement]:
    """No temporary may carry its value round the loop in which it is assigned."""
    assigned = Counter(name for statement in body for name in _assigned(statement))
    assigned.update(parameters)
    mentions = [_mentions(statement) for statement in body]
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
                name in temporaries
                and assigned[name] == 1
                and (assigned[source] <= 1 or is_used_up(name, source, position + 1))
            ):
                values[name] = value
            case _:
                kept.append(statement)
    return kept


def _assigned(statement: v.Statement) -> list[str]:
    return [name for each in trees.walk([statement]) for name in trees.assigned_by(each)]


def _mentions(statement: v.Statement) -> list[str]:
    inner = trees.walk([statement])
    return trees.variables_in(root for each in inner for root in trees.expressions_of(each))

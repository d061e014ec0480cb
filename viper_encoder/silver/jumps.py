"""Passes over the labels and jumps of a method's body. Labels are never nested."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from viper_encoder import silver as v
from viper_encoder.silver.trees import walk


def remove_needless_jumps(code: Sequence[v.Statement], kept: Collection[str]) -> list[v.Statement]:
    """Drops each jump to the very next label, then each label without a jump, unless `kept`."""
    result: list[v.Statement] = []
    for statement in code:
        if isinstance(statement, v.Label) and result and result[-1] == v.Goto(statement.name):
            result.pop()
        result.append(statement)
    targets = {each.label for each in walk(result) if isinstance(each, v.Goto)}.union(kept)
    return [each for each in result if not isinstance(each, v.Label) or each.name in targets]


def stretches(code: Sequence[v.Statement]) -> dict[str | None, list[v.Statement]]:
    """The code from each label to the next, with a `goto` wherever it would fall through.

    What comes before the first label is under None.
    """
    current: list[v.Statement] = []
    found: dict[str | None, list[v.Statement]] = {None: current}
    for statement in code:
        if isinstance(statement, v.Label):
            if not (current and isinstance(current[-1], v.Goto)):
                current.append(v.Goto(statement.name, origin=statement.origin))
            current = found[statement.name] = []
        current.append(statement)
    return found


def reachable(
    code: Mapping[str | None, Sequence[v.Statement]], start: str | None, stops: Collection[str]
) -> set[str | None]:
    """The stretches that can be reached from `start` without entering one of `stops`."""
    reached, pending = {start}, [start]
    while pending:
        targets = {each.label for each in walk(code[pending.pop()]) if isinstance(each, v.Goto)}
        fresh = [label for label in targets if label not in reached and label not in stops]
        reached.update(fresh)
        pending += fresh
    return reached

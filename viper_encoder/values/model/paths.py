"""Path conditions, as a tree of decisions, so that a join gets back the condition from before.

if a { .. } else { .. }      the paths `a` and `!a` join to the path that they came from
assert!(a)                   `!a` ends, so `a` is all that is left of that path
"""

from __future__ import annotations

from collections.abc import Sequence

from attrs import define, field

from viper_encoder import silver as v
from viper_encoder.values.model.log import Log
from viper_encoder.values.trace import terms


@define(eq=False)
class Decision:
    """Exactly one of its conditions holds."""

    conditions: tuple[v.Expression, ...]
    open_arms: set[int]
    """Those on which some execution may go on."""


@define(eq=False)
class Path:
    parent: Path | None = None
    condition: v.Expression = v.TRUE
    decision: Decision | None = None
    arms: frozenset[int] = frozenset()
    depth: int = field(init=False)
    _guard: v.Expression | None = None

    @depth.default
    def _depth(self) -> int:
        return self.parent.depth + 1 if self.parent else 0

    def guard(self, log: Log) -> v.Expression:
        pending = []
        path: Path | None = self
        while path and path._guard is None:
            pending.append(path)
            path = path.parent
        guard = path._guard if path and path._guard else v.TRUE
        for each in reversed(pending):
            guard = terms.conjoin(guard, each.condition)
            if len(v.conjuncts(guard)) > 2 or terms.size(guard) > 12:
                guard = log.define("reached", v.BOOL, guard)
            # Nothing can be named under a quantifier, and a path may outlast that.
            each._guard = None if log.is_enclosed else guard
        return guard

    def split(self, conditions: Sequence[v.Expression]) -> list[Path | None]:
        """A path for each condition that may hold."""
        decided = tuple(map(terms.decide, conditions))
        possible = {arm for arm, each in enumerate(decided) if each != v.FALSE}
        if len(possible) == 1:
            return [self if arm in possible else None for arm in range(len(decided))]
        decision = Decision(decided, set(possible))
        return [
            Path(self, each, decision, frozenset({arm})) if arm in possible else None
            for arm, each in enumerate(decided)
        ]

    def close(self) -> None:
        """Notes that no execution goes on from here. An obligation must have said so."""
        if self.decision and self.parent:
            self.decision.open_arms -= self.arms
            if not self.decision.open_arms:
                self.parent.close()

    def widened(self) -> Path:
        path = self
        while path.parent and path.decision and path.decision.open_arms <= path.arms:
            path = path.parent
        return path

    def below(self, ancestor: Path) -> list[Path]:
        """The way down from an ancestor, which is left out."""
        way, path = [], self
        while path is not ancestor and path.parent:
            way.append(path)
            path = path.parent
        return way[::-1]

    def relative(self, ancestor: Path, log: Log) -> v.Expression:
        """What tells it from the other paths below the ancestor."""
        way = self.below(ancestor)
        return terms.conjoin(*(each.condition for each in way)) if len(way) < 3 else self.guard(log)


def common_ancestor(paths: Sequence[Path]) -> Path:
    found = paths[0]
    for path in paths[1:]:
        while found is not path:
            if found.depth > path.depth:
                assert found.parent
                found = found.parent
            else:
                assert path.parent
                path = path.parent
    return found


def union(paths: Sequence[Path], ancestor: Path, log: Log) -> Path:
    condition = terms.disjoin(*(each.relative(ancestor, log) for each in paths))
    condition = log.shorten("either", v.BOOL, condition)
    decision = paths[0].decision
    if decision and all(each.decision is decision for each in paths):
        arms = frozenset().union(*(each.arms for each in paths))
        return Path(ancestor, condition, decision, arms).widened()
    return Path(ancestor, condition)

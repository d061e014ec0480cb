"""The functions on strings and lists that contracts of std can use."""

from __future__ import annotations

from collections.abc import Callable

from viper_encoder import silver as v
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.model.symbolic import Value, boolean
from viper_encoder.values.trace import lists, terms

_LONGEST_COMPARISON = 16


def _same(run: Run, first: Value, second: Value) -> v.Expression:
    """Of two lists of integers or Booleans. A short constant is compared element by element."""
    algebra, guard = run.algebra, run.guard
    left, right = algebra.sequence(first), algebra.sequence(second)
    lengths = terms.decide(v.equal(left.length, right.length))
    known = [n for each in (left, right) if (n := terms.number(each.length)) is not None]
    if lengths == v.FALSE or not known or known[0] > _LONGEST_COMPARISON:
        return terms.conjoin(lengths, lists.same(algebra.contents(left), algebra.contents(right)))
    pairs = (
        (algebra.term(algebra.element(each, v.Integer(at), guard)) for each in (left, right))
        for at in range(known[0])
    )
    return terms.conjoin(lengths, *(v.equal(*pair) for pair in pairs))


FUNCTIONS: dict[str, Callable[..., Value]] = {"same": lambda *given: boolean(_same(*given))}

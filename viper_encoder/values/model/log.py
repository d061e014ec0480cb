"""Gathers a trace while a body runs."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from itertools import count

from attrs import define, field

from pcg.errors import UnsupportedError
from pcg.mir.body import Assumption
from pcg.mir.types import Integer
from viper_encoder import silver as v
from viper_encoder.encode.names import Names
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.chains import Topic
from viper_encoder.values.trace.checks import Check
from viper_encoder.values.trace.steps import CodePosition, Doubt, Fact, Obligation, Step, Symbol

# A larger term gets a name, so that no term grows with the length of the function.
_LARGEST_TERM = 12
_SURROGATES = (v.Integer(0xD800), v.Integer(0xDFFF))


@define(eq=False)
class Log:
    names: Names
    position: CodePosition
    symbols: dict[str, Symbol] = field(factory=dict)
    steps: list[Step] = field(factory=list)
    functions: dict[str, v.Function | v.Macro] = field(factory=dict)
    assumptions: dict[Assumption, None] = field(factory=dict)
    memo: dict[Hashable, object] = field(factory=dict)
    """What has been worked out or said already. It is forgotten when steps are taken back."""
    is_enclosed: bool = False
    """Whether terms may have a quantified variable, so that none can get a name."""
    _taken_back: list[range] = field(factory=list)
    _counter: Iterator[int] = field(factory=count)

    def unknown(self, hint: str, sort: v.Sort, cause: str = "") -> v.Variable:
        if self.is_enclosed:
            raise UnsupportedError("an unknown value under a quantifier or in a pure function")
        return self.symbol(hint, sort, None, cause)

    def define(self, hint: str, sort: v.Sort, term: v.Expression) -> v.Expression:
        return term if self.is_enclosed or terms.size(term) == 1 else self.symbol(hint, sort, term)

    def shorten(self, hint: str, sort: v.Sort, term: v.Expression) -> v.Expression:
        return self.define(hint, sort, term) if terms.size(term) > _LARGEST_TERM else term

    def symbol(
        self,
        hint: str,
        sort: v.Sort,
        term: v.Expression | None = None,
        cause: str = "",
        is_prophecy: bool = False,
    ) -> v.Variable:
        """For what depends on no quantified variable."""
        name = f"{hint}${(order := self.mark())}"
        self.symbols[name] = Symbol(
            name, hint, sort, term, order, self.position, cause, is_prophecy
        )
        return v.Variable(name)

    def within(self, integer: Integer, term: v.Expression) -> v.Expression:
        low, high = v.Integer(integer.minimum), v.Integer(integer.maximum)
        if terms.number(term) is not None and integer.name != "char":
            return terms.between(low, term, high)
        if (name := f"is_{integer.name}") not in self.functions:
            x = v.Variable("x$")
            is_scalar = v.disjoin([v.less(x, _SURROGATES[0]), v.less(_SURROGATES[1], x)])
            body = v.conjoin([terms.between(low, x, high), *[is_scalar] * (integer.name == "char")])
            self.functions[name] = v.Macro(name, (v.Binding(x.name, v.INT),), body)
        return v.apply(name, term)

    def fact(
        self, guard: v.Expression, claim: v.Expression, rule: str, about: Topic | None = None
    ) -> None:
        key = (guard, claim, about)
        if guard != v.FALSE and claim != v.TRUE and key not in self.memo:
            self.memo[key] = None
            self.steps.append(Fact(guard, self.mark(), self.position, claim, rule, about))

    def oblige(self, guard: v.Expression, claim: v.Expression, check: Check | None) -> None:
        if check or (guard != v.FALSE and terms.decide(claim) != v.TRUE):
            self.steps.append(Obligation(guard, self.mark(), self.position, claim, check))

    def note(self, guard: v.Expression, kind: type[Step] = Doubt) -> None:
        if guard != v.FALSE:
            self.steps.append(kind(guard, self.mark(), self.position))

    def mark(self) -> int:
        return next(self._counter)

    def take_back(self, mark: int) -> None:
        """The steps since the mark. Variables stay, since they claim nothing."""
        while self.steps and self.steps[-1].order > mark:
            self.steps.pop()
        self._taken_back.append(range(mark, self.mark()))
        self.memo = {}

    def is_taken_back(self, mark: int) -> bool:
        return any(mark in each for each in self._taken_back)

    @contextmanager
    def apart(self, *, encloses: bool = False) -> Iterator[list[Step]]:
        """The steps are handed over, in place of being kept."""
        outer = self.steps, self.memo, self.is_enclosed
        self.steps, self.memo, self.is_enclosed = [], {}, self.is_enclosed or encloses
        try:
            yield self.steps
        finally:
            self.steps, self.memo, self.is_enclosed = outer

    @contextmanager
    def at(self, position: CodePosition) -> Iterator[None]:
        outer, self.position = self.position, position
        yield
        self.position = outer

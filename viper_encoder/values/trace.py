"""What a symbolic run leaves behind: variables that are assigned once, and a list of steps.

The list has no branches. Each step has a guard instead, which says when execution gets there:

    if a < b { c = b - a }          assert a < b ==> is_u32(b - a)

A step may rely on those before it, and on no later one.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from itertools import count

from attrs import define, field, frozen

from pcg.errors import UnsupportedError
from pcg.mir.body import Location, Span
from pcg.mir.types import Integer
from viper_encoder import silver as v
from viper_encoder.encode.names import Names
from viper_encoder.values import terms
from viper_encoder.values.chains import Topic
from viper_encoder.values.checks import Check

# A larger term gets a name, so that no term grows with the length of the function.
_LARGEST_TERM = 12


@frozen
class CodePosition:
    """Where the function's own code stands, also while a callee is seen through."""

    span: Span
    location: Location | None = None
    is_clause: bool = False
    """Whether the span is that of a specification."""


@frozen
class Symbol:
    name: str
    """Unique. The method has a shorter one, made from `hint`."""
    hint: str
    sort: v.Sort
    definition: v.Expression | None
    order: int
    position: CodePosition
    cause: str = ""
    """Why nothing is known of it, as advice for a check that it keeps from being proved."""


@frozen(eq=False)
class TraceStep:
    guard: v.Expression
    order: int
    position: CodePosition


@frozen(eq=False)
class Fact(TraceStep):
    """True of every execution, by a trusted rule."""

    claim: v.Expression
    rule: str
    about: Topic | None
    """It is kept if this is needed. If None, if anything is that it mentions. If empty, always."""


@frozen(eq=False)
class Obligation(TraceStep):
    """An execution goes on only if the claim holds."""

    claim: v.Expression
    check: Check | None
    """None if it is another proof's to show, or at this level no proof's."""
    rule: str = "passed"
    """Why it may be assumed in that case."""


@frozen(eq=False)
class Doubt(TraceStep):
    """Code that is not followed runs here, and may never return."""


@frozen(eq=False)
class Landmark(TraceStep):
    """The function returns here, or a loop starts another round."""


@frozen
class Measure:
    """An integer or a Boolean within a loop's variables."""

    term: v.Expression
    sort: v.Sort = v.INT
    condition: v.Expression = v.TRUE
    """It exists only if this holds, as does the payload of an `Option`."""


@define(eq=False)
class Loop:
    position: CodePosition
    order: int
    """The variables from before the loop have lower numbers."""
    entry: tuple[Measure, ...] = ()
    """What the loop changes, before its first round. `head` and `back` are in the same order."""
    head: tuple[Measure, ...] = ()
    back: tuple[Measure, ...] = ()
    steady: tuple[v.Expression, ...] = ()
    """The integers that it leaves alone."""
    texts: tuple[v.Expression, ...] = ()
    """The strings that there are on entry."""


@frozen(eq=False)
class LoopPoint(TraceStep):
    """A place for invariants: they are shown on entry and at the back edge, to hold at the head."""

    loop: Loop
    which: str
    """The name of one of the loop's three lists of measures."""

    @property
    def measures(self) -> tuple[Measure, ...]:
        found: tuple[Measure, ...] = getattr(self.loop, self.which)
        return found


@define(eq=False)
class Trace:
    names: Names
    position: CodePosition
    symbols: dict[str, Symbol] = field(factory=dict)
    steps: list[TraceStep] = field(factory=list)
    macros: dict[str, v.Macro] = field(factory=dict)
    memo: dict[Hashable, object] = field(factory=dict)
    """What has been worked out or said already. It is forgotten when steps are taken back."""
    integers: set[v.Expression] = field(factory=set)
    """The parts and lengths that have been read as integers."""
    prophecies: set[str] = field(factory=set)
    """The names of the variables that stand for them."""
    is_enclosed: bool = False
    _taken_back: list[range] = field(factory=list)
    _counter: Iterator[int] = field(factory=count)

    def unknown(self, hint: str, sort: v.Sort, cause: str = "") -> v.Variable:
        if self.is_enclosed:
            raise UnsupportedError("a value that is not followed, under a quantifier")
        return self._symbol(hint, sort, None, cause)

    def constant(self, hint: str, sort: v.Sort, cause: str = "") -> v.Variable:
        """An unknown that depends on no quantified variable."""
        return self._symbol(hint, sort, None, cause)

    def define(self, hint: str, sort: v.Sort, term: v.Expression) -> v.Expression:
        if self.is_enclosed or terms.size(term) == 1:
            return term
        return self._symbol(hint, sort, term, "")

    def shorten(self, hint: str, sort: v.Sort, term: v.Expression) -> v.Expression:
        return self.define(hint, sort, term) if terms.size(term) > _LARGEST_TERM else term

    def _symbol(self, hint: str, sort: v.Sort, term: v.Expression | None, cause: str) -> v.Variable:
        order = next(self._counter)
        name = f"{hint}${order}"
        self.symbols[name] = Symbol(name, hint, sort, term, order, self.position, cause)
        return v.Variable(name)

    def new_loop(self) -> Loop:
        return Loop(self.position, next(self._counter))

    def is_integer(self, term: v.Expression) -> bool:
        """False also where that is not plain to see."""
        match term:
            case v.Variable(name):
                return name in self.symbols and self.symbols[name].sort == v.INT
            case v.Operation(operator):
                return operator in (v.Operator.ADD, v.Operator.SUBTRACT, v.Operator.MULTIPLY)
        return isinstance(term, v.Integer) or term in self.integers

    def within(self, integer: Integer, term: v.Expression) -> v.Expression:
        if terms.number(term) is not None and integer.name != "char":
            return v.conjoin(
                [
                    v.at_most(v.Integer(integer.minimum), term),
                    v.at_most(term, v.Integer(integer.maximum)),
                ]
            )
        name = f"is_{integer.name}"
        if name not in self.macros:
            x = v.Variable("x$")
            low, high = v.Integer(integer.minimum), v.Integer(integer.maximum)
            body = v.conjoin([v.at_most(low, x), v.at_most(x, high)])
            if integer.name == "char":
                body = v.conjoin(
                    [body, v.disjoin([v.less(x, _SURROGATES[0]), v.less(_SURROGATES[1], x)])]
                )
            self.macros[name] = v.Macro(name, (v.Binding(x.name, v.INT),), body)
        return v.apply(name, term)

    def fact(
        self, guard: v.Expression, claim: v.Expression, rule: str, about: Topic | None = None
    ) -> None:
        key = (guard, claim, about)
        if guard != v.FALSE and claim != v.TRUE and key not in self.memo:
            self.memo[key] = None
            self.steps.append(Fact(*self._start(guard), claim, rule, about))

    def oblige(
        self, guard: v.Expression, claim: v.Expression, check: Check | None, rule: str = "passed"
    ) -> None:
        if check or (guard != v.FALSE and terms.decide(claim) != v.TRUE):
            self.steps.append(Obligation(*self._start(guard), claim, check, rule))

    def doubt(self, guard: v.Expression) -> None:
        self.steps.append(Doubt(*self._start(guard)))

    def landmark(self, guard: v.Expression) -> None:
        self.steps.append(Landmark(*self._start(guard)))

    def loop_point(self, guard: v.Expression, loop: Loop, which: str) -> None:
        self.steps.append(LoopPoint(*self._start(guard), loop, which))

    def _start(self, guard: v.Expression) -> tuple[v.Expression, int, CodePosition]:
        return guard, next(self._counter), self.position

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
    def enclosed(self) -> Iterator[list[TraceStep]]:
        """For terms with a quantified variable: none gets a name, and the steps are handed over."""
        outer = self.steps, self.memo, self.is_enclosed
        self.steps, self.memo, self.is_enclosed = [], {}, True
        try:
            yield self.steps
        finally:
            self.steps, self.memo, self.is_enclosed = outer


_SURROGATES = (v.Integer(0xD800), v.Integer(0xDFFF))

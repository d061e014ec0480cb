"""What a symbolic run leaves behind: variables that are assigned once, and a list of steps.

The list has no branches. Each step has a guard instead, which says when execution gets there:

    if a < b { c = b - a }          assert a < b ==> is_u32(b - a)

A step may rely on those before it, and on no later one.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from functools import cached_property

from attrs import frozen

from pcg.mir.body import Location, Span
from viper_encoder import silver as v
from viper_encoder.values.trace import theories
from viper_encoder.values.trace.chains import Topic
from viper_encoder.values.trace.checks import Check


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
    is_prophecy: bool = False


@frozen(eq=False)
class Step:
    guard: v.Expression
    order: int
    position: CodePosition


@frozen(eq=False)
class Fact(Step):
    """True of every execution, by a trusted rule."""

    claim: v.Expression
    rule: str
    about: Topic | None = None
    """It is kept if this is needed. If None, if anything is that it mentions. If empty, always."""


@frozen(eq=False)
class Obligation(Step):
    """An execution goes on only if the claim holds."""

    claim: v.Expression
    check: Check | None = None
    """None if it is another proof's to show, or at this level no proof's."""
    rule: str = "passed"
    """Why it may be assumed in that case."""


@frozen(eq=False)
class Doubt(Step):
    """An execution may end here, unseen: in code that is not followed, or for want of memory."""


@frozen(eq=False)
class Landmark(Step):
    """The function returns here, or a loop starts another round."""


@frozen
class Measure:
    """An integer or a Boolean within a loop's variables."""

    term: v.Expression
    sort: v.Sort = v.INT
    condition: v.Expression = v.TRUE
    """It exists only if this holds, as does the payload of an `Option`."""


@frozen(eq=False)
class Loop:
    position: CodePosition
    order: int
    """The variables from before the loop have lower numbers."""
    entry: tuple[Measure, ...]
    """What the loop changes, before its first round. Each of its points has them in this order."""
    head: tuple[Measure, ...]
    steady: tuple[v.Expression, ...]
    """The integers that it leaves alone."""
    texts: tuple[v.Expression, ...]
    """The strings that there are on entry."""


class Phase(Enum):
    ENTRY = "entry"
    HEAD = "head"
    BACK = "back edge"


@frozen(eq=False)
class LoopPoint(Step):
    """A place for invariants: they are shown on entry and at the back edge, to hold at the head."""

    loop: Loop
    phase: Phase
    measures: tuple[Measure, ...]


Claim = Fact | Obligation


@frozen
class DataSort:
    """That of a Rust type. It has no constructors if nothing looks into its values."""

    constructors: tuple[v.Constructor, ...] = ()
    variants: tuple[str, ...] = ()
    """The name of each constructor in Rust, as a part of an identifier."""
    is_borrow: bool = False

    def part(self, name: str) -> v.Binding:
        return next(p for each in self.constructors for p in each.parts if p.name == name)


@frozen(eq=False, slots=False)
class Trace:
    function: str
    span: Span
    inputs: tuple[v.Variable | None, ...]
    """Each argument on entry, or for a `&mut` its target. None for a type with just one value."""
    parameters: Mapping[str, v.Variable]
    """The function's const parameters."""
    symbols: Mapping[str, Symbol]
    steps: tuple[Step, ...]
    sorts: Mapping[v.Sort, DataSort]
    functions: Mapping[str, v.Function | v.Macro]
    """Pure functions, and tests such as `is_u8`."""
    names: frozenset[str]
    """Those of its sorts, functions and quantified variables."""

    @property
    def goals(self) -> list[Obligation]:
        return [step for step in self.steps if isinstance(step, Obligation) and step.check]

    @cached_property
    def constructed(self) -> Mapping[str, v.Sort]:
        """The sort of each constructor."""
        return {each.name: sort for sort, own in self.sorts.items() for each in own.constructors}

    def sort_of(self, term: v.Expression, bound: Mapping[str, v.Sort] | None = None) -> v.Sort:
        match term:
            case v.Variable(name):
                return bound[name] if bound and name in bound else self.symbols[name].sort
            case v.Destructor(receiver, part):
                return self.sorts[self.sort_of(receiver, bound)].part(part).sort
            case v.Operation(v.Operator.CONDITIONAL, (_, then, _)):
                return self.sort_of(then, bound)
            case v.Application(name) if name in self.constructed:
                return self.constructed[name]
            case v.Application(name) if name in self.functions:
                return own.sort if isinstance(own := self.functions[name], v.Function) else v.BOOL
            case v.Application(name, arguments, stated):
                given = stated or self.sort_of(arguments[0], bound)
                return theories.instance(name, given).function.sort
        is_integer = isinstance(term, v.Operation) and term.operator in theories.ARITHMETIC
        return v.INT if is_integer or isinstance(term, v.Integer) else v.BOOL

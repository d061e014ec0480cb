"""The state of a program that is being written, and of the block that is being added to.

Each value is written to keep the bounds of its type, so the program is right by construction.
But at one place it may *slip*: a constant, a test or a contract is then off by one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from random import Random

from attrs import Factory, define, evolve, frozen

from tests.judges.specifications.functions import Function, Parameter
from tests.judges.specifications.text import Line, fill
from tests.judges.specifications.types import (
    MOST,
    Borrowed,
    Guarded,
    Number,
    Template,
    Type,
    bounds,
    can_be_stated,
    core,
    holding,
    is_evident,
    is_plain,
    spell,
)

Form = Callable[["Scope", Type], str | None]

# How often a number is sent where it is lost from sight, which is mostly a false alarm.
_RASHNESS = 0.04
# Nothing may depend on a function's name.
_NAMES = (*["f"] * 20, "len", "new", "main", "drop", "spec_", "prusti_", "prusti_spec_", "result")


@define
class Draft:
    number: int
    rng: Random
    forms: Sequence[tuple[float, Form]]
    """With their weights."""
    fuel: int
    """How many more forms may be used."""
    slip: int | None
    """Which of the chances to slip is taken."""
    chances: int = 0
    stray: int | None = None
    """The number that the slip lets through. Later literals take it if they may, to show it."""
    names: int = 0
    items: list[Line] = Factory(list)
    guarded: list[Guarded] = Factory(list)
    copied: set[Guarded] = Factory(set)
    used: list[str] = Factory(list)
    """The names of the forms and wrappers, for those who read the program."""


@frozen
class Scope:
    draft: Draft
    lines: list[Line] = Factory(list)
    parameters: list[Parameter] | None = None
    """Those of the function or closure, which are added as they are needed. None allows none."""
    has_contract: bool = False
    """If not, it is proved for any parameters of their Rust types."""

    @property
    def rng(self) -> Random:
        return self.draft.rng

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def is_rash(self) -> bool:
        return self.chance(_RASHNESS)

    def slips(self) -> bool:
        self.draft.chances += 1
        return self.draft.chances - 1 == self.draft.slip

    def fresh(self, prefix: str) -> str:
        self.draft.names += 1
        return f"{prefix}{self.draft.names}"

    def function_name(self) -> str:
        """No other program has it: a call that is not resolved may be to any like-named method."""
        return f"{self.fresh(self.rng.choice(_NAMES))}_{self.draft.number}"

    def block(self) -> Scope:
        return evolve(self, lines=[])

    def closed_block(self) -> Scope:
        """One that may run twice, and so moves no parameter."""
        return Scope(self.draft)

    def body(self, *, has_contract: bool = True) -> Scope:
        return Scope(self.draft, [], [], has_contract)

    def function(self, result: Type | str, tail: str = "") -> Function:
        """The function that has this scope as its body, so far without a contract."""
        name, lines = self.function_name(), (*self.lines, *filter(None, [tail]))
        return Function(name, tuple(self.parameters or ()), result, lines)

    def add(self, *lines: Line) -> None:
        self.lines.extend(lines)

    def declare(self, *lines: Line) -> None:
        self.draft.items.extend(lines)

    def bind(self, expression: str, kind: Type, *, is_mutable: bool = False) -> str:
        if expression.isidentifier() and expression.islower() and not is_mutable:
            return expression
        name = self.fresh("v")
        self.add(f"let {'mut ' * is_mutable}{name}: {spell(kind)} = {expression};")
        return name

    def value(self, kind: Type) -> str:
        draft = self.draft
        if draft.fuel > 0:
            draft.fuel -= 1
            weights, forms = zip(*draft.forms, strict=True)
            for form in self.rng.choices(forms, weights, k=50):
                if (expression := form(self, kind)) is not None:
                    draft.used.append(form.__name__)
                    return str(expression)
        return self.leaf(kind)

    def part(self, kind: Type) -> str:
        """A value that now and then leaves the fuel to what is written after it."""
        return self.leaf(kind) if self.chance(0.3) else self.value(kind)

    def variable(self, kind: Type) -> str:
        return self.bind(self.value(kind), kind)

    def arguments(self, parameters: Iterable[Parameter]) -> list[str]:
        return [self.value(each.kind) for each in parameters]

    def leaf(self, kind: Type) -> str:
        if self.chance(0.55) and (name := self.parameter(kind)):
            return name
        if isinstance(kind, Number) or not self.chance(0.25):
            return self.literal(kind)
        return holding(kind, self.leaf(bounds(kind)))

    def parameter(self, kind: Type) -> str | None:
        is_known = can_be_stated(kind) if self.has_contract else is_evident(kind)
        if self.parameters is None or not is_known:
            return None
        if isinstance(kind, Number):
            kind = self.perhaps_wider(kind)
        self.parameters.append(Parameter(self.fresh("p"), kind))
        return self.parameters[-1].name

    def literal(self, kind: Type) -> str:
        return holding(kind, f"{self.number(bounds(kind))}u8")

    def default(self, kind: Type) -> str:
        """A literal that never slips, since it may well never be used."""
        return holding(kind, f"{self.inside(bounds(kind))}u8")

    def inside(self, wanted: Number) -> int:
        return self.rng.choice([wanted.low, wanted.high, self.rng.randint(wanted.low, wanted.high)])

    def number(self, wanted: Number) -> int:
        wider, stray = self.perhaps_wider(wanted), self.draft.stray
        if stray is not None and wider.low <= stray <= wider.high:
            return stray
        return self.inside(wanted)

    def perhaps_wider(self, wanted: Number) -> Number:
        if wanted.is_any or not self.slips():
            return wanted
        stray = self.rng.choice([n for n in (wanted.low - 1, wanted.high + 1) if 0 <= n <= MOST])
        self.draft.stray = stray
        return Number(min(wanted.low, stray), max(wanted.high, stray))

    def choose(self, templates: Iterable[Template], kind: Type) -> Template | None:
        """One that suits `kind` as its `@T`."""
        may_hide = is_evident(kind) or self.is_rash()
        fit = [
            each
            for each in templates
            if (may_hide or not each.is_opaque) and (is_plain(kind) or not each.copies)
        ]
        return self.rng.choice(fit) if fit else None

    def apply(self, template: Template, kind: Type, subject: str, *, by_ref: bool = False) -> str:
        if template.copies:
            self.copy(kind)
        fallback = self.default(kind)
        if by_ref and "@d" in template.text:
            fallback = self.bind(f"&{fallback}", Borrowed(kind))
        return fill(template.text, x=subject, d=fallback, T=spell(kind))

    def copy(self, kind: Type) -> None:
        if isinstance(inmost := core(kind), Guarded):
            self.draft.copied.add(inmost)

    def guarded(self, wanted: Number) -> Guarded:
        known = [each for each in self.draft.guarded if each.bounds == wanted]
        if not known:
            known.append(Guarded(self.fresh("G"), self.rng.choice(["0", "0", "n"]), wanted))
            self.draft.guarded += known
        return known[0]

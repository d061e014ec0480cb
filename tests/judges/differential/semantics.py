"""Runs a generated function down each of its paths, looking for a violation of ownership.

This tells a hole in the proof from a function that rustc rejects out of caution: the first kind
goes wrong on some path, and the second on none. Loops are repeated a bounded number of times.
"""

from __future__ import annotations

from collections.abc import Sequence

from attrs import frozen

from tests.judges.differential.library import KEEP, LIBRARY, SWAP
from tests.judges.differential.memory import (
    NO_LOANS,
    Cell,
    Loan,
    Owned,
    Reference,
    Value,
    ViolationError,
    access,
    all_of,
    clear,
    copy,
    follow,
    vacated,
)
from tests.judges.differential.rust_types import (
    DATA,
    ENUMS,
    STRUCTS,
    UNIT,
    WITH_DESTRUCTOR,
    Type,
    parts,
    shared,
)
from tests.judges.differential.syntax import (
    Apply,
    Assign,
    Block,
    Control,
    Evaluate,
    Expression,
    Function,
    Jump,
    Let,
    Match,
    Return,
    Statement,
    Use,
)

_MOST_REPEATS = 3
_MOST_PATHS = 50_000
_DEEPEST_UNKNOWN = 7

Variables = dict[str, Cell]
Exit = Jump | Value | None
"""How a statement ends: with a jump, by returning a value, or by going on."""


@frozen
class Exploration:
    violation: str | None
    is_complete: bool = True
    """False if there were too many paths to try."""

    @property
    def is_safe(self) -> bool:
        return self.is_complete and self.violation is None


class _TooLong(Exception):
    pass


def explore(function: Function) -> Exploration:
    choices: list[bool] = []
    for _ in range(_MOST_PATHS):
        try:
            _Run(choices).as_caller(function)
        except ViolationError as violation:
            return Exploration(str(violation))
        except _TooLong:
            pass
        while choices and choices[-1]:
            choices.pop()
        if not choices:
            return Exploration(None)
        choices[-1] = True
    return Exploration(None, is_complete=False)


def _outlives(function: Function) -> set[tuple[str, str]]:
    """As declared, and as the signature's references imply."""
    pairs = {("'a", "'a"), ("'b", "'b")}
    if "'b: 'a" in function.generics:
        pairs.add(("'b", "'a"))
    for whole in (function.result, *(declared for _, declared in function.parameters)):
        for outer in (each for each in whole.walk() if each.is_reference):
            pairs |= {
                (name, outer.lifetimes[0]) for part in outer.walk() for name in part.lifetimes
            }
    return pairs


class _Run:
    """One path: that of `choices`, which it extends with False."""

    def __init__(self, choices: list[bool]) -> None:
        self.choices = choices
        self.chosen = 0
        self.repeats = 0
        self.callers: list[tuple[Cell, Type]] = []

    def flip(self) -> bool:
        if self.chosen == len(self.choices):
            self.choices.append(False)
        self.chosen += 1
        return self.choices[self.chosen - 1]

    def as_caller(self, function: Function) -> None:
        arguments = [self.unknown(declared) for _, declared in function.parameters]
        visible = [(Cell(self.call(function, arguments)), function.result), *self.callers]
        outlives = _outlives(function)
        # The second round sees what the first has stored.
        for cell, declared in visible * 2:
            _hand_over(cell, declared, outlives, is_writable=False)

    def unknown(self, wanted: Type, depth: int = 0) -> Value:
        if wanted.name == "Option" and depth > _DEEPEST_UNKNOWN:
            return Owned({}, "None")
        inside = {name: Cell(self.unknown(part, depth + 1)) for name, part in parts(wanted).items()}
        if not wanted.is_reference:
            return _owned(wanted, inside)
        if wanted.lifetimes:
            self.callers.append((inside["*"], wanted.arguments[0]))
        loan = Loan(wanted.name == "&mut", next(iter(wanted.lifetimes), None))
        return inside["*"].lend(NO_LOANS, loan)

    def call(self, function: Function, arguments: Sequence[Value]) -> Value:
        if function is SWAP:
            one, other = (each.target for each in arguments if isinstance(each, Reference))
            one.value, other.value = other.value, one.value
            return self.unknown(UNIT)
        if function is KEEP:
            self.callers.append((Cell(arguments[0]), shared(DATA, "'static")))
            return self.unknown(UNIT)
        names = (name for name, _ in function.parameters)
        bound = dict(zip(names, map(Cell, arguments), strict=True))
        result = self.block(function.body, {}, bound)
        assert not isinstance(result, Jump)
        return result or self.unknown(UNIT)

    def block(self, block: Block, outer: Variables, bound: Variables | None = None) -> Exit:
        variables = outer | (bound or {})
        ending = None
        for statement in block:
            if ending := self.statement(statement, variables):
                break
        for name in reversed(variables):
            if name not in outer:
                clear(variables[name])
        return ending

    def statement(self, statement: Statement, variables: Variables) -> Exit:
        match statement:
            case Let(variable, declared, value):
                made = self.evaluate(value, variables) if value else vacated(self.unknown(declared))
                variables[variable] = Cell(made)
            case Assign(place, value):
                new = self.evaluate(value, variables)
                route = follow(variables[place.variable], place.path, writes=True)
                clear(route.cell, route.carried)
                route.cell.value = new
            case Evaluate(value):
                clear(Cell(self.evaluate(value, variables)))
            case Return(value):
                return self.evaluate(value, variables)
            case Jump():
                return statement
            case Control("if" | "block" as kind, blocks):
                return self.block(blocks[kind == "if" and self.flip()], variables)
            case Control():
                return self.loop(statement, variables)
            case Match():
                return self.match(statement, variables)
        return None

    def loop(self, loop: Control, variables: Variables) -> Exit:
        first = True
        while loop.kind == "loop" or self.flip():
            self.repeats += not first
            if self.repeats > _MOST_REPEATS:
                raise _TooLong
            first = False
            ending = self.block(loop.blocks[0], variables)
            if ending == Jump("break", loop.label):
                break
            if ending not in (None, Jump("continue", loop.label)):
                return ending
        return None

    def match(self, statement: Match, variables: Variables) -> Exit:
        scrutinee, place = statement.scrutinee, statement.scrutinee.place
        route = follow(variables[place.variable], place.path, writes=False)
        route.cell.end_loans(route.carried, writes=False)
        value, variants = route.cell.read(), list(ENUMS[scrutinee.type.name])
        assert isinstance(value, Owned)
        variant = value.variant = value.variant or variants[self.flip()]
        value.parts = {name: part for name, part in value.parts.items() if name == variant}
        if statement.guard and variant != variants[0]:
            tested = route.cell.lend(route.carried, Loan(is_mutable=False))
            clear(Cell(self.evaluate(statement.guard, variables)))
            tested.check()
        bound = {}
        if payload := parts(scrutinee.type).get(variant):
            mode = "copy" if scrutinee.mode == "move" and payload.is_copy else scrutinee.mode
            binding = Use(payload, mode, place.then(variant))
            bound[statement.variable] = Cell(self.evaluate(binding, variables))
        return self.block(statement.blocks[variants.index(variant)], variables, bound)

    def evaluate(self, value: Expression, variables: Variables) -> Value:
        if isinstance(value, Use):
            return _use(value, variables)
        if value.kind == "any":
            return self.unknown(value.type)
        if value.kind == "set":
            return self.two_phase(value, variables)
        operands = [self.evaluate(operand, variables) for operand in value.operands]
        for operand in operands:
            access(Cell(operand), NO_LOANS, writes=True)
        if value.kind == "call":
            return self.call(LIBRARY[value.name], operands)
        if value.kind == "invoke":
            return self.call(LIBRARY["eat"], operands)
        names = [value.name] if value.name else [*parts(value.type)]
        names = names or [str(position) for position in range(len(operands))]
        inside = dict(zip(names, map(Cell, operands), strict=False))
        return _owned(value.type, inside, value.name)

    def two_phase(self, call: Apply, variables: Variables) -> Value:
        """The receiver is only reserved while the argument is evaluated."""
        receiver, argument = call.operands
        assert isinstance(receiver, Use)
        reserved = _use(Use(receiver.type, "&", receiver.place), variables)
        self.evaluate(argument, variables)
        access(Cell(reserved), NO_LOANS, writes=False)
        return self.call(LIBRARY["touch"], [_use(receiver, variables)])


def _owned(whole: Type, inside: dict[str, Cell], variant: str = "") -> Owned:
    is_record = whole.name in STRUCTS or whole.name == "tuple"
    return Owned(inside, variant, has_destructor=whole.name in WITH_DESTRUCTOR, is_record=is_record)


def _use(use: Use, variables: Variables) -> Value:
    writes = use.mode in ("move", "&mut")
    route = follow(variables[use.place.variable], use.place.path, writes=writes)
    access(route.cell, route.carried, writes=writes)
    value = route.cell.read()
    if use.mode == "copy":
        return copy(value)
    if use.mode != "move":
        return route.cell.lend(route.carried, Loan(writes))
    if not route.is_owned:
        raise ViolationError("a move from behind a reference")
    route.cell.value = vacated(value)
    return value


def _hand_over(
    cell: Cell, declared: Type, outlives: set[tuple[str, str]], *, is_writable: bool
) -> None:
    """The caller relies on the declared lifetimes, and may store anything that has them."""
    value, inside = cell.read(), parts(declared)
    if isinstance(value, Owned):
        for name, part in value.parts.items():
            _hand_over(part, inside[name], outlives, is_writable=is_writable)
        return
    value.check()
    (needed,) = declared.lifetimes
    if any(
        loan.lifetime and (loan.lifetime, needed) not in outlives for loan in all_of(value.loans)
    ):
        raise ViolationError("a reference outlives what the signature allows")
    if is_writable:
        value.loans |= {Loan(value.is_mutable, needed)}
    _hand_over(value.target, inside["*"], outlives, is_writable=value.is_mutable)

"""Draws well-typed functions at random, with no regard for the borrow checker."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from attrs import evolve, frozen

from tests.judges.differential.library import LIBRARY
from tests.judges.differential.rust_types import (
    CLOSURE,
    DATA,
    ENUMS,
    INT,
    LIFETIME_COUNTS,
    NODE,
    UNIT,
    VARIABLES,
    Type,
    matches,
    mutable,
    of,
    parts,
    shared,
    substitute,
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
    Mode,
    Place,
    Return,
    Statement,
    Use,
    unknown,
)

_DEEPEST_PLACE = 4
_DEEPEST_BLOCK = 3
_LARGEST_TYPE = 5
# How often to write through a shared reference or move from behind one, which is always an error.
_RECKLESS = 0.01


@frozen
class _Candidate:
    place: Place
    type: Type
    writable: bool = True
    movable: bool = True


@frozen
class _Scope:
    variables: tuple[tuple[str, Type], ...]
    labels: tuple[str, ...] = ()
    depth: int = 0

    def declare(self, name: str, declared: Type) -> _Scope:
        return evolve(self, variables=(*self.variables, (name, declared)))


def generate(name: str, random: Random) -> Function:
    return _Generator(random).function(name)


def _within(whole: _Candidate) -> Iterator[_Candidate]:
    yield whole
    if whole.type.name not in (*ENUMS, "Dyn") and len(whole.place.path) < _DEEPEST_PLACE:
        writable = whole.writable and whole.type.name != "&"
        movable = whole.movable and whole.type.name not in ("&", "&mut", "Guard", "array")
        for step, part in parts(whole.type).items():
            yield from _within(_Candidate(whole.place.then(step), part, writable, movable))


def _type_of_use(mode: Mode, target: Type) -> Type:
    return of(mode, target) if mode in ("&", "&mut") else target


def _by_value(target: Type) -> Mode:
    return "copy" if target.is_copy else "move"


class _Generator:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.names = 0
        self.result = UNIT
        self.budget = random.randint(4, 16)
        # References that change in loops and branches are the hardest case, and rare by chance.
        self.rebinds = self.chance(0.5)
        # Few types in a function make its statements likelier to meet.
        self.leaves = random.choice([[DATA], [DATA], [DATA, INT], [INT], [NODE], [NODE, DATA]])

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def name(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def function(self, name: str) -> Function:
        types = [self.type(self.random.randint(0, 2)) for _ in range(self.random.randint(2, 4))]
        scope = _Scope(tuple((self.name("p"), declared) for declared in types))
        if self.chance(0.45):
            self.result = self.derived_type(scope)
        opening: list[Statement] = []
        inner = scope
        for _ in range(self.random.randint(1, 3) * self.rebinds):
            made = self.wrap(found.type if (found := self.place(inner)) else DATA)
            opening.append(let := Let(self.name("v"), made, self.expression(inner, made)))
            inner = inner.declare(let.variable, made)
        body = (*opening, *self.block(inner, self.budget))
        parameters = tuple((name, self.with_lifetimes(each)) for name, each in scope.variables)
        generics = self.random.choice(["'a, 'b", "'a, 'b", "'a, 'b: 'a"])
        return Function(name, parameters, body, self.with_lifetimes(self.result), generics)

    def with_lifetimes(self, erased: Type) -> Type:
        count = LIFETIME_COUNTS.get(erased.name, 0)
        lifetimes = tuple(self.random.choice(["'a", "'a", "'b"]) for _ in range(count))
        return Type(erased.name, tuple(map(self.with_lifetimes, erased.arguments)), lifetimes)

    def type(self, depth: int) -> Type:
        return self.wrap(self.type(depth - 1)) if depth else self.random.choice(self.leaves)

    def wrap(self, inner: Type) -> Type:
        other = self.random.choice([inner, self.type(0), mutable(self.type(0))])
        weights = {
            mutable(inner): 12,
            shared(inner): 5,
            of("Box", inner): 2,
            of("Option", inner): 3,
            of("tuple", inner, other): 3,
            of("Either", inner, other): 1,
            of("Guard", inner): 0.7,
            of("array", inner): 2,
            of("Dyn"): 0.7 * (DATA in self.leaves),
            of("View"): 0.7 * (DATA in self.leaves),
            of("Two"): 0.7 * (DATA in self.leaves),
        }
        wrapped = self.random.choices(list(weights), list(weights.values()))[0]
        return wrapped if len(list(wrapped.walk())) <= _LARGEST_TYPE else inner

    def derived_type(self, scope: _Scope) -> Type:
        """A type of which a value can be made from what is in scope."""
        found = self.place(scope)
        derived = found.type if found else self.type(0)
        for _ in range(self.random.choice([0, 1, 1, 1, 2])):
            derived = self.wrap(derived)
        return derived

    def place(
        self, scope: _Scope, mode: Mode = "&", wanted: Type | None = None, *, enum: bool = False
    ) -> _Candidate | None:
        """Recent variables and short paths are the likeliest."""
        reckless = self.chance(_RECKLESS)
        weights = {
            found: (age + 2) * 0.6 ** sum(step != "*" for step in found.place.path)
            for age, (name, declared) in enumerate(scope.variables)
            if declared.name != CLOSURE.name
            for found in _within(_Candidate(Place(name), declared))
            if wanted in (None, found.type) and (not enum or found.type.name in ENUMS)
            if reckless or {"&mut": found.writable, "move": found.movable}.get(mode, True)
        }
        return self.random.choices(list(weights), list(weights.values()))[0] if weights else None

    def use(self, scope: _Scope, mode: Mode, wanted: Type | None = None) -> Use | None:
        found = self.place(scope, mode, wanted)
        if found is None:
            return None
        mode = _by_value(found.type) if mode in ("copy", "move") else mode
        return Use(_type_of_use(mode, found.type), mode, found.place)

    def expression(self, scope: _Scope, wanted: Type, depth: int = 2) -> Expression:
        if depth and self.chance(0.2):
            return self.call(scope, wanted, depth - 1)
        found = None
        # Whether rustc moves or reborrows a bare `&mut` depends on inference, so that is left to
        # `let`, where it always moves.
        if wanted.name != "&mut" and self.chance(0.35 if wanted.is_reference else 0.55):
            found = self.use(scope, _by_value(wanted), wanted)
        if wanted.is_reference:
            mode: Mode = "&" if wanted.name == "&" else "&mut"
            return found or self.use(scope, mode, wanted.arguments[0]) or unknown(wanted)
        return found or self.build(scope, wanted, max(depth - 1, 0))

    def build(self, scope: _Scope, wanted: Type, depth: int) -> Expression:
        if wanted in (INT, NODE) or (wanted == DATA and self.chance(0.7)):
            return unknown(wanted)
        inside, variant = parts(wanted), ""
        if wanted.name in ENUMS:
            variant = self.random.choice([*inside, *inside, *ENUMS[wanted.name]])
            inside = {name: part for name, part in inside.items() if name == variant}
        operands = tuple(self.expression(scope, part, depth) for part in inside.values())
        return Apply(wanted, "build", variant, operands)

    def call(self, scope: _Scope, wanted: Type, depth: int) -> Expression:
        callees = [
            (name, callee)
            for name, callee in LIBRARY.items()
            if matches(callee.result, wanted, {}) and (wanted == UNIT) == (callee.result == UNIT)
        ]
        name, callee = self.random.choice(callees)
        types: dict[Type, Type] = {}
        matches(callee.result, wanted, types)
        for variable in VARIABLES:
            found = self.place(scope)
            types.setdefault(variable, found.type if found else DATA)
        inputs = (substitute(declared, types, {}) for _, declared in callee.parameters)
        operands = tuple(self.expression(scope, each, depth) for each in inputs)
        return Apply(wanted, "call", name, operands)

    def block(self, scope: _Scope, length: int) -> Block:
        statements: list[Statement] = []
        for _ in range(length):
            if self.budget > 0 and (statement := self.statement(scope)):
                statements.append(statement)
                if isinstance(statement, Let):
                    scope = scope.declare(statement.variable, statement.type)
        # A borrow matters only if it is used later.
        for _ in range(self.random.randint(0, 1) if scope.depth else self.random.randint(1, 4)):
            statements.append(self.access(scope))
        if scope.labels and self.chance(0.25):
            label = self.random.choice(scope.labels)
            statements.append(Jump("break" if self.chance(0.6) else "continue", label))
        elif (not scope.depth and self.result != UNIT) or (scope.depth and self.chance(0.1)):
            statements.append(Return(self.expression(scope, self.result, int(self.result != UNIT))))
        return tuple(statements)

    def statement(self, scope: _Scope) -> Statement | None:
        self.budget -= 1
        nests = scope.depth < _DEEPEST_BLOCK
        weights = {
            self.let: 4 if scope.depth else 9,
            self.assign: 8 if scope.depth else 4,
            self.access: 2,
            self.effect: 2,
            self.closure: 0.6,
            self.control: (14 if self.rebinds and not scope.depth else 4) * nests,
            self.match: 2.5 * nests,
        }
        return self.random.choices(list(weights), list(weights.values()))[0](scope)

    def let(self, scope: _Scope) -> Statement | None:
        if self.chance(0.5):
            modes: list[Mode] = ["&mut", "&mut", "&mut", "&", "&", "move"]
            value = self.use(scope, self.random.choice(modes))
            return Let(self.name("v"), value.type, value) if value else None
        declared = self.derived_type(scope)
        made = None if self.chance(0.08) else self.expression(scope, declared)
        return Let(self.name("v"), declared, made)

    def assign(self, scope: _Scope) -> Statement | None:
        found = self.place(scope, "&mut")
        for _ in range(4 if self.rebinds else 1):
            if found and not any(part.name in LIFETIME_COUNTS for part in found.type.walk()):
                found = self.place(scope, "&mut")
        return Assign(found.place, self.expression(scope, found.type)) if found else None

    def access(self, scope: _Scope) -> Evaluate:
        closures = [(name, each) for name, each in scope.variables if each.name == CLOSURE.name]
        if closures and self.chance(0.4):
            name, declared = self.random.choice(closures)
            callee = Use(declared, "move" if declared.arguments else "&mut", Place(name))
            return Evaluate(Apply(UNIT, "invoke", "", (callee,)))
        verbs: dict[str, Mode] = {"read": "&", "touch": "&mut", "eat": "move"}
        verb = self.random.choices(list(verbs), [2, 4, 0.5 if self.rebinds else 2])[0]
        operand = self.use(scope, verbs[verb]) or unknown(mutable(INT))
        return Evaluate(Apply(UNIT, "call", verb, (operand,)))

    def effect(self, scope: _Scope) -> Statement:
        if self.chance(0.25) and (receiver := self.use(scope, "&mut", DATA)):
            own = Use(INT, "copy", receiver.place.then("y"))
            argument = own if self.chance(0.5) else self.expression(scope, INT)
            return Evaluate(Apply(UNIT, "set", "", (receiver, argument)))
        return Evaluate(self.call(scope, UNIT, 1))

    def closure(self, scope: _Scope) -> Statement:
        modes: list[Mode] = ["&", "&mut", "&mut", "move"]
        moving = self.chance(0.25)
        captures: dict[str, Use] = {}
        for _ in range(self.random.randint(1, 3)):
            found = self.use(scope, "move" if moving else self.random.choice(modes))
            if found is None or (moving and found.place.path):
                continue
            # By value, a closure borrows what is Copy and reborrows a reference.
            consumes = found.mode == "move" and not found.type.is_reference
            if moving or consumes or found.mode in ("&", "&mut"):
                captures[found.place.variable] = found
        # The type lists what the body consumes, which makes it `FnOnce`.
        consumed = [each.type for each in captures.values() if each.mode == "move" and not moving]
        declared = of(CLOSURE.name, *consumed)
        value = Apply(declared, "move closure" if moving else "closure", "", (*captures.values(),))
        return Let(self.name("c"), declared, value)

    def nested(self, scope: _Scope) -> Block:
        return self.block(evolve(scope, depth=scope.depth + 1), self.random.randint(1, 3))

    def control(self, scope: _Scope) -> Statement:
        if self.chance(0.3 if self.rebinds and not scope.depth else 0.5):
            then = self.nested(scope)
            return Control("if", (then, self.nested(scope) if self.chance(0.5) else ()))
        if self.chance(0.2):
            return Control("block", (self.nested(scope),))
        label = self.name("'l")
        body = self.nested(evolve(scope, labels=(*scope.labels, label)))
        if self.chance(0.6):
            return Control("while", (body,), label)
        at = self.random.randint(0, len(body))
        leave = Control("if", ((Jump("break", label),), ()))
        return Control("loop", ((*body[:at], leave, *body[at:]),), label)

    def match(self, scope: _Scope) -> Statement | None:
        modes: list[Mode] = ["&mut", "&mut", "&", "move"]
        mode = self.random.choice(modes)
        if (found := self.place(scope, mode, enum=True)) is None:
            return None
        name, payloads = self.name("m"), parts(found.type)
        blocks = tuple(
            self.nested(scope.declare(name, _type_of_use(mode, payloads[variant])))
            if variant in payloads
            else self.nested(scope)
            for variant in ENUMS[found.type.name]
        )
        guard = self.access(scope).value if self.chance(0.3) else None
        return Match(Use(found.type, mode, found.place), name, blocks, guard)

"""The state of one symbolic run of a function."""

from __future__ import annotations

from collections.abc import Callable

from attrs import define, field, frozen

from pcg.mir.body import Assumption, Body
from pcg.mir.callees import Callee, CallTarget, ItemUse
from pcg.mir.definitions import Substitution
from pcg.mir.places import Local
from pcg.mir.statements import BlockId
from pcg.mir.substitution import map_arguments, substitute, substitute_constant
from pcg.mir.types import Argument, Type
from viper_encoder import silver as v
from viper_encoder.encode.names import Names, identifier
from viper_encoder.report.snippet import Source
from viper_encoder.values.algebra import Algebra
from viper_encoder.values.arithmetic import Arithmetic
from viper_encoder.values.checks import Check
from viper_encoder.values.goal import Goal
from viper_encoder.values.hooks import Hooks
from viper_encoder.values.memory import Memory, Slot
from viper_encoder.values.routine import LiveLocals, Routine
from viper_encoder.values.shapes import Shapes, ValueShape
from viper_encoder.values.symbolic import Value
from viper_encoder.values.theories import reserved_names
from viper_encoder.values.trace import CodePosition, Trace

# So many statements of callees are run for one function. Further callees are not seen through.
_BUDGET = 2500


@frozen
class ProofSubject:
    """A function to prove, with its surroundings."""

    body: Body
    sibling: Callable[[str], Body | None]
    """Another body of its crate, or None if that cannot be read."""
    source: Source
    hooks: Callable[[], Hooks] = Hooks


@frozen
class Site:
    """A call, in the types of the function that is being proved."""

    callee: Callee | None
    """None for a call through a pointer."""
    arguments: tuple[Value, ...]
    types: tuple[Type | None, ...]
    """Of the arguments. None where the dump does not say."""
    result: Type
    name: str = "result"
    """For the variable that stands for the result."""


@define(eq=False)
class CallFrame:
    """The function that is being proved, or a callee that is seen through."""

    routine: Routine
    substitution: Substitution
    liveness: LiveLocals
    shapes: Shapes
    shares_parameters: bool
    """Whether a generic parameter that `substitution` lacks is the proved function's own."""
    slots: dict[Local, Slot] = field(factory=dict)
    locals: dict[Slot, Local] = field(factory=dict)
    wanted: frozenset[BlockId] | None = None
    """If given, no other block is run, and so nothing returns."""
    changes: dict[BlockId, dict[Slot, set[tuple[int, ...]]]] = field(factory=dict)
    """What each loop has been found to change."""
    _types: dict[Type, Type] = field(factory=dict)

    @property
    def body(self) -> Body:
        return self.routine.body

    def type(self, type_: Type) -> Type:
        if not self.substitution:
            return type_.identity
        if type_ not in self._types:
            self._types[type_] = substitute(type_, self.substitution)
        return self._types[type_]

    def shape(self, type_: Type) -> ValueShape:
        return self.shapes.of(self.type(type_))

    def slot(self, local: Local) -> Slot:
        if local not in self.slots:
            variable = self.body.variables[local]
            name = identifier(variable.name) if variable.name else "value"
            self.slots[local] = slot = Slot(name, self.shape(variable.type))
            self.locals[slot] = local
        return self.slots[local]

    def item(self, use: ItemUse) -> ItemUse:
        return map_arguments(use, self._argument) if self.substitution else use

    def _argument(self, argument: Argument) -> Argument:
        if isinstance(argument, Type):
            return self.type(argument)
        return substitute_constant(argument, self.substitution)

    def callee(self, callee: Callee) -> Callee:
        if not self.substitution:
            return callee
        item, target = self.item(callee.item), callee.target
        if target is None:
            return Callee(item, callee.is_unsafe, self.shapes.definitions.target(item))
        given = tuple((name, self._argument(each)) for name, each in target.substitution)
        anonymous = tuple(map(self._argument, target.anonymous))
        target = CallTarget(target.function, given, target.impl, anonymous)
        return Callee(item, callee.is_unsafe, target)


class Run:
    def __init__(self, subject: ProofSubject, goal: Goal, rounds: int | None = None) -> None:
        """With `rounds`, each loop is followed that many times, in place of an invariant."""
        self.subject = subject
        self.goal = goal
        self.rounds = rounds
        self.hooks = subject.hooks()
        names = Names(reserved_names())
        self.shapes = Shapes(subject.body.definitions, names)
        self.trace = Trace(names, CodePosition(subject.body.span))
        self.algebra = Algebra(self.shapes, self.trace, subject.body.name)
        self.memory = Memory(self.algebra)
        self.frames: list[CallFrame] = []
        self.inputs: list[Value] = []
        """Each argument on entry, or for a `&mut` its target."""
        self.checks: dict[Check, None] = {}
        self.assumptions: dict[Assumption, None] = {}
        self.contracts: set[tuple[object, str]] = set()
        """Those of std that have been used, each with the name of its function."""
        self.is_assumed = False
        """Whether the checks that come now are shown elsewhere: in a callee's own proof, say."""
        self.is_surveying = False
        """Whether the statements are only being looked at, one by one, for checks."""
        self.has_met_loop = False
        """Whether a callee was not seen through just because it has a loop."""
        self.spent = 0
        """The statements of callees that have been run."""

    @property
    def guard(self) -> v.Expression:
        return self.memory.guard

    @property
    def is_exhausted(self) -> bool:
        return self.spent > _BUDGET

    def arithmetic(self, shape: ValueShape) -> Arithmetic:
        return Arithmetic(self.trace, self.guard, shape.integer)

    def check(self, check: Check, claim: v.Expression) -> None:
        """Execution goes on only if the claim holds."""
        is_due = not self.is_assumed and self.goal.level.covers(check.kind)
        if is_due:
            self.checks[check] = None
        self.trace.oblige(self.guard, claim, check if is_due else None)

    def stop(self, check: Check | None = None) -> None:
        """Ends the path. With a check, it is to be shown that nothing gets here."""
        if check:
            self.check(check, v.FALSE)
        else:
            self.trace.oblige(self.guard, v.FALSE, None)
        self.memory.state.path.close()

    def doubt(self) -> None:
        """Code that is not followed runs here, and may never return."""
        self.trace.doubt(self.guard)
        self.hooks.doubt(self)

    def assume(self, operation: str) -> None:
        """Lists an assumption. `operation` reads on from "assumes"."""
        if not self.is_assumed:
            self.assumptions[Assumption(operation, self.trace.position.span)] = None

    def forget_exposed(self) -> None:
        """For where a raw pointer may be written through."""
        values = self.memory.state.values
        for frame in self.frames:
            for local in frame.routine.exposed:
                if (slot := frame.slot(local)) in values:
                    values[slot] = self.memory.forgotten(values[slot], slot.shape, slot.name)

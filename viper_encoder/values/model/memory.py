"""The values of the variables on one path, and what reads, writes and borrows do to them.

A `&mut` is a pair: its target's value now, and a prophecy of the value when the borrow ends.
The lender holds the prophecy meanwhile. When the reference dies, the prophecy is *resolved*:

    let r = &mut x;      r = (x, end)        x = end
    *r += 1;             r = (x + 1, end)
    // r is dead         end == x + 1

This is sound because nothing else can write to the target, which is what the core proof shows.
"""

from __future__ import annotations

from collections.abc import Sequence

from attrs import define, evolve, frozen

from pcg.mir.types import Kind, Type
from viper_encoder import silver as v
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.moves import (
    RAW,
    IntoElement,
    IntoField,
    Move,
    Unmodelled,
    follow,
    replace,
)
from viper_encoder.values.model.paths import Path, common_ancestor, union
from viper_encoder.values.model.shapes import END, NOW, Form, ValueShape
from viper_encoder.values.model.symbolic import MOVED, Built, Moved, Prophecy, Scalar, Value
from viper_encoder.values.trace import terms


@frozen(eq=False)
class Slot:
    """A variable of the function, of a callee that is seen through, or of a contract."""

    name: str
    shape: ValueShape
    dead: Type | None = None
    """Set for a lender that has died while it is lent. What it owns is released when it is back."""


@define(eq=False)
class PathState:
    path: Path
    values: dict[Slot, Value]

    def on(self, path: Path) -> PathState:
        return PathState(path, dict(self.values))


@frozen
class Address:
    slot: Slot
    route: tuple[tuple[Move, ValueShape], ...] = ()
    """Each move, with the shape that it arrives at."""

    @property
    def shape(self) -> ValueShape:
        return self.route[-1][1] if self.route else self.slot.shape

    @property
    def is_raw(self) -> bool:
        return any(isinstance(move, Unmodelled) for move, _ in self.route)

    def then(self, move: Move, shape: ValueShape) -> Address:
        return Address(self.slot, (*self.route, (move, shape)))

    def part(self, case: int, index: int) -> Address:
        return self.then(IntoField(case, index), self.shape.cases[case].fields[index])


class Memory:
    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra
        self.log = algebra.log
        self.state = PathState(Path(), {})

    @property
    def guard(self) -> v.Expression:
        self.state.path = self.state.path.widened()
        return self.state.path.guard(self.log)

    def peek(self, address: Address) -> Value:
        """Gives `MOVED` for what is not there."""
        value = self.state.values.get(address.slot, MOVED)
        for move, shape in address.route:
            value = self._follow(value, move, shape)
        return value

    def read(self, address: Address) -> Value:
        value = self.peek(address)
        return self.algebra.unknown(address.shape) if value is MOVED else value

    def _follow(self, value: Value, move: Move, shape: ValueShape) -> Value:
        guard = self.guard if isinstance(move, IntoElement) else v.TRUE
        return follow(self.algebra, value, move, shape, guard)

    def write(self, address: Address, value: Value) -> None:
        value = self.algebra.conform(value, address.shape)
        if not address.is_raw:
            whole = self.state.values.get(address.slot, MOVED)
            self.state.values[address.slot] = self._replaced(
                whole, address.slot.shape, address.route, value
            )

    def _replaced(
        self,
        whole: Value,
        shape: ValueShape,
        route: Sequence[tuple[Move, ValueShape]],
        value: Value,
    ) -> Value:
        if not route or whole is MOVED:
            return whole if route else value
        move, inner = route[0]
        if len(route) > 1:
            value = self._replaced(self._follow(whole, move, inner), inner, route[1:], value)
        return replace(self.algebra, whole, shape, move, value)

    def lend(self, address: Address, borrow: ValueShape, name: str = "") -> Built:
        """`borrow` is the shape of the new reference."""
        target = borrow.cases[0].fields[NOW]
        now = self.algebra.conform(self.read(address), target)
        end = Prophecy(target, name or address.slot.name)
        if borrow.keeps_length:
            end.length, end.guard = self.algebra.sequence(now).length, self.guard
        self.write(address, end)
        return Built(borrow, 0, (now, end))

    def forgotten(self, value: Value, shape: ValueShape, name: str) -> Value:
        """What is still known of a value that a raw pointer may have written to."""
        algebra = self.algebra
        if shape.form is not Form.BORROW or value is MOVED:
            return algebra.unknown(shape, name, RAW)
        now = algebra.unknown(shape.cases[0].fields[NOW], name, RAW)
        if shape.keeps_length:
            old = algebra.sequence(algebra.now(value))
            now = algebra.sized(algebra.pack(now, old.shape), old.shape, old.length, self.guard)
        return algebra.with_field(value, 0, NOW, now)

    def release(self, value: Value, type_: Type, condition: v.Expression = v.TRUE) -> None:
        """Resolves each `&mut` that a dead value owns, unless a destructor may yet write to it."""
        shapes, algebra = self.algebra.shapes, self.algebra
        if value is MOVED or not shapes.owns_borrow(type_):
            return
        value = algebra.conform(value, shapes.of(type_))
        if isinstance(value, Prophecy) and value.variable is None and condition == v.TRUE:
            self.state.values[Slot(value.name, value.shape, type_)] = value
            return
        if type_.kind is Kind.MUT_REF:
            self.resolve(value, condition)
        elif type_.kind is Kind.BOX:
            # A box within its own type would lead on for ever.
            if isinstance(value, Built) or type_.target.kind is Kind.MUT_REF:
                self.release(value, type_.target, condition)
        elif not shapes.may_run_destructor(type_):
            self.release_fields(value, type_, condition)

    def release_lenders(self) -> None:
        """Of those that died while lent, the ones whose final value can now be spoken of."""
        values = self.state.values
        for slot in [each for each in values if each.dead]:
            value = values.get(slot, MOVED)
            if slot.dead and not (isinstance(value, Prophecy) and value.variable is None):
                self.release(values.pop(slot, MOVED), slot.dead)

    def release_fields(self, value: Value, type_: Type, condition: v.Expression = v.TRUE) -> None:
        algebra = self.algebra
        for case, variant in enumerate(algebra.shapes.variants(type_)):
            owners = [
                at for at, f in enumerate(variant.fields) if algebra.shapes.owns_borrow(f.type)
            ]
            if owners and (test := algebra.test(value, case)) != v.FALSE:
                for at in owners:
                    part = algebra.field(value, case, at)
                    self.release(part, variant.fields[at].type, terms.conjoin(condition, test))

    def resolve(self, borrow: Value, condition: v.Expression = v.TRUE) -> None:
        algebra = self.algebra
        now, end = algebra.field(borrow, 0, NOW), algebra.field(borrow, 0, END)
        if now is MOVED or end is MOVED:
            return
        is_certain = isinstance(end, Prophecy) and condition == v.TRUE
        if not (isinstance(end, Prophecy) and is_certain and end.variable is None):
            guard = terms.conjoin(self.guard, condition)
            assert not isinstance(borrow, Moved | Scalar)
            for claim, about in algebra.equations(end, now, borrow.shape.cases[0].fields[NOW]):
                self.log.fact(guard, claim, "resolve", about)
        if isinstance(end, Prophecy) and is_certain:
            self._replace(end, algebra.conform(now, end.shape))
            self.release_lenders()

    def _replace(self, prophecy: Prophecy, final: Value) -> None:
        def replaced(value: Value) -> Value:
            if isinstance(value, Built) and prophecy in value.prophecies:
                return evolve(value, fields=tuple(map(replaced, value.fields)))
            return final if value is prophecy else value

        values = self.state.values
        for slot, value in values.items():
            if value is prophecy or (isinstance(value, Built) and value.prophecies):
                values[slot] = replaced(value)

    def join(self, states: Sequence[PathState]) -> PathState:
        """No execution is on two of the paths."""
        if len(states) == 1:
            return states[0]
        ancestor = common_ancestor([each.path for each in states])
        groups: dict[Path, list[PathState]] = {}
        for state in states:
            groups.setdefault((state.path.below(ancestor) or [ancestor])[0], []).append(state)
        *others, last = joined = [self.join(group) for group in groups.values()]
        values = last.values
        for state in reversed(others):
            condition = state.path.relative(ancestor, self.log)
            condition = self.log.shorten("either", v.BOOL, condition)
            values = {
                slot: self.algebra.merge(condition, value, values[slot], slot.shape, slot.name)
                for slot, value in state.values.items()
                if slot in values
            }
        return PathState(union([each.path for each in joined], ancestor, self.log), values)

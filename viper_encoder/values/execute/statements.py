"""Runs assignments and calls in the present frame."""

from __future__ import annotations

from collections.abc import Iterable

from attrs import evolve, frozen

from pcg.mir import statements as mir
from pcg.mir.places import Local, Place
from pcg.mir.types import STATIC, Kind, Type, reference_to
from pcg.mir.uses import is_promoted, type_of
from viper_encoder import silver as v
from viper_encoder.values.evaluate import operations
from viper_encoder.values.evaluate.constants import constant
from viper_encoder.values.evaluate.routine import Point
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.execute.keeping import Keeping
from viper_encoder.values.execute.places import address
from viper_encoder.values.model.shapes import NOW, Form, ValueShape
from viper_encoder.values.model.symbolic import MOVED, FunctionValue, Scalar, Tag, Value
from viper_encoder.values.trace import terms


@frozen(eq=False)
class Statements:
    run: Run
    keeping: Keeping | None

    def operand(self, given: mir.Operand, expected: Type | None = None) -> Value:
        """`expected` is in the frame's own types."""
        run, keeping = self.run, self.keeping
        if isinstance(given, mir.Constant):
            value = constant(run, given, expected)
            if keeping:
                typed = evolve(given, type=given.type or expected)
                keeping.names(run, typed, value, has_proof=not is_promoted(given))
            return value
        source, type_ = address(run, given.place), run.frame.type(given.place.type)
        value, is_borrow = run.memory.read(source), run.shapes.owns_borrow(type_)
        if (
            keeping
            and keeping.invariants.concern(type_)
            and (is_borrow or isinstance(given, mir.Move))
        ):
            run.memory.write(source, keeping.vacancy(run, value, type_) if source.route else MOVED)
        elif is_borrow:  # No `&mut` can be copied, so its one owner is whoever has it last.
            run.memory.write(source, MOVED)
        return value

    def assign(self, statement: mir.Assign) -> None:
        if self.keeping:
            self.keeping.computes(self.run, statement.rvalue, statement.place.type)
        self.store(statement.place, self._evaluate(statement.rvalue, statement.place.type))

    def _evaluate(self, rvalue: mir.Rvalue, type_: Type) -> Value:
        run, algebra, shape = self.run, self.run.algebra, self.run.frame.shape(type_)
        match rvalue:
            case mir.Use(given):
                return self.operand(given, type_)
            case mir.Borrow():
                return self._borrow(rvalue, shape)
            case mir.Discriminant(place):
                subject = algebra.settle(run.memory.read(address(run, place)))
                return Tag(subject, run.frame.shape(place.type), shape)
            case mir.Operation(mir.Operator.PTR_METADATA, (mir.Copy(place) | mir.Move(place),)):
                source = address(run, place)
                source = source.part(0, NOW) if place.type.kind is Kind.MUT_REF else source
                if source.shape.form is Form.LIST:
                    return Scalar(algebra.sequence(run.memory.read(source)).length)
                return algebra.hidden(run.memory.read(source), "length", shape)
        return operations.evaluate(run, rvalue, type_, self.operand)

    def _borrow(self, borrow: mir.Borrow, shape: ValueShape) -> Value:
        run, keeping, source = self.run, self.keeping, address(self.run, borrow.place)
        if keeping and borrow.kind in (mir.BorrowKind.MUTABLE, mir.BorrowKind.RAW_MUT):
            keeping.changes(run, borrow.place)
        if borrow.kind is mir.BorrowKind.SHARED:
            return run.memory.read(source)
        if borrow.kind is mir.BorrowKind.MUTABLE:
            if source.is_raw:
                run.forget_exposed()
            # The destination may be an `impl Trait`.
            target = run.frame.type(borrow.place.type)
            lent = run.memory.lend(
                source, run.shapes.of(reference_to(target, STATIC, mutable=True))
            )
            if keeping:
                keeping.lends(run, target, lent)
            return lent
        if borrow.kind is mir.BorrowKind.RAW_FAKE and source.shape.form is Form.LIST:
            # This pointer is only ever asked for its length.
            length = Scalar(run.algebra.sequence(run.memory.read(source)).length)
            return run.algebra.with_hidden(run.algebra.unknown(shape), shape, "length", length)
        return run.algebra.unknown(shape, "pointer")

    def store(self, place: Place, value: Value) -> None:
        run, frame = self.run, self.run.frame
        if self.keeping:
            self.keeping.stores(run, place, value)
        target, type_ = address(run, place), frame.type(place.type)
        if isinstance(value, Scalar) and terms.number(value.term) is None:
            is_named = not place.projections and frame.body.variables[place.local].name
            name = run.log.define if is_named and len(run.frames) == 1 else run.log.shorten
            value = evolve(value, term=name(target.slot.name, value.sort, value.term))
        is_followed = run.shapes.owns_borrow(type_) and place.local not in frame.routine.exposed
        old = run.memory.peek(target) if is_followed and not target.is_raw else MOVED
        run.memory.write(target, value)
        run.memory.release(old, type_)
        if target.is_raw:
            run.forget_exposed()

    def kill(self, locals_: Iterable[Local], at: Point | None) -> None:
        run, frame = self.run, self.run.frame
        for local in locals_:
            value = run.memory.state.values.pop(frame.slot(local), MOVED)
            condition = self.keeping.dies(run, local, value, at) if self.keeping else v.TRUE
            if local not in frame.routine.exposed:
                run.memory.release(value, frame.type(frame.body.variables[local].type), condition)

    def call(self, call: mir.Call) -> bool:
        """False if it does not return."""
        run, frame, place = self.run, self.run.frame, call.destination
        callee = frame.callee(call.callee) if call.callee else None
        if not callee and isinstance(function := self.operand(call.function), FunctionValue):
            callee = function.callee
        arguments = tuple(map(self.operand, call.arguments))
        types = tuple(each and frame.type(each) for each in map(type_of, call.arguments))
        name = frame.slot(place.local).name if frame.body.variables[place.local].name else "result"
        site = Site(callee, arguments, types, frame.type(place.type), name, is_written=True)
        if (result := run.calls.call(run, site)) is None:
            return False
        if call.target is None:
            run.stop()
            return False
        self.store(place, result)
        return True

    def unfollowed(self, inputs: Iterable[mir.Operand], outputs: Iterable[Place]) -> None:
        """A `yield`, or inline assembly."""
        for each in inputs:
            if self.keeping:
                self.keeping.hides(self.run, each)
            self.operand(each)
        self.run.doubt()
        for place in outputs:
            self.store(place, self.run.algebra.unknown(self.run.frame.shape(place.type)))

"""What one MIR statement does to a state of terms."""

from __future__ import annotations

from enum import Enum

from attrs import evolve

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Body, Span
from pcg.mir.markers import CRATE, marker_name
from pcg.mir.paths import STD, std
from pcg.mir.places import RETURN_PLACE, Deref, Field, Index, Local, Place, Projection
from pcg.mir.types import BOOL, UNIT, Kind, Type, integer_type
from pcg.mir.uses import type_of
from pcg.specs import terms as t
from pcg.specs.contracts import SpecificationError
from pcg.specs.markers import final_marker

State = dict[Local, t.Term]

_UNCHECKED = {
    mir.Operator.ADD_WITH_OVERFLOW: mir.Operator.ADD,
    mir.Operator.SUB_WITH_OVERFLOW: mir.Operator.SUB,
    mir.Operator.MUL_WITH_OVERFLOW: mir.Operator.MUL,
}
_OPERATOR_METHODS = {operator.value.lower(): operator for operator in mir.Operator}
_ARITHMETIC = [std(f"ops::{name}") for name in ("Add", "Sub", "Mul", "Div", "Rem", "Neg")]
_INT = integer_type("i128")
"""Stands for Prusti's `Int`. Since arithmetic is mathematical, its width does not matter."""


class ClauseSite(Enum):
    """Where the code stands, which decides what its parameters mean."""

    ENTRY = "a precondition, an invariant of a type, or a pure function"
    RETURN = "a postcondition"
    EXPIRY = "a pledge"
    BODY = "a clause among the statements"


class Stepper:
    IN_OLD: Local = -1
    """In a state, whether the code is within `old(..)`."""
    PANICS: Local = -2
    """In a state, the condition under which the code has panicked."""
    ARGUMENTS: tuple[Local, ...] = (-3, -4)
    """In a state, those of the final marker."""

    def __init__(self, body: Body, frame: ClauseSite) -> None:
        self._body = body
        self._frame = frame
        self._parameters: State = {}
        self.calls: list[t.Call] = []
        """All that were made, whether or not their results are used."""

    def step(self, statement: mir.Statement, span: Span, state: State) -> None:
        match statement:
            case mir.Assign(_, mir.Borrow(mir.BorrowKind.FAKE)):
                pass
            case mir.Assign(place, rvalue):
                self._write(place, self._rvalue(rvalue, place.type, state, span), state, span)
            case mir.Call(place, _, arguments):
                terms = tuple(self.operand(each, state, span) for each in arguments)
                if final_marker(statement):
                    state.pop(RETURN_PLACE, None)
                    state.update(zip(self.ARGUMENTS, terms, strict=False))
                else:
                    self._write(place, self._call(statement, terms, state, span), state, span)
            case mir.Drop(place) if place.type.regions and self._has_mutable_borrows():
                feature = "a destructor that might write through a `&mut`, in a pure function"
                raise UnsupportedError(feature, span)
            case mir.Yield() | mir.InlineAsm():
                raise SpecificationError("this code is not pure", span)

    def _has_mutable_borrows(self) -> bool:
        types = (part for each in self._body.variables.values() for part in each.type.walk())
        return any(each.kind is Kind.MUT_REF for each in types)

    def operand(self, operand: mir.Operand, state: State, span: Span) -> t.Term:
        if not isinstance(operand, mir.Constant):
            return self._read(operand.place, state, span)
        if operand.type is None:
            raise UnsupportedError(f"the constant `{operand.text}` in a specification", span)
        if operand.type.kind is Kind.BOOL and operand.number is not None:
            return t.TRUE if operand.number else t.FALSE
        return t.Literal(operand.type, operand)

    def _read(self, place: Place, state: State, span: Span) -> t.Term:
        term = self._local(place.local, state, span)
        for base, step in zip(place.types, place.projections, strict=False):
            term = self._project(term, base, step, state, span)
        return term

    def _local(self, local: Local, state: State, span: Span) -> t.Term:
        in_old, variable = state.get(self.IN_OLD) == t.TRUE, self._body.variables[local]
        if local in self._parameters and state.get(local) == self._parameters[local]:
            return self._parameter(state[local], in_old, span)
        if local in state:
            return state[local]
        if self._frame is not ClauseSite.BODY:
            raise UnsupportedError("a variable that has no value in a specification", span)
        if in_old and local in self._body.arguments:
            return t.Argument(variable.type, local - 1)
        # Any other variable has its present value within `old`, as in `old(items[i])`.
        if in_old and (self._is_in_signature(variable.span) or _may_hold_borrow(variable.type)):
            raise UnsupportedError(f"`old` of `{variable.name}`, which is no parameter", span)
        return t.Variable(variable.type, local)

    def _is_in_signature(self, span: Span) -> bool:
        result = self._body.variables[RETURN_PLACE].span
        return (span.line, span.column) < (result.line, result.column)

    def _parameter(self, term: t.Term, in_old: bool, span: Span) -> t.Term:
        if isinstance(term, t.Result):
            if in_old:
                raise SpecificationError("`result` does not exist yet in `old(..)`", span)
            return settle(term) if self._frame is ClauseSite.EXPIRY else term
        return term if in_old or self._frame is ClauseSite.ENTRY else settle(term)

    def _project(
        self, term: t.Term, base: Type, step: Projection, state: State, span: Span
    ) -> t.Term:
        if isinstance(step, Deref):
            if base.kind is Kind.RAW_POINTER and not self._is_fake(term):
                raise UnsupportedError("a raw pointer in a specification or a pure function", span)
            return target_of(term, step.type) if base.kind is Kind.MUT_REF else term
        if isinstance(term, t.Snapshot) and term.is_final:
            return settle(self._project(term.value, base, step, state, span))
        if isinstance(step, Index):
            return t.Element(step.type, term, self._local(step.local, state, span))
        if isinstance(term, t.Build) and isinstance(step, Field) and term.variant == step.variant:
            return term.operands[step.index]
        return t.Projected(step.type, term, step)

    def _is_fake(self, term: t.Term) -> bool:
        """rustc takes a raw pointer to a slice to read its length."""
        return t.plain(term.type).kind is not Kind.RAW_POINTER

    def _write(self, place: Place, term: t.Term, state: State, span: Span) -> None:
        if not place.projections:
            state[place.local] = term
            return
        *path, last = place.projections
        whole = evolve(place, projections=tuple(path))
        if isinstance(last, Deref) and whole.type.kind is not Kind.BOX:
            raise SpecificationError("a write through a reference is not pure", span)
        if not isinstance(last, Deref):
            old = self._read(whole, state, span)
            if isinstance(last, Index):
                part: t.Term = t.Element(last.type, old, self._local(last.local, state, span))
            else:
                part = t.Projected(last.type, old, last)
            term = t.Replaced(whole.type, part, term)
        self._write(whole, term, state, span)

    def _rvalue(self, rvalue: mir.Rvalue, type_: Type, state: State, span: Span) -> t.Term:
        def read(operands: tuple[mir.Operand, ...]) -> tuple[t.Term, ...]:
            return tuple(self.operand(each, state, span) for each in operands)

        if isinstance(rvalue, mir.Operation):
            rvalue = _with_typed_constants(rvalue)

        match rvalue:
            case mir.Use(mir.Constant(None) as constant):
                return self.operand(evolve(constant, type=type_), state, span)
            case mir.Use(operand):
                return self.operand(operand, state, span)
            case mir.Borrow(mir.BorrowKind.SHARED | mir.BorrowKind.RAW_FAKE, place):
                return self._read(place, state, span)
            case mir.Borrow(mir.BorrowKind.MUTABLE, place):
                return t.Lent(type_, self._read(place, state, span))
            case mir.Discriminant(place):
                value = self._read(place, state, span)
                if isinstance(value, t.Build) and value.discriminant is not None:
                    return t.number(type_, value.discriminant)
                return t.Discriminant(
                    type_, value.value if isinstance(value, t.Snapshot) else value
                )
            case mir.Operation(operator, operands) if operator in _UNCHECKED:
                exact = t.Operation(type_.parts[0], _UNCHECKED[operator], read(operands))
                return t.Build(type_, mir.AggregateKind.TUPLE, None, None, (exact, t.FALSE))
            case mir.Operation(operator, operands):
                return t.Operation(type_, operator, read(operands))
            case mir.Cast(operand, _, kind):
                return t.Cast(type_, kind, self.operand(operand, state, span))
            case mir.Aggregate(kind, operands, _, variant, discriminant):
                if kind is mir.AggregateKind.CLOSURE:
                    raise UnsupportedError("a closure in a specification or a pure function", span)
                return t.Build(type_, kind, variant, discriminant, read(operands))
        raise UnsupportedError("a raw pointer in a specification or a pure function", span)

    def _call(self, call: mir.Call, terms: tuple[t.Term, ...], state: State, span: Span) -> t.Term:
        if call.callee is None:
            raise SpecificationError("a call through a function pointer is not pure", span)
        if name := marker_name(call):
            return self._marker(name, call, terms, state, span)
        item, type_ = call.callee.item, call.destination.type
        if item.self_type and _is_prusti_type(item.self_type):
            return _unbounded(item.self_type, item.path.name, terms, span)
        on_integers = all(t.plain(each.type).integer for each in terms)
        if item.trait and item.trait.path in _ARITHMETIC and on_integers and item.path.crate == STD:
            return t.Operation(type_, _OPERATOR_METHODS[item.path.name], terms)  # As in `&a + 1`.
        if item.path.crate != CRATE:
            passed = zip(call.arguments, terms, strict=True)
            types = tuple((type_of(each) or term.type).identity for each, term in passed)
            self.calls.append(t.Call(type_, call.callee, terms, span, types))
            return self.calls[-1]
        if item.path.name == "snap":
            return terms[0]
        if item.path.name == "snapshot_equality":
            return _same(terms)
        raise UnsupportedError(f"`{item.path.name}` within a macro or a pure function", span)

    def _marker(
        self, name: str, call: mir.Call, terms: tuple[t.Term, ...], state: State, span: Span
    ) -> t.Term:
        place = call.destination
        match name, terms:
            case "begin", _:
                self._parameters = {local: term for local, term in state.items() if local > 0}
            case "truth", (condition,):
                return condition
            case "iff", _:
                return t.Operation(BOOL, mir.Operator.EQ, terms)
            case "same", _:
                return _same(terms)
            case "enter_old", _:
                before, state[self.IN_OLD] = state.get(self.IN_OLD, t.FALSE), t.TRUE
                return before
            case "old", (before, value):
                state[self.IN_OLD] = before
                return value
            case "before_expiry", (value,):
                if self._frame is not ClauseSite.EXPIRY:
                    raise SpecificationError("`before_expiry` belongs in a pledge", span)
                return value
            case "bound", _:
                return t.Bound(
                    place.type, self._body.variables[place.local].name or "x", place.local
                )
            case "binder", _:
                panicked = state.pop(self.PANICS, t.FALSE)
                return t.Build(UNIT, mir.AggregateKind.TUPLE, None, None, (*terms, panicked))
            case "forall" | "exists", (
                t.Build(operands=(variables, triggers, panicked)),
                condition,
            ):
                bound = tuple(each for each in _members(variables) if isinstance(each, t.Bound))
                sets = tuple(map(_members, _members(triggers)))
                # A panic within the quantifier is that of one instance.
                panics, state[self.PANICS] = state.get(self.PANICS, t.FALSE), panicked
                condition = t.choose(panics, t.Panic(BOOL), condition)
                return t.Quantifier(BOOL, name == "forall", bound, sets, condition)
            case "branch", _:
                return t.FALSE  # A clause within a pure function is no part of its value.
        return t.TRUE


def _with_typed_constants(operation: mir.Operation) -> mir.Operation:
    """The dump leaves out the type of `N` in `i < N`, which is that of `i`."""
    known = next(filter(None, map(type_of, operation.operands)), None)
    if operation.operator in (mir.Operator.SHL, mir.Operator.SHR):
        return operation
    operands = (
        evolve(each, type=each.type or known) if isinstance(each, mir.Constant) else each
        for each in operation.operands
    )
    return evolve(operation, operands=tuple(operands))


def _members(tuple_: t.Term) -> tuple[t.Term, ...]:
    """An empty tuple behind a reference is a constant."""
    return tuple_.operands if isinstance(tuple_, t.Build) else ()


def _may_hold_borrow(type_: Type) -> bool:
    while type_.kind is Kind.BOX:
        type_ = type_.target
    return bool(type_.regions) and type_.kind is not Kind.SHARED_REF


def settle(term: t.Term) -> t.Term:
    """The value as it is when the `&mut` that it owns have ended."""
    return t.Snapshot(term.type, term, True, term.type) if _may_hold_borrow(term.type) else term


def target_of(borrow: t.Term, type_: Type) -> t.Term:
    match borrow:
        case t.Lent(_, target):
            return target
        case t.Snapshot(_, value, True):
            return t.Final(type_, value)
    return t.Current(type_, borrow)


def _same(terms: tuple[t.Term, ...]) -> t.Term:
    """Two `&mut` are the same if their targets are."""

    def compared(term: t.Term) -> t.Term:
        while (type_ := t.plain(term.type)).kind is Kind.MUT_REF:
            term = target_of(term, type_.target)
        return t.Snapshot(type_, term, False, type_) if type_.regions else term

    return t.Same(BOOL, *map(compared, terms))


def _is_prusti_type(type_: Type) -> bool:
    return type_.path is not None and type_.path.crate == CRATE


def _unbounded(type_: Type, method: str, terms: tuple[t.Term, ...], span: Span) -> t.Term:
    """A method of `Int`, whose terms are those of any integer."""
    name = type_.path.name if type_.path else ""
    if name == "Int" and all(t.plain(term.type).integer for term in terms):
        if method in ("new", "new_usize"):
            return terms[0]
        if operator := _OPERATOR_METHODS.get(method):
            is_test = method in ("eq", "ne", "lt", "le", "gt", "ge")
            return t.Operation(BOOL if is_test else _INT, operator, terms)
    raise UnsupportedError(f"Prusti's type `{name}`", span)

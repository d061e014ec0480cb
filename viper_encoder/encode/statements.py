"""Translates one MIR statement: its annotations in order, and the value that it computes."""

from __future__ import annotations

from pcg.borrowck.registers import is_compound, is_scalar
from pcg.graph import annotations as a
from pcg.graph.edges import Share
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import Place
from pcg.mir.types import Type
from pcg.mir.uses import destinations_of, places_of
from viper_encoder.encode import scalars
from viper_encoder.encode.aggregates import build
from viper_encoder.encode.annotations import Code, assign, guarded, translate
from viper_encoder.encode.declarations import field_of, sort_of
from viper_encoder.encode.names import callee_name
from viper_encoder.encode.operands import Operands, is_alike
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.rules import Value
from viper_encoder.encode.scope import Scope
from viper_encoder.silver.text_syntax import Line


def _has_value(type_: Type) -> bool:
    return is_scalar(type_) or is_compound(type_)


class StatementEncoder:
    def __init__(self, scope: Scope, location: Location, origin: Origin) -> None:
        self._scope = scope
        self.origin = origin
        self.statement = scope.body.statement(location)
        phases = scope.analysis.phases[location]
        self._annotations = [each for phase in phases for each in phase.annotations]
        # The old value of the destination is given up only after the operands are read.
        destination = None if phases[2].annotations else self._plain_destination()
        self.operands = Operands(scope, self.statement, origin, destination)
        self._result: Value | None = None

    def encode(self) -> Code:
        return guarded(self._scope, self._annotations, self.origin, self._translate)

    def _translate(self, annotation: a.Annotation) -> Code:
        match annotation:
            case a.Read():
                return self.operands.read(annotation)
            case a.Take(position, node):
                return self.operands.take(position, node)
            case a.Evaluate(a.Contract() as contract):
                return self._call(contract) + self._discard_unless_written()
            case a.Evaluate():
                assert isinstance(self.statement, s.Assign)
                code = self._evaluate(self.statement.place, self.statement.rvalue)
                return code + self._discard_unless_written()
            case a.Write():
                return self._write(annotation)
        return translate(self._scope, annotation, self.origin)

    def _line(self, text: str) -> Code:
        return [Line(text, self.origin)]

    def _register(self, place: Place) -> Value | None:
        """The variable that is the place, if it is a register with a value of its own."""
        is_register = not place.projections and place.local in self._scope.context.registers
        if is_register and _has_value(place.type):
            return Value(place.type, self._scope.variables.register(place.local))
        return None

    def _plain_destination(self) -> Value | None:
        match self.statement:
            case s.Assign(place, s.Use() | s.Discriminant()):
                if [each.local for each in places_of(self.statement)].count(place.local) == 1:
                    return self._register(place)
        return None

    def _holder(self, place: Place) -> Value:
        """The variable that takes the statement's value, on its way to the place."""
        return self._register(place) or Value(
            place.type, self._scope.variables.scratch("new", sort_of(place.type))
        )

    def _evaluate(self, place: Place, rvalue: s.Rvalue) -> Code:
        scope, values = self._scope, self.operands.values
        if isinstance(rvalue, s.Operation) and place.local in scope.context.checked_results:
            return self._checked(place, rvalue)
        moved = values.get(0) if isinstance(rvalue, s.Use | s.Discriminant) else None
        if moved and is_alike(moved.type, place.type):
            return self._produce(place, moved.text)
        if is_compound(place.type):
            return self._produce(place, build(scope, place.type, rvalue, values), is_call=True)
        code = [line for value in self.operands.known() for line in self._discard(value)]
        if not is_scalar(place.type):
            return code
        operator = rvalue.operator.value if isinstance(rvalue, s.Operation) else ""
        if known := scalars.operation(operator, list(values.values())):
            return code + self._produce(place, known)
        return code + self._produce(place, scope.rules.unknown(sort_of(place.type)), is_call=True)

    def _checked(self, place: Place, operation: s.Operation) -> Code:
        rules = self._scope.rules
        value, flag = (self._scope.variables.checked(place.local, index) for index in (0, 1))
        if exact := scalars.exact_result(
            operation.operator.value, list(self.operands.values.values())
        ):
            return assign([value, flag], rules.plain("checked", exact), self.origin)
        code = assign([value], rules.unknown("Int"), self.origin)
        return code + assign([flag], rules.unknown("Bool"), self.origin)

    def _produce(self, place: Place, expression: str, *, is_call: bool = False) -> Code:
        is_held = is_call or self._register(place)
        self._result = self._holder(place) if is_held else Value(place.type, expression)
        return assign([self._result.text], expression, self.origin)

    def _discard(self, value: Value) -> Code:
        if not is_compound(value.type):
            return []
        return self._line(f"exhale {self._scope.declarations.owns(value.type, value.text)}")

    def _discard_unless_written(self) -> Code:
        """A value leaves the proof if it goes behind a raw pointer, or among shared elements."""
        is_written = any(isinstance(each, a.Write) and each.exact for each in self._annotations)
        return [] if is_written or self._result is None else self._discard(self._result)

    def _call(self, contract: a.Contract) -> Code:
        scope = self._scope
        places = destinations_of(self.statement)
        # Only inline assembly has several destinations. They get unknown values.
        if len(places) == 1 and _has_value(places[0].type):
            self._result = self._holder(places[0])
        results = [self._result] if self._result else []
        text, made = scope.rules.callee(self._callee(), contract, self.operands.known(), results)
        targets = [*(result.text for result in results), *map(scope.variables.address, made)]
        code = assign(targets, text, self.origin)
        for register in () if results else filter(None, map(self._register, places)):
            if is_scalar(register.type):
                unknown = scope.rules.unknown(sort_of(register.type))
                code += assign([register.text], unknown, self.origin)
        return code

    def _callee(self) -> str:
        match self.statement:
            case s.Call(function=s.Constant(text=path)):
                return callee_name(path)
            case s.Call():
                return "pointer"
        return "yield" if isinstance(self.statement, s.Yield) else "asm"

    def _write(self, write: a.Write) -> Code:
        scope, node = self._scope, write.node
        address, result = scope.variables.address(node), self._result if write.exact else None

        def by_rule(name: str, *values: str) -> Code:
            return self._line(scope.rules.on_place(name, node.type, address, *values))

        if scope.context.is_register(node):
            return [] if result else assign([address], scope.rules.build(node.type), self.origin)
        if result and is_compound(node.type):
            if is_alike(result.type, node.type):
                return by_rule("put", result.text)
            converted = scope.variables.scratch("converted", "Ref")
            code = assign([converted], scope.rules.build(node.type, [result]), self.origin)
            return code + by_rule("put", converted)
        code = [] if write.overwrites else by_rule("fill")
        if result and is_alike(result.type, node.type):
            return code + self._line(f"{address}.{field_of(node.type)} := {result.text}")
        if write.overwrites and is_scalar(node.type):
            return by_rule("weaken") + by_rule("fill")
        return code or self._line(f"assert {scope.assertions.share(Share(node))}")

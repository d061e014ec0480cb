"""Translates one MIR statement: its annotations in order, and the values that pass between them."""

from __future__ import annotations

from pcg.borrowck.registers import is_compound, is_scalar
from pcg.graph import annotations as a
from pcg.graph.edges import Share
from pcg.graph.layout import TAG
from pcg.graph.nodes import PlaceNode, StepKind
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.places import Field, Place
from pcg.mir.types import Kind, Type
from pcg.mir.uses import destinations_of, operands_of
from viper_encoder.encode import scalars
from viper_encoder.encode.annotations import Code, guarded, translate
from viper_encoder.encode.assertions import has_known_value
from viper_encoder.encode.declarations import field_of, sort_of
from viper_encoder.encode.names import callee_name, identifier
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.rules import Value
from viper_encoder.encode.scope import Scope
from viper_encoder.silver import syntax as silver


class StatementEncoder:
    """A value of None is unknown, or is a reference, which lives in the graph alone."""

    def __init__(self, scope: Scope, location: Location, origin: Origin) -> None:
        self.scope = scope
        self.origin = origin
        self.statement = scope.body.statement(location)
        self.annotations = [
            x for phase in scope.analysis.phases[location] for x in phase.annotations
        ]
        self.operands = dict(enumerate(map(self._register_value, operands_of(self.statement))))
        self._result: Value | None = None

    def encode(self) -> Code:
        return guarded(self.scope, self.annotations, self.origin, self._translate)

    def _translate(self, annotation: a.Annotation) -> Code:
        match annotation:
            case a.Read():
                return self._read(annotation)
            case a.Take(position, node):
                return self._take(position, node)
            case a.Evaluate(a.Contract() as contract):
                return self._call(contract)
            case a.Evaluate():
                assert isinstance(self.statement, s.Assign)
                return self._evaluate(self.statement.place, self.statement.rvalue)
            case a.Write():
                return self._write(annotation)
        return translate(self.scope, annotation, self.origin)

    def _line(self, text: str) -> Code:
        return [silver.Line(text, self.origin)]

    def _assign(self, target: str, value: str) -> Code:
        return [] if target == value else [silver.Assign((target,), value, self.origin)]

    def _register_value(self, operand: s.Operand) -> Value | None:
        if isinstance(operand, s.Constant):
            return scalars.literal(operand)
        place, context = operand.place, self.scope.context
        match place.projections:
            case () if place.local in context.registers and is_scalar(place.type):
                return Value(place.type, self.scope.variables.register(place.local))
            case (Field(index=index),) if place.local in context.checked_results:
                return Value(place.type, self.scope.variables.checked(place.local, index))
        return None

    def _register_for(self, place: Place) -> str | None:
        """The variable that is the place, if it is a register that holds a value of its own."""
        if place.projections or place.local not in self.scope.context.registers:
            return None
        has_value = is_scalar(place.type) or is_compound(place.type)
        return self.scope.variables.register(place.local) if has_value else None

    def _hold(self, position: int, type_: Type, value: str) -> Code:
        """Keeps an operand until the statement uses it: in the destination itself, if it can."""
        variable = None
        match self.statement:
            case s.Assign(place, s.Use(s.Copy(source) | s.Move(source)) | s.Discriminant(source)):
                is_alike = is_scalar(type_) or type_.text == place.type.text
                if is_alike and source.local != place.local and not self._releases(place):
                    variable = self._register_for(place)
        variable = variable or self.scope.variables.scratch(f"op{position}", sort_of(type_))
        self.operands[position] = Value(type_, variable)
        return self._assign(variable, value)

    def _releases(self, place: Place) -> bool:
        """Whether the destination's old value is still needed after the operands are read."""
        later = self.annotations[
            next(i for i, x in enumerate(self.annotations) if isinstance(x, a.Read | a.Take)) :
        ]
        released = (x.share.node for x in later if isinstance(x, a.Release))
        return any(isinstance(node, PlaceNode) and node.local == place.local for node in released)

    def _is_known(self, node: PlaceNode) -> bool:
        return self.scope.trusts_memory and has_known_value(node)

    def _read(self, read: a.Read) -> Code:
        scope, node = self.scope, read.node
        address = scope.variables.address(node)
        amount = None if read.amount == 1 else scope.assertions.amount(read.amount)
        if is_scalar(node.type) and self._is_known(node):
            value = f"{address}.{field_of(node.type)}"
            for parent in reversed(read.through):
                value = f"unfolding {scope.assertions.share(Share(parent, read.amount))} in {value}"
            return self._hold(read.position, node.type, value)
        if is_compound(node.type) and not read.through:
            copy = scope.rules.on_place(
                "copy", node.type, address, amount=amount, known=self._is_known(node)
            )
            return self._hold(read.position, node.type, copy)
        covering = Share((*read.through, node)[0], read.amount)
        return self._line(f"assert {scope.assertions.share(covering)}")

    def _take(self, position: int, node: PlaceNode) -> Code:
        scope, address = self.scope, self.scope.variables.address(node)
        if not node.path and node.local in scope.context.registers:
            self.operands[position] = Value(node.type, address)
            return []
        if is_compound(node.type):
            taken = scope.rules.on_place("take", node.type, address, known=self._is_known(node))
            return self._hold(position, node.type, taken)
        read = self._read(a.Read(position, node, 1)) if is_scalar(node.type) else []
        return read + self._line(scope.rules.on_place("weaken", node.type, address))

    def _given(self) -> list[Value]:
        return [value for _, value in sorted(self.operands.items()) if value is not None]

    def _evaluate(self, place: Place, rvalue: s.Rvalue) -> Code:
        scope, operands = self.scope, list(self.operands.values())
        if place.local in scope.context.checked_results:
            assert isinstance(rvalue, s.Operation)
            results = tuple(scope.variables.checked(place.local, index) for index in (0, 1))
            if (exact := scalars.exact_result(rvalue.operator, operands)) is not None:
                return [silver.Assign(results, scope.rules.plain("checked", exact), self.origin)]
            unknown = zip(results, map(scope.rules.unknown, ("Int", "Bool")), strict=True)
            return [statement for pair in unknown for statement in self._assign(*pair)]

        is_plain = isinstance(rvalue, s.Use | s.Discriminant)
        value = self.operands.get(0) if is_plain else None
        if value and sort_of(value.type) == sort_of(place.type) != "Ref":
            return self._produce(place, value.text)
        if value and value.type.text == place.type.text:
            return self._produce(place, value.text)
        if is_compound(place.type):
            return self._produce(place, self._build(place.type, rvalue), is_call=True)
        owned = [value for value in self._given() if is_compound(value.type)]
        code = [
            x
            for v in owned
            for x in self._line(f"exhale {scope.declarations.owns(v.type, v.text)}")
        ]
        if not is_scalar(place.type):
            return code
        known = (
            scalars.operation(rvalue.operator, operands)
            if isinstance(rvalue, s.Operation)
            else None
        )
        return code + self._produce(
            place, known or scope.rules.unknown(sort_of(place.type)), is_call=not known
        )

    def _produce(self, place: Place, value: str, *, is_call: bool = False) -> Code:
        variable = self._register_for(place)
        if variable is None and not is_call:
            self._result = Value(place.type, value)
            return self._discard_unless_written(place)
        variable = variable or self.scope.variables.scratch("new", sort_of(place.type))
        self._result = Value(place.type, variable)
        return self._assign(variable, value) + self._discard_unless_written(place)

    def _discard_unless_written(self, place: Place) -> Code:
        """A value that goes behind a raw pointer, or among overlapping elements, leaves the proof."""
        if not self._result or not is_compound(place.type):
            return []
        if any(isinstance(x, a.Write) and x.exact for x in self.annotations):
            return []
        return self._line(f"exhale {self.scope.declarations.owns(place.type, self._result.text)}")

    def _build(self, type_: Type, rvalue: s.Rvalue) -> str:
        scope, declarations = self.scope, self.scope.declarations
        wanted: dict[int, tuple[Type, str]] = {}
        facts, title = [], ""
        if isinstance(rvalue, s.Aggregate) and declarations.value(type_, "value"):
            parts = declarations.parts(type_, "value")
            is_enum = scope.context.layout.has_tag(type_)
            for step, address in parts:
                if step is TAG and rvalue.discriminant is not None:
                    facts.append(f"{address}.int == {rvalue.discriminant}")
                elif step.kind is StepKind.FIELD and step.variant == (
                    rvalue.variant if is_enum else None
                ):
                    wanted[step.index] = (step.type, address)
            title = (
                f"{declarations.title(type_)}_{identifier(rvalue.variant or '')}" if is_enum else ""
            )
        given = []
        for position, operand in sorted(self.operands.items()):
            field_type, address = wanted.get(position, (None, ""))
            if operand is None or not (is_compound(operand.type) or field_type):
                continue
            name = f"a{len(given)}"
            given.append(operand)
            if field_type and field_type.text == operand.type.text and type_.kind is not Kind.ARRAY:
                if is_compound(field_type):
                    facts.append(declarations.same_value(field_type, address, name))
                elif value := declarations.value(field_type, address):
                    facts.append(f"{value} == {name}")
        return scope.rules.build(type_, given, [fact for fact in facts if fact], title)

    def _call(self, contract: a.Contract) -> Code:
        scope, statement = self.scope, self.statement
        title = "yield" if isinstance(statement, s.Yield) else "asm"
        if isinstance(statement, s.Call):
            is_direct = isinstance(statement.function, s.Constant)
            title = (
                callee_name(statement.function.text)
                if isinstance(statement.function, s.Constant) and is_direct
                else "pointer"
            )
        places = destinations_of(statement)
        has_value = len(places) == 1 and (is_scalar(places[0].type) or is_compound(places[0].type))
        type_ = places[0].type if has_value else None
        text, made = scope.rules.callee(title, contract, self._given(), type_)
        targets = [scope.variables.address(node) for node in made]
        code: Code = []
        if type_ is not None:
            variable = self._register_for(places[0]) or scope.variables.scratch(
                "new", sort_of(type_)
            )
            self._result = Value(type_, variable)
            targets.insert(0, variable)
            code = self._discard_unless_written(places[0])
        else:
            registers = [(self._register_for(p), p.type) for p in places if is_scalar(p.type)]
            for register, each in registers:
                code += (
                    self._assign(register, scope.rules.unknown(sort_of(each))) if register else []
                )
        return [
            silver.Assign(tuple(targets), text, self.origin)
            if targets
            else silver.Line(text, self.origin),
            *code,
        ]

    def _write(self, write: a.Write) -> Code:
        scope, node = self.scope, write.node
        address, result = scope.variables.address(node), self._result if write.exact else None
        if not node.path and node.local in scope.context.registers:
            return [] if result else self._assign(address, scope.rules.build(node.type, (), (), ""))
        if result and is_compound(node.type):
            code: Code = []
            if result.type.text != node.type.text:
                converted = scope.variables.scratch("converted", "Ref")
                code = self._assign(converted, scope.rules.build(node.type, [result], (), ""))
                result = Value(node.type, converted)
            return code + self._line(scope.rules.on_place("put", node.type, address, result.text))
        code = (
            [] if write.overwrites else self._line(scope.rules.on_place("fill", node.type, address))
        )
        if result and sort_of(result.type) == sort_of(node.type):
            return code + self._line(f"{address}.{field_of(node.type)} := {result.text}")
        if write.overwrites and is_scalar(node.type):
            code = self._line(scope.rules.on_place("weaken", node.type, address))
            return code + self._line(scope.rules.on_place("fill", node.type, address))
        return code or self._line(f"assert {scope.assertions.share(Share(node))}")

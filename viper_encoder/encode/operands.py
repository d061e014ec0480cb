"""The values of one statement's operands, and the Silver that reads or moves them."""

from __future__ import annotations

from pcg.borrowck.registers import is_compound, is_scalar
from pcg.graph import annotations as a
from pcg.graph.edges import Share
from pcg.graph.nodes import PlaceNode
from pcg.mir import statements as s
from pcg.mir.places import Field
from pcg.mir.types import Type
from pcg.mir.uses import operands_of
from viper_encoder.encode import scalars
from viper_encoder.encode.annotations import Code, assign
from viper_encoder.encode.assertions import has_known_value
from viper_encoder.encode.declarations import field_of, sort_of
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.rules import Value
from viper_encoder.encode.scope import Scope
from viper_encoder.silver.text_syntax import Line


class Operands:
    """A value of None is unknown, or is a reference, which lives in the graph alone."""

    def __init__(
        self, scope: Scope, statement: s.Statement, origin: Origin, destination: Value | None
    ) -> None:
        """`destination` is a register that can take the one operand as it is."""
        self._scope = scope
        self._origin = origin
        self._destination = destination
        self.values = dict(enumerate(map(self._initial_value, operands_of(statement))))

    def known(self) -> list[Value]:
        return [value for _, value in sorted(self.values.items()) if value is not None]

    def read(self, read: a.Read) -> Code:
        scope, node = self._scope, read.node
        address, is_known = scope.variables.address(node), self._is_known(node)
        if is_scalar(node.type) and is_known:
            value = f"{address}.{field_of(node.type)}"
            for parent in reversed(read.through):
                value = f"unfolding {scope.assertions.share(Share(parent, read.amount))} in {value}"
            return self._hold(read.position, node.type, value)
        if is_compound(node.type) and not read.through:
            amount = None if read.amount == 1 else scope.assertions.amount(read.amount)
            copy = scope.rules.on_place("copy", node.type, address, amount=amount, known=is_known)
            return self._hold(read.position, node.type, copy)
        covering = Share((*read.through, node)[0], read.amount)
        return [Line(f"assert {scope.assertions.share(covering)}", self._origin)]

    def take(self, position: int, node: PlaceNode) -> Code:
        scope, address = self._scope, self._scope.variables.address(node)
        if scope.context.is_register(node):
            self.values[position] = Value(node.type, address)
            return []
        if is_compound(node.type):
            taken = scope.rules.on_place("take", node.type, address, known=self._is_known(node))
            return self._hold(position, node.type, taken)
        read = self.read(a.Read(position, node, 1)) if is_scalar(node.type) else []
        return [*read, Line(scope.rules.on_place("weaken", node.type, address), self._origin)]

    def _initial_value(self, operand: s.Operand) -> Value | None:
        if isinstance(operand, s.Constant):
            return scalars.literal(operand)
        place, context = operand.place, self._scope.context
        match place.projections:
            case () if place.local in context.registers and is_scalar(place.type):
                return Value(place.type, self._scope.variables.register(place.local))
            case (Field(index=index),) if place.local in context.checked_results:
                return Value(place.type, self._scope.variables.checked(place.local, index))
        return None

    def _is_known(self, node: PlaceNode) -> bool:
        return self._scope.trusts_memory and has_known_value(node)

    def _hold(self, position: int, type_: Type, expression: str) -> Code:
        holder = self._destination
        if holder is None or not is_alike(holder.type, type_):
            holder = Value(type_, self._scope.variables.scratch(f"op{position}", sort_of(type_)))
        self.values[position] = holder
        return assign([holder.text], expression, self._origin)


def is_alike(a: Type, b: Type) -> bool:
    """Whether a value of one type can stand for a value of the other as it is."""
    return a.text == b.text or sort_of(a) == sort_of(b) != "Ref"

"""The function that is being proved, or a callee that is seen through."""

from __future__ import annotations

from attrs import define, field

from pcg.mir.body import Body
from pcg.mir.callees import Callee, CallTarget, ItemUse
from pcg.mir.definitions import Substitution
from pcg.mir.places import Local
from pcg.mir.statements import BlockId
from pcg.mir.substitution import map_arguments, substitute, substitute_constant
from pcg.mir.types import Argument, Type
from viper_encoder.encode.names import identifier
from viper_encoder.values.evaluate.routine import LiveLocals, Routine
from viper_encoder.values.model.memory import Slot
from viper_encoder.values.model.shapes import Shapes, ValueShape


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

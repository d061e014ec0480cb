"""Translates one MIR statement: its annotations in order, and the value that it moves.

The core proof does not know what a value is, only what it owns. So a scalar or other `plain`
data has no Silver until it is stored, and a reference lives in the graph alone.
"""

from __future__ import annotations

from pcg.graph import annotations as a
from pcg.graph.edges import Share
from pcg.graph.nodes import PlaceNode
from pcg.mir import statements as s
from pcg.mir.body import Location
from pcg.mir.callees import ItemUse
from pcg.mir.places import Place
from pcg.mir.types import Type
from pcg.mir.uses import destinations_of, places_of
from viper_encoder import silver as v
from viper_encoder.encode.annotations import Code, assign, guarded, is_needed, translate
from viper_encoder.encode.calls import CalleeCall, returned_nodes
from viper_encoder.encode.encoding import Encoding
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.rules import OwnedValue, RuleCall
from viper_encoder.encode.shortcuts import Shortcut


def encode_statement(encoding: Encoding, location: Location, origin: Origin) -> Code:
    if not any(phase.annotations for phase in encoding.analysis.phases[location]):
        return []
    return _StatementEncoder(encoding, location, origin).encode()


class _StatementEncoder:
    def __init__(self, encoding: Encoding, location: Location, origin: Origin) -> None:
        self._encoding = encoding
        self._origin = origin
        self._statement = encoding.body.statement(location)
        self._phases = encoding.analysis.phases[location]
        annotations = (each for phase in self._phases for each in phase.annotations)
        self._annotations = [each for each in annotations if is_needed(encoding, each)]
        self._operands: dict[int, OwnedValue] = {}
        self._result: OwnedValue | None = None

    def encode(self) -> Code:
        return guarded(self._encoding, self._annotations, self._origin, self._translate)

    def _translate(self, annotation: a.Annotation) -> Code:
        match annotation:
            case a.Read():
                return self._read(annotation)
            case a.Take(position, node):
                return self._take(position, node)
            case a.Evaluate(a.Contract() as contract):
                return self._call(contract) + self._discard_unless_written()
            case a.Evaluate():
                assert isinstance(self._statement, s.Assign)
                code = self._evaluate(self._statement.place, self._statement.rvalue)
                return code + self._discard_unless_written()
            case a.Write():
                return self._write(annotation)
        return translate(self._encoding, annotation, self._origin)

    def _read(self, read: a.Read) -> Code:
        encoding, node = self._encoding, read.node
        if encoding.owns_memory(node.type) and not read.through:
            amount = None if read.amount == 1 else encoding.assertions.amount(read.amount)
            address = encoding.variables.address(node)
            copy = encoding.rules.on_place("copy", node.type, address, amount=amount)
            return self._hold(read.position, node.type, copy)
        return self._require(Share((*read.through, node)[0], read.amount))

    def _take(self, position: int, node: PlaceNode) -> Code:
        encoding, address = self._encoding, self._encoding.variables.address(node)
        if encoding.context.is_register(node):
            self._operands[position] = OwnedValue(node.type, encoding.variables.variable(node))
            return []
        if encoding.owns_memory(node.type):
            return self._hold(
                position, node.type, encoding.rules.on_place("take", node.type, address)
            )
        return [encoding.rules.on_place("weaken", node.type, address).statement(self._origin)]

    def _require(self, share: Share) -> Code:
        return [v.Assert(self._encoding.assertions.share(share), origin=self._origin)]

    def _hold(self, position: int, type_: Type, rule: RuleCall) -> Code:
        holder = self._direct_destination()
        if holder is None or holder.type.identity != type_.identity:
            holder = OwnedValue(type_, self._encoding.variables.scratch(f"op{position}", v.REF))
        self._operands[position] = holder
        return [rule.statement(self._origin, holder.variable)]

    def _direct_destination(self) -> OwnedValue | None:
        """In `x = move y`, the register `x`, if it can take the operand at once."""
        match self._statement:
            # The old value of the destination is given up only after the operands are read.
            case s.Assign(place, s.Use()) if not self._phases[2].annotations:
                if [each.local for each in places_of(self._statement)].count(place.local) == 1:
                    return self._register(place)
        return None

    def _register(self, place: Place) -> OwnedValue | None:
        """The variable that is the place, if it is a register whose value owns memory."""
        context = self._encoding.context
        if not place.projections and place.local in context.registers and self._has_value(place):
            return OwnedValue(place.type, self._encoding.variables.register(place.local))
        return None

    def _has_value(self, place: Place) -> bool:
        encoding = self._encoding
        return (
            encoding.owns_memory(place.type) and place.local not in encoding.context.checked_results
        )

    def _result_for(self, place: Place) -> v.Variable:
        """The variable that takes the statement's value, on its way to the place."""
        self._result = self._register(place) or OwnedValue(
            place.type, self._encoding.variables.scratch("new", v.REF)
        )
        return self._result.variable

    def _operand_values(self) -> list[OwnedValue]:
        return [value for _, value in sorted(self._operands.items())]

    def _evaluate(self, place: Place, rvalue: s.Rvalue) -> Code:
        if not self._has_value(place):
            return [each for value in self._operand_values() for each in self._discard(value)]
        moved = self._operands.get(0) if isinstance(rvalue, s.Use) else None
        if moved and moved.type.identity == place.type.identity:
            self._result = self._register(place) or moved
            return assign(self._result.variable, moved.variable, self._origin)
        build = self._encoding.rules.build(place.type, self._operand_values())
        return [build.statement(self._origin, self._result_for(place))]

    def _discard(self, value: OwnedValue) -> Code:
        owned = self._encoding.declarations.owns(value.type, value.variable)
        return [v.Exhale(owned, origin=self._origin)]

    def _discard_unless_written(self) -> Code:
        """A value leaves the proof if it goes behind a raw pointer, or among shared elements."""
        is_written = any(isinstance(each, a.Write) and each.exact for each in self._annotations)
        return [] if is_written or self._result is None else self._discard(self._result)

    def _call(self, contract: a.Contract) -> Code:
        encoding, places = self._encoding, destinations_of(self._statement)
        # Only inline assembly has several destinations. They are filled one by one.
        has_value = len(places) == 1 and self._has_value(places[0])
        targets = [self._result_for(places[0])] if has_value else []
        operands, address = self._operand_values(), encoding.variables.address
        call = CalleeCall(
            "call",
            (*(each.variable for each in operands), *map(address, contract.inputs)),
            (*targets, *map(encoding.variables.variable, returned_nodes(contract))),
            callee=self._callee(),
            contract=contract,
            operands=tuple(each.type for each in operands),
            result=places[0].type if has_value else None,
            lent=tuple((node, Share(node)) for node in contract.inputs),
            origin=self._origin,
        )
        if call.only_looks and Shortcut.CALLS_THAT_ONLY_LOOK in encoding.shortcuts:
            return [encoding.assertions.lent_to(call)] if call.lent else []
        return [call]

    def _callee(self) -> ItemUse | str:
        if isinstance(self._statement, s.Call):
            return callee.item if (callee := self._statement.callee) else "pointer"
        return "yield" if isinstance(self._statement, s.Yield) else "asm"

    def _write(self, write: a.Write) -> Code:
        encoding, node, origin = self._encoding, write.node, self._origin
        address, result = encoding.variables.address(node), self._result if write.exact else None
        if encoding.context.is_register(node):
            variable = encoding.variables.variable(node)
            return [] if result else [encoding.rules.build(node.type).statement(origin, variable)]
        if result and result.type.identity != node.type.identity:
            converted = encoding.variables.scratch("converted", v.REF)
            build = encoding.rules.build(node.type, [result]).statement(origin, converted)
            put = encoding.rules.on_place("put", node.type, address, converted)
            return [build, put.statement(origin)]
        if result:
            put = encoding.rules.on_place("put", node.type, address, result.variable)
            return [put.statement(origin)]
        if write.overwrites:
            return self._require(Share(node))
        return [encoding.rules.on_place("fill", node.type, address).statement(origin)]

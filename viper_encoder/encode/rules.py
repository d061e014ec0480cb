"""Chooses the instance of a trusted rule for a step of the proof, and its arguments."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from attrs import evolve, frozen

from pcg.graph.annotations import Contract
from pcg.graph.conditions import Choice
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.nodes import Node, memory_type
from pcg.mir.callees import ItemUse
from pcg.mir.types import Type
from viper_encoder import silver as v
from viper_encoder.encode.assertions import Assertions
from viper_encoder.encode.declarations import Declarations, uninitialised
from viper_encoder.encode.names import callee_name
from viper_encoder.encode.proof import Origin

_PLACE, _VALUE, _TARGET = map(v.Variable, ("place", "value", "target"))


class Value(NamedTuple):
    """A value that owns memory, on its way from an operand to a place or a callee."""

    type: Type
    variable: v.Variable


class RuleCall(NamedTuple):
    method: str
    arguments: tuple[v.Expression, ...] = ()

    def statement(self, origin: Origin, *targets: v.Variable) -> v.Call:
        return v.Call(self.method, self.arguments, targets, origin=origin)


class _Formals(NamedTuple):
    """Shares, restated over the parameters of a rule."""

    parameters: tuple[v.Binding, ...]
    arguments: tuple[v.Expression, ...]
    resources: tuple[v.Expression, ...]


@frozen
class Rules:
    assertions: Assertions

    @property
    def _declarations(self) -> Declarations:
        return self.assertions.declarations

    def without_holes(self, rule: str) -> RuleCall:
        return RuleCall(self._declarations.rule(rule, rule))

    def unknown(self, sort: v.Sort) -> RuleCall:
        return RuleCall(self._declarations.rule("unknown", f"any_{sort.name.lower()}", sort=sort))

    def on_place(
        self, rule: str, type_: Type, *arguments: v.Expression, amount: v.Expression | None = None
    ) -> RuleCall:
        """One of the rules that speak of a place, and perhaps a value, of one type."""
        declarations = self._declarations
        title = f"{rule}_{declarations.title(type_)}"
        if rule in ("spread", "vacate"):
            parts = v.conjoin(map(uninitialised, declarations.parts(type_, _PLACE)))
            return RuleCall(declarations.rule(rule, title, parts=parts), arguments)
        place, value = declarations.owns(type_, _PLACE, amount), declarations.owns(type_, _VALUE)
        return RuleCall(declarations.rule(rule, title, place=place, value=value), arguments)

    def build(self, type_: Type, operands: Sequence[Value] = ()) -> RuleCall:
        formals = self._value_formals(operands)
        name = self._declarations.rule(
            "build",
            f"build_{self._declarations.title(type_)}",
            parameters=formals.parameters,
            operands=v.conjoin(formals.resources),
            value=self._declarations.owns(type_, _VALUE),
        )
        return RuleCall(name, formals.arguments)

    def add_edge(self, edge: Edge) -> RuleCall:
        """Makes the target of a borrow, borrow-flow or deref edge."""
        if edge.kind is EdgeKind.DEREF:
            return self._on_stored_reference("deref", edge)
        formals = self._formals(edge.shares)
        target_type = memory_type(edge.targets[0])
        types = [memory_type(node) for node in edge.sources]
        verb = "lend" if target_type else "store" if edge.shares[0].amount == 1 else "share"
        if target_type is None and not any(types):
            verb = "split" if len(types) == 1 else "merge"
        name = self._declarations.rule(
            "borrow",
            f"{verb}_{self._declarations.title(next(filter(None, types), target_type))}",
            parameters=formals.parameters,
            sources=v.conjoin(formals.resources),
            target=self._declarations.owns(target_type, _TARGET),
        )
        return RuleCall(name, formals.arguments)

    def detach(self, edge: Edge) -> RuleCall:
        name, arguments = self._on_stored_reference("detach", edge)
        return RuleCall(name, (*arguments, self.assertions.address(edge.targets[0])))

    def _on_stored_reference(self, rule: str, edge: Edge) -> RuleCall:
        reference, *sets = edge.shares
        formals, target_type = self._formals(sets), memory_type(edge.targets[0])
        name = self._declarations.rule(
            rule,
            f"{rule}_{self._declarations.title(target_type)}",
            parameters=formals.parameters,
            sets=v.conjoin(formals.resources),
            target=self._declarations.owns(target_type, _TARGET),
        )
        return RuleCall(name, (self.assertions.address(reference.node), *formals.arguments))

    def relay(self, shares: Sequence[Share]) -> RuleCall:
        formals = self._formals(shares)
        amounts = (each.variable for each in formals.parameters if each.sort == v.PERM)
        name = self._declarations.rule(
            "relay",
            "relay",
            parameters=formals.parameters,
            bounds=v.conjoin(v.at_least(amount, v.NO_PERMISSION) for amount in amounts),
            resources=v.conjoin(formals.resources),
        )
        return RuleCall(name, formals.arguments)

    def callee(
        self,
        callee: ItemUse | str,
        contract: Contract,
        operands: Sequence[Value],
        result: Type | None,
    ) -> tuple[RuleCall, list[Node]]:
        """The call, and the nodes that it returns after its value, if it has one.

        Unknown code has a word in place of a callee.
        """
        made = returned_nodes(contract)
        inputs = _references(f"in{position}" for position in range(len(contract.inputs)))
        outputs = _references(f"out{position}" for position in range(len(made)))
        pairs = zip((*contract.inputs, *made), inputs + outputs, strict=True)
        addresses = {node: binding.variable for node, binding in pairs}
        inner = evolve(self.assertions, address=addresses.__getitem__)
        values = self._value_formals(operands)
        owned = [self._declarations.owns(result, _VALUE)] if result else []
        name = self._declarations.rule(
            "call",
            f"call_{callee if isinstance(callee, str) else callee_name(callee)}",
            "" if isinstance(callee, str) else str(callee.path),
            parameters=values.parameters + inputs,
            results=_references(["value"] if result else []) + outputs,
            given=v.conjoin([*values.resources, *inner.nodes(contract.inputs)]),
            received=(*owned, *inner.postcondition(contract)),
        )
        arguments = (*values.arguments, *map(self.assertions.address, contract.inputs))
        return RuleCall(name, arguments), made

    def _value_formals(self, operands: Sequence[Value]) -> _Formals:
        parameters = _references(f"a{position}" for position in range(len(operands)))
        resources = (
            self._declarations.owns(operand.type, parameter.variable)
            for operand, parameter in zip(operands, parameters, strict=True)
        )
        return _Formals(parameters, tuple(each.variable for each in operands), tuple(resources))

    def _formals(self, shares: Sequence[Share]) -> _Formals:
        """An amount that depends on the path is passed as an argument."""
        parameters, arguments, resources = [], [], []
        for position, share in enumerate(shares):
            suffix = str(position) if len(shares) > 1 else ""
            address = v.Binding(("place" if memory_type(share.node) else "set") + suffix, v.REF)
            parameters.append(address)
            arguments.append(self.assertions.address(share.node))
            amount = None
            if isinstance(share.amount, Choice):
                parameters.append(v.Binding(f"part{suffix}", v.PERM))
                arguments.append(self.assertions.amount(share.amount))
                amount = parameters[-1].variable
            inner = evolve(self.assertions, address={share.node: address.variable}.__getitem__)
            resources.append(inner.share(share, amount))
        return _Formals(tuple(parameters), tuple(arguments), tuple(resources))


def returned_nodes(contract: Contract) -> list[Node]:
    """The outputs, and the tokens by which one wand feeds another."""
    targets = (node for edge in contract.edges for node in edge.targets)
    return list(dict.fromkeys([*contract.outputs, *targets]))


def _references(names: Iterable[str]) -> tuple[v.Binding, ...]:
    return tuple(v.Binding(name, v.REF) for name in names)

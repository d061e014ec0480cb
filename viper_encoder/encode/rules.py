"""Chooses the instance of a trusted rule for a step of the proof, and its arguments."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from attrs import field, frozen

from pcg.graph.conditions import Choice
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.nodes import Node, memory_type
from pcg.mir.types import Type
from viper_encoder import silver as v
from viper_encoder.encode.assertions import Assertions, postcondition
from viper_encoder.encode.calls import BorrowCall, CalleeCall, returned_nodes
from viper_encoder.encode.declarations import Declarations, uninitialised
from viper_encoder.encode.proof import Origin

_PLACE, _VALUE, _TARGET = map(v.Variable, ("place", "value", "target"))


class OwnedValue(NamedTuple):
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
    on_places: dict[str, tuple[str, Type]] = field(factory=dict, init=False)
    """The rule and the type of each method that `on_place` has declared."""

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
        name = declarations.rule(rule, title, place=place, value=value)
        self.on_places[name] = rule, type_
        return RuleCall(name, arguments)

    def build(self, type_: Type, operands: Sequence[OwnedValue] = ()) -> RuleCall:
        name = self.build_from(type_, [operand.type for operand in operands])
        return RuleCall(name, tuple(operand.variable for operand in operands))

    def build_from(self, type_: Type, operands: Sequence[Type]) -> str:
        parameters, resources = self._value_formals(operands)
        return self._declarations.rule(
            "build",
            f"build_{self._declarations.title(type_)}",
            parameters=parameters,
            operands=v.conjoin(resources),
            value=self._declarations.owns(type_, _VALUE),
        )

    def add_edge(self, edge: Edge, target: v.Variable, origin: Origin) -> v.Call:
        """Makes the target of a borrow, borrow-flow or deref edge."""
        if edge.kind is EdgeKind.DEREF:
            return self._on_stored_reference("deref", edge).statement(origin, target)
        if any(isinstance(share.amount, Choice) for share in edge.shares):
            return self._borrow(edge.shares, edge.targets[0]).statement(origin, target)
        sources = tuple(map(self.assertions.address, edge.sources))
        node = edge.targets[0]
        return BorrowCall(
            "borrow", sources, (target,), shares=edge.shares, target=node, origin=origin
        )

    def with_method(self, statement: v.Statement) -> list[v.Statement]:
        """Declares the method of a `BorrowCall` or `CalleeCall`."""
        match statement:
            case BorrowCall(shares=()):
                name = self.without_holes("no_borrows").method
            case BorrowCall():
                name = self._borrow(statement.shares, statement.target).method
            case CalleeCall():
                name = self._callee(statement)
            case _:
                return [statement]
        return [v.Call(name, statement.arguments, statement.targets, origin=statement.origin)]

    def _borrow(self, shares: Sequence[Share], target: Node) -> RuleCall:
        formals, target_type = self._formals(shares), memory_type(target)
        types = [memory_type(share.node) for share in shares]
        verb = "lend" if target_type else "store" if shares[0].amount == 1 else "share"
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

    def _callee(self, call: CalleeCall) -> str:
        made = returned_nodes(call.contract)
        inputs = _references(f"in{position}" for position in range(len(call.lent)))
        outputs = _references(f"out{position}" for position in range(len(made)))
        lent: dict[Node, list[v.Expression]] = {node: [] for node in call.contract.inputs}
        for (node, share), parameter in zip(call.lent, inputs, strict=True):
            lent[node].append(self.assertions.at_address(share, parameter.variable))

        def held(share: Share) -> v.Expression:
            if share.node in made:
                return self.assertions.at_address(share, outputs[made.index(share.node)].variable)
            assert share == Share(share.node), "a contract lends and returns whole nodes"
            return v.conjoin(lent[share.node])

        parameters, operands = self._value_formals(call.operands)
        owned = [self._declarations.owns(call.result, _VALUE)] if call.result else []
        return self._declarations.rule(
            "call",
            f"call_{call.title}",
            "" if isinstance(call.callee, str) else str(call.callee.path),
            parameters=parameters + inputs,
            results=_references(["value"] if call.result else []) + outputs,
            given=v.conjoin([*operands, *(each for group in lent.values() for each in group)]),
            received=(*owned, *postcondition(call.contract, held)),
        )

    def _value_formals(
        self, types: Sequence[Type]
    ) -> tuple[tuple[v.Binding, ...], list[v.Expression]]:
        parameters = _references(f"a{position}" for position in range(len(types)))
        addresses = (parameter.variable for parameter in parameters)
        return parameters, list(map(self._declarations.owns, types, addresses))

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
            resources.append(self.assertions.at_address(share, address.variable, amount))
        return _Formals(tuple(parameters), tuple(arguments), tuple(resources))


def _references(names: Iterable[str]) -> tuple[v.Binding, ...]:
    return tuple(v.Binding(name, v.REF) for name in names)

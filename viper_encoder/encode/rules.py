"""Instances of the trusted rules, each as the text of a call."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve, frozen

from pcg.borrowck.registers import is_compound
from pcg.graph.annotations import Contract
from pcg.graph.conditions import Choice
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.nodes import Node, memory_type
from pcg.mir.types import Type
from viper_encoder.encode.assertions import Assertions
from viper_encoder.encode.declarations import Declarations, sort_of
from viper_encoder.silver.text_syntax import Variable, call, conjoin, declare


@frozen
class Value:
    """An operand: a scalar expression, or the variable of a value that owns memory."""

    type: Type
    text: str


@frozen
class _Formals:
    """Shares, restated over the parameters of a rule."""

    assertions: Assertions
    parameters: list[Variable]
    arguments: list[str]
    resources: list[str]
    parts: list[str]


@frozen
class Rules:
    assertions: Assertions

    @property
    def _declarations(self) -> Declarations:
        return self.assertions.declarations

    def plain(self, name: str, *arguments: str) -> str:
        return call(self._declarations.rule(name, name), arguments)

    def unknown(self, sort: str) -> str:
        return call(self._declarations.rule("unknown", f"any_{sort.lower()}", sort=sort), ())

    def on_place(
        self, name: str, type_: Type, *arguments: str, known: bool = True, amount: str | None = None
    ) -> str:
        """One of the rules that speak of a place, and perhaps a value, of one type."""
        declarations = self._declarations
        values = {"place": declarations.owns(type_, "place", amount)}
        if name in ("take", "put", "copy"):
            ends = ("place", "value") if name == "put" else ("value", "place")
            values["value"] = declarations.owns(type_, "value")
            values["same"] = declarations.same_value(type_, *ends) if known else ""
            values["kept"] = (
                declarations.same_value(type_, "place", "place") if name == "copy" else ""
            )
        elif name in ("spread", "vacate"):
            parts = declarations.parts(type_, "place")
            values = {"parts": conjoin(f"Uninit({address})" for _, address in parts)}
        return call(
            declarations.rule(name, f"{name}_{declarations.title(type_)}", **values), arguments
        )

    def build(
        self,
        type_: Type,
        operands: Sequence[Value] = (),
        facts: Sequence[str] = (),
        title: str = "",
    ) -> str:
        """`facts` speak of `value`, and of the operands as `a0`, `a1` and so on."""
        declarations = self._declarations
        owned = declarations.owns(type_, "value")
        name = declarations.rule(
            "build",
            f"build_{title or declarations.title(type_)}",
            parameters=declare(self._value_parameters(operands)),
            operands=conjoin(self._value_resources(operands)),
            value=owned,
            facts=f"unfolding {owned} in {conjoin(facts)}" if facts else "",
        )
        return call(name, (operand.text for operand in operands))

    def add_edge(self, edge: Edge) -> str:
        """The call that makes the target of a borrow, borrow-flow or deref edge."""
        formals = self._formals(edge.shares, edge)
        target = formals.assertions.nodes(edge.targets)[0]
        target_type = memory_type(edge.targets[0])
        values = {
            "parameters": declare(formals.parameters),
            "target": target,
            "wand": formals.assertions.wand(edge, formals.resources),
        }
        if edge.kind is EdgeKind.DEREF:
            wish = f"deref_{self._declarations.title(target_type)}"
            name = self._declarations.rule(
                "deref", wish, sets=conjoin(formals.resources[1:]), **values
            )
        else:
            verb = "lend" if target_type else "store" if edge.shares[0].amount == 1 else "share"
            types = [memory_type(node) for node in edge.sources]
            if target_type is None and not any(types):
                verb = "split" if len(types) == 1 else "merge"
            subject = self._declarations.title(next(filter(None, types), target_type))
            name = self._declarations.rule(
                "borrow",
                f"{verb}_{subject}",
                sources=conjoin(formals.resources),
                same=formals.assertions.same_value(edge, given_back=False),
                **values,
            )
        return call(name, formals.arguments)

    def detach(self, edge: Edge) -> str:
        formals = self._formals(edge.shares, edge)
        name = self._declarations.rule(
            "detach",
            f"detach_{self._declarations.title(memory_type(edge.targets[0]))}",
            parameters=declare(formals.parameters),
            attached=formals.assertions.wand(edge, formals.resources),
            detached=formals.assertions.wand(edge, formals.resources[1:]),
        )
        return call(name, [*formals.arguments, self.assertions.address(edge.targets[0])])

    def relay(self, shares: Sequence[Share]) -> str:
        formals = self._formals(shares)
        name = self._declarations.rule(
            "relay",
            "relay",
            parameters=declare(formals.parameters),
            bounds=conjoin(f"{part} >= none" for part in formals.parts),
            resources=conjoin(formals.resources),
        )
        return call(name, formals.arguments)

    def callee(
        self, title: str, contract: Contract, operands: Sequence[Value], values: Sequence[Value]
    ) -> tuple[str, list[Node]]:
        """The call, and the nodes that it returns after its value, if it has one."""
        vias = [node for edge in contract.edges for node in edge.targets]
        made = list(dict.fromkeys([*contract.outputs, *vias]))
        names = {node: f"in{position}" for position, node in enumerate(contract.inputs)}
        names |= {node: f"out{position}" for position, node in enumerate(made)}
        inner = evolve(self.assertions, address=names.__getitem__)
        results = [("value", sort_of(value.type)) for value in values]
        owned = [self._declarations.owns(v.type, "value") for v in values if is_compound(v.type)]
        name = self._declarations.rule(
            "call",
            f"call_{title}",
            parameters=declare(
                self._value_parameters(operands) + [(names[n], "Ref") for n in contract.inputs]
            ),
            results=declare(results + [(names[node], "Ref") for node in made]),
            given=conjoin(self._value_resources(operands) + inner.nodes(contract.inputs)),
            received="\n  ensures ".join(owned + inner.postcondition(contract)),
        )
        arguments = [*(op.text for op in operands), *map(self.assertions.address, contract.inputs)]
        return call(name, arguments), made

    def _value_parameters(self, operands: Sequence[Value]) -> list[Variable]:
        return [(f"a{position}", sort_of(op.type)) for position, op in enumerate(operands)]

    def _value_resources(self, operands: Sequence[Value]) -> list[str]:
        return [
            self._declarations.owns(operand.type, f"a{position}")
            for position, operand in enumerate(operands)
            if is_compound(operand.type)
        ]

    def _formals(self, shares: Sequence[Share], edge: Edge | None = None) -> _Formals:
        follows_reference = edge is not None and edge.kind is EdgeKind.DEREF
        names: dict[Node, str] = {edge.targets[0]: "target"} if edge else {}
        formals = _Formals(evolve(self.assertions, address=names.__getitem__), [], [], [], [])
        for position, share in enumerate(shares):
            suffix = str(position) if len(shares) > 1 else ""
            is_reference = follows_reference and position == 0
            role = "place" if memory_type(share.node) else "set"
            names[share.node] = "reference" if is_reference else role + suffix
            formals.parameters.append((names[share.node], "Ref"))
            formals.arguments.append(self.assertions.address(share.node))
            part = None
            if isinstance(share.amount, Choice):
                formals.parts.append(part := f"part{suffix}")
                formals.parameters.append((part, "Perm"))
                formals.arguments.append(self.assertions.amount(share.amount))
            formals.resources.append(formals.assertions.share(share, part))
        return formals

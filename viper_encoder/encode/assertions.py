"""Nodes as resources, edges as magic wands, and a whole state as an assertion."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from attrs import frozen

from pcg.graph.annotations import Contract
from pcg.graph.conditions import (
    ALWAYS,
    NEVER,
    Amount,
    Choice,
    Condition,
    both,
    unless,
    values_of,
    where_positive,
)
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.graph import Graph, State
from pcg.graph.nodes import Node, PlaceNode, StepKind, memory_type, node_order
from pcg.mir.statements import BlockId
from viper_encoder.encode.declarations import Declarations, access
from viper_encoder.silver.text_syntax import conjoin, wand


def has_known_value(node: Node) -> bool:
    return not (isinstance(node, PlaceNode) and node.passes(StepKind.ELEMENTS))


@frozen
class Assertions:
    declarations: Declarations
    address: Callable[[Node], str]
    flag: Callable[[BlockId], str]
    written_back: frozenset[str]
    """The types of the places that the body can see again after lending them."""

    def condition(self, condition: Condition) -> str:
        if not isinstance(condition, Choice):
            return "true" if condition == ALWAYS else "false"
        cases = []
        for inner, test in self._tests(condition).items():
            if inner != NEVER:
                cases.append(test if inner == ALWAYS else f"{test} && {self._operand(inner)}")
        return " || ".join(cases)

    def _operand(self, condition: Condition) -> str:
        text = self.condition(condition)
        return f"({text})" if "||" in text else text

    def _tests(self, choice: Choice) -> dict[Amount, str]:
        """Any value of the flag passes exactly one test, so a cut need not state its range."""
        flag = self.flag(choice.join)
        sources: dict[Amount, list[BlockId]] = {}
        for source, value in choice.options:
            sources.setdefault(value, []).append(source)
        last = choice.options[-1][1]
        others = [source for source, value in choice.options if value != last]
        tests = {}
        for value, group in sources.items():
            equal = " || ".join(f"{flag} == {source}" for source in group)
            tests[value] = f"({equal})" if len(group) > 1 else equal
        tests[last] = conjoin(f"{flag} != {source}" for source in others)
        return tests

    def amount(self, amount: Amount) -> str:
        if not isinstance(amount, Choice):
            return "none" if amount <= 0 else "write" if amount == 1 else str(amount)
        *cases, (last, _) = self._tests(amount).items()
        choices = "".join(f"{test} ? {self.amount(value)} : " for value, test in cases)
        return f"({choices}{self.amount(last)})"

    def share(self, share: Share, amount: str | None = None) -> str:
        """`amount` stands in for the share's own, where that is a fraction."""
        amount = None if share.amount == 1 else amount or self.amount(share.amount)
        address = self.address(share.node)
        if not share.initialised:
            return access(f"Uninit({address})", amount)
        return self.declarations.owns(memory_type(share.node), address, amount)

    def nodes(self, nodes: Iterable[Node]) -> list[str]:
        return [self.share(Share(node)) for node in nodes]

    def wand(self, edge: Edge, sources: Iterable[str] | None = None) -> str:
        right = [*(map(self.share, edge.shares) if sources is None else sources)]
        is_seen = edge.is_alias and str(memory_type(edge.targets[0])) in self.written_back
        if is_seen and (same := self.same_value(edge, given_back=True)):
            right.append(same)
        return wand(self.nodes(edge.targets), right)

    def same_value(self, edge: Edge, *, given_back: bool) -> str:
        """A `&mut` sees the lender's value, and the lender gets back the value that it left."""
        lender, target = edge.sources[0], edge.targets[0]
        type_ = memory_type(lender)
        if not (edge.is_alias and type_ and has_known_value(lender)):
            return ""
        new, old, when = (lender, target, "old[lhs]") if given_back else (target, lender, "old")
        return self.declarations.same_value(type_, self.address(new), self.address(old), when)

    def postcondition(self, contract: Contract) -> list[str]:
        blocked = {node for edge in contract.edges for node in edge.sources}
        returned = [*contract.outputs, *(node for node in contract.inputs if node not in blocked)]
        return [*self.nodes(returned), *map(self.wand, contract.edges)]

    def state(self, state: State, wanted: Callable[[Node], bool] = lambda _: True) -> list[str]:
        """What is held of each wanted node, then the wand of each edge that touches one."""
        graph = Graph(state)
        clauses: list[tuple[Condition, str]] = []
        for node in sorted(filter(wanted, graph.nodes()), key=node_order):
            held, unset = graph.held(node), graph.unset(node)
            for amount, initialised in ((unless(held, unset), True), (both(held, unset), False)):
                if (paths := where_positive(amount)) != NEVER:
                    positive = [value for value in values_of(amount) if value > 0]
                    share = Share(node, positive[0] if len(positive) == 1 else amount, initialised)
                    clauses.append((paths, self.share(share)))
        for edge, paths in state.edges.items():
            if edge.kind is not EdgeKind.UNPACK and any(map(wanted, edge.sources + edge.targets)):
                if edge.kind is not EdgeKind.ENTRY:
                    clauses.append((paths, self.wand(edge)))
                elif len(ends := {*map(self.address, edge.sources + edge.targets)}) > 1:
                    clauses.append((paths, " == ".join(sorted(ends))))
        grouped: dict[Condition, list[str]] = {ALWAYS: []}
        for paths, clause in clauses:
            grouped.setdefault(paths, []).append(clause)
        return grouped.pop(ALWAYS) + [
            f"{self.condition(paths)} ==> {conjoin(f'({c})' if '--*' in c else c for c in group)}"
            for paths, group in grouped.items()
        ]

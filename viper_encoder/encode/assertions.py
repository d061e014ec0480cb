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
from pcg.graph.nodes import Node, memory_type, node_order
from pcg.mir.statements import BlockId
from viper_encoder import silver as v
from viper_encoder.encode.calls import CalleeCall
from viper_encoder.encode.declarations import Declarations, uninitialised

_PACKAGED = (EdgeKind.LOOP, EdgeKind.JOIN)


@frozen
class Assertions:
    declarations: Declarations
    address: Callable[[Node], v.Expression]
    flag: Callable[[BlockId], v.Variable]

    def condition(self, condition: Condition) -> v.Expression:
        if not isinstance(condition, Choice):
            return v.boolean(condition == ALWAYS)
        cases = self._tests(condition).items()
        return v.disjoin(
            v.conjoin([test, self.condition(inner)]) for inner, test in cases if inner != NEVER
        )

    def _tests(self, choice: Choice) -> dict[Amount, v.Expression]:
        """Any value of the flag passes exactly one test, so a cut need not state its range."""
        flag = self.flag(choice.join)
        sources: dict[Amount, list[v.Integer]] = {}
        for source, value in choice.options:
            sources.setdefault(value, []).append(v.Integer(source))
        tests = {
            value: v.disjoin(v.equal(flag, source) for source in group)
            for value, group in sources.items()
        }
        last = choice.options[-1][1]
        others = (v.Integer(source) for source, value in choice.options if value != last)
        tests[last] = v.conjoin(v.unequal(flag, source) for source in others)
        return tests

    def amount(self, amount: Amount) -> v.Expression:
        if not isinstance(amount, Choice):
            return v.permission(max(amount, 0))
        *cases, (last, _) = self._tests(amount).items()
        result = self.amount(last)
        for value, test in reversed(cases):
            result = v.conditional(test, self.amount(value), result)
        return result

    def share(self, share: Share) -> v.Expression:
        return self.at_address(share, self.address(share.node))

    def at_address(
        self, share: Share, address: v.Expression, amount: v.Expression | None = None
    ) -> v.Expression:
        """`amount` stands in for the share's own, where that is a fraction."""
        amount = None if share.amount == 1 else amount or self.amount(share.amount)
        if not share.initialised:
            return uninitialised(address, amount)
        return self.declarations.owns(memory_type(share.node), address, amount)

    def lent_to(self, call: CalleeCall) -> v.Assert:
        """The precondition of a call, but for the values that it is given."""
        shares = (share for _, share in call.lent)
        lent = v.conjoin(map(self.at_address, shares, call.arguments[len(call.operands) :]))
        return v.Assert(lent, origin=call.origin, comment=f"for {call.title}")

    def nodes(self, nodes: Iterable[Node]) -> list[v.Expression]:
        return [self.share(Share(node)) for node in nodes]

    def wand(self, edge: Edge) -> v.Expression:
        """A rule's wand must be written as in the rule. One that is packaged is ours to word."""
        source = self._where_blocked if edge.kind in _PACKAGED else self.share
        return v.wand(v.conjoin(self.nodes(edge.targets)), v.conjoin(map(source, edge.shares)))

    def _where_blocked(self, share: Share) -> v.Expression:
        """An implication, rather than an amount that is `none` on some paths.

            let s = if signed { &text[1..] } else { text };    // then a loop that advances `s`

        The loop's wand gives back one set under two names, each on its own path. If Silicon finds
        `none` of the set under one name, it may not go on to look under the other.
        """
        if not isinstance(share.amount, Choice):
            return self.share(share)
        paths = self.condition(where_positive(share.amount))
        return v.implies(paths, self.share(share._replace(amount=_where_held(share.amount))))

    def postcondition(self, contract: Contract) -> list[v.Expression]:
        return postcondition(contract, self.share)

    def state(
        self, state: State, wanted: Callable[[Node], bool] = lambda _: True
    ) -> list[v.Expression]:
        """What is held of each wanted node, then the wand of each edge that touches one."""
        graph = Graph(state)
        clauses: dict[Condition, list[v.Expression]] = {ALWAYS: []}
        for node in sorted(filter(wanted, graph.nodes()), key=node_order):
            held, unset = graph.held(node), graph.unset(node)
            for amount, initialised in ((unless(held, unset), True), (both(held, unset), False)):
                if (paths := where_positive(amount)) != NEVER:
                    share = Share(node, _where_held(amount), initialised)
                    clauses.setdefault(paths, []).append(self.share(share))
        for edge, paths in state.edges.items():
            if edge.kind is not EdgeKind.UNPACK and any(map(wanted, edge.sources + edge.targets)):
                if edge.kind is not EdgeKind.ENTRY:
                    clauses.setdefault(paths, []).append(self.wand(edge))
                elif len(ends := dict.fromkeys(map(self.address, edge.targets + edge.sources))) > 1:
                    clauses.setdefault(paths, []).append(v.equal(*ends))
        return clauses.pop(ALWAYS) + [
            v.implies(self.condition(paths), v.conjoin(group)) for paths, group in clauses.items()
        ]


def postcondition(contract: Contract, held: Callable[[Share], v.Expression]) -> list[v.Expression]:
    """The outputs and the inputs that come back at once, then a wand for each edge."""
    blocked = {node for edge in contract.edges for node in edge.sources}
    returned = [*contract.outputs, *(node for node in contract.inputs if node not in blocked)]
    return [held(Share(node)) for node in returned] + [
        v.wand(v.conjoin(held(Share(node)) for node in e.targets), v.conjoin(map(held, e.shares)))
        for e in contract.edges
    ]


def _where_held(amount: Amount) -> Amount:
    """The same amount on the paths where it is positive, as a plain number if it can be."""
    positive = [value for value in values_of(amount) if value > 0]
    return positive[0] if len(positive) == 1 else amount

"""Translates the annotations that change the graph, one by one. Nothing is inferred here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.nodes import Node, PlaceNode, is_current, memory_type
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.scope import Scope
from viper_encoder.encode.variables import has_variable
from viper_encoder.silver import text_syntax as silver

Code = list[silver.Statement[Origin]]


def assign(variables: Sequence[str], value: str, origin: Origin) -> Code:
    """Without variables, `value` is the call of a method that returns nothing."""
    if not variables:
        return [silver.Line(value, origin)]
    return [] if list(variables) == [value] else [silver.Assign(tuple(variables), value, origin)]


def guarded(
    scope: Scope,
    annotations: Iterable[a.Annotation],
    origin: Origin,
    translate: Callable[[a.Annotation], Code],
) -> Code:
    """A validity condition becomes an `if` over the flags of the joins."""
    code: Code = []
    for condition, group in groupby(annotations, lambda annotation: annotation.condition):
        inner = [statement for annotation in group for statement in translate(annotation)]
        if condition == ALWAYS:
            code += inner
        elif inner:
            code.append(silver.If(scope.assertions.condition(condition), tuple(inner), origin))
    return code


def translate_all(scope: Scope, annotations: Iterable[a.Annotation], origin: Origin) -> Code:
    return guarded(scope, annotations, origin, lambda each: translate(scope, each, origin))


def translate(scope: Scope, annotation: a.Annotation, origin: Origin) -> Code:
    assertions, rules, address = scope.assertions, scope.rules, scope.variables.address

    def line(text: str) -> Code:
        return [silver.Line(text, origin)]

    def bind(node: Node, value: str) -> Code:
        return assign([address(node)], value, origin)

    def on_place(rule: str, node: Node) -> Code:
        type_ = memory_type(node)
        assert type_ is not None
        return line(rules.on_place(rule, type_, address(node)))

    match annotation:
        case a.AddEdge(Edge(EdgeKind.UNPACK, (whole,)), initialised):
            return (
                line(f"unfold {assertions.share(whole)}")
                if initialised
                else on_place("spread", whole.node)
            )
        case a.RemoveEdge(Edge(EdgeKind.UNPACK, (whole,)), initialised):
            return (
                line(f"fold {assertions.share(whole)}")
                if initialised
                else on_place("vacate", whole.node)
            )
        case a.AddEdge(Edge(EdgeKind.ENTRY, (remote,), (own,))):
            return bind(own, address(remote.node))
        case a.RemoveEdge(Edge(EdgeKind.ENTRY)) | a.ForgetEdge() | a.ForgetRoot():
            return []
        case a.AddEdge(edge):
            return bind(edge.targets[0], rules.add_edge(edge))
        case a.RemoveEdge(edge):
            return line(f"apply {assertions.wand(edge)}")
        case a.Package(edge, body):
            return [
                silver.Package(
                    assertions.wand(edge), tuple(translate_all(scope, body, origin)), origin
                )
            ]
        case a.Detach(edge):
            return line(rules.detach(edge))
        case a.Rename(names):
            moved = [(old, new) for old, new in names if has_variable(new)]
            copies = [each for old, new in moved for each in bind(new, address(old))]
            # The program can still name a stored reference's target, so the old name must fail.
            stale = [old for old, _ in moved if _is_stored_target(scope, old)]
            return copies + [each for old in stale for each in bind(old, "null")]
        case a.Create(node, False):
            return bind(node, rules.plain("allocate"))
        case a.Create(node):
            type_ = memory_type(node)
            return bind(node, rules.build(type_) if type_ else rules.plain("no_borrows"))
        case a.Release(share):
            return line(f"exhale {assertions.share(share)}")
        case a.Require(share):
            return line(f"assert {assertions.share(share)}")
        case a.Write(node, exact=False):
            return on_place("fill", node)
        case a.Weaken(node):
            return on_place("weaken", node)
        case a.Relay(a.Stage.PREPARE, via, shares):
            return bind(via, rules.relay(shares))
        case a.Relay(stage, via, shares):
            sides = [list(map(assertions.share, shares)), assertions.nodes([via])]
            return line(f"apply {silver.wand(*(sides if stage is a.Stage.SEND else sides[::-1]))}")
        case a.Abandon(a.Stage.PREPARE, node):
            return on_place("abandon", node)
        case a.Abandon(_, node):
            unset = assertions.share(Share(node, initialised=False))
            return line(f"apply {silver.wand(assertions.nodes([node]), [unset])}")
    raise ValueError(f"{annotation} belongs to a statement")


def _is_stored_target(scope: Scope, node: Node) -> bool:
    return (
        isinstance(node, PlaceNode) and is_current(node) and node != scope.context.top(node.local)
    )

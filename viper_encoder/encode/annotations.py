"""Translates the annotations that change the graph, one by one. Nothing is inferred here."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import groupby

from attrs import evolve

from pcg.graph import annotations as a
from pcg.graph.conditions import ALWAYS
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.layout import TAG
from pcg.graph.nodes import Node, PlaceNode, is_current, memory_type
from pcg.mir.types import Type
from viper_encoder import silver as v
from viper_encoder.encode.calls import BorrowCall
from viper_encoder.encode.encoding import Encoding
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.rules import RuleCall
from viper_encoder.encode.variables import has_variable
from viper_encoder.silver.templates import inhale_instance

Code = list[v.Statement]


def assign(target: v.Variable, value: v.Expression, origin: Origin) -> Code:
    return [] if target == value else [v.Assign(target, value, origin=origin)]


def is_needed(encoding: Encoding, annotation: a.Annotation) -> bool:
    """False for a step on plain data in a register, whose nodes are never mixed with others."""
    if isinstance(annotation, a.Release):
        return encoding.has_resource(annotation.share.node)
    nodes = a.nodes_of(annotation)
    return not (nodes and encoding.is_plain(nodes[0]))


def guarded(
    encoding: Encoding,
    annotations: Iterable[a.Annotation],
    origin: Origin,
    translate: Callable[[a.Annotation], Code],
) -> Code:
    """A validity condition becomes an `if` over the flags of the joins."""
    code: Code = []
    needed = (each for each in annotations if is_needed(encoding, each))
    for condition, group in groupby(needed, lambda annotation: annotation.condition):
        inner = [statement for annotation in group for statement in translate(annotation)]
        if condition == ALWAYS:
            code += inner
        elif inner:
            code.append(v.If(encoding.assertions.condition(condition), tuple(inner), origin=origin))
    return code


def translate_all(encoding: Encoding, annotations: Iterable[a.Annotation], origin: Origin) -> Code:
    return guarded(encoding, annotations, origin, lambda each: translate(encoding, each, origin))


def translate(encoding: Encoding, annotation: a.Annotation, origin: Origin) -> Code:
    assertions, rules, variables = encoding.assertions, encoding.rules, encoding.variables

    def make(node: Node, rule: RuleCall) -> Code:
        return [rule.statement(origin, variables.variable(node))]

    def on_place(rule: str, node: Node) -> Code:
        return [rules.on_place(rule, _type_of(node), variables.address(node)).statement(origin)]

    match annotation:
        case a.AddEdge(Edge(EdgeKind.UNPACK, (whole,)), True):
            unfold = v.Unfold(assertions.share(whole), origin=origin)
            return [unfold, *_stand_ins(encoding, whole.node, origin)]
        case a.RemoveEdge(Edge(EdgeKind.UNPACK, (whole,)), True):
            fold = v.Fold(assertions.share(whole), origin=origin)
            return [*_without_stand_ins(encoding, whole.node, origin), fold]
        case a.AddEdge(Edge(EdgeKind.UNPACK, (whole,))):
            return on_place("spread", whole.node)
        case a.RemoveEdge(Edge(EdgeKind.UNPACK, (whole,))):
            return on_place("vacate", whole.node)
        case a.AddEdge(Edge(EdgeKind.ENTRY, (remote,), (own,))):
            return assign(variables.variable(own), variables.address(remote.node), origin)
        case a.RemoveEdge(Edge(EdgeKind.ENTRY)) | a.ForgetEdge() | a.ForgetRoot():
            return []
        case a.AddEdge(edge):
            return [rules.add_edge(edge, variables.variable(edge.targets[0]), origin)]
        case a.RemoveEdge(edge):
            return [v.Apply(assertions.wand(edge), origin=origin)]
        case a.Package(edge, body):
            script = tuple(translate_all(encoding, body, origin))
            return [v.Package(assertions.wand(edge), script, origin=origin)]
        case a.Detach(edge):
            return [rules.detach(edge).statement(origin)]
        case a.Rename(names):
            return _rename(encoding, names, origin)
        case a.Create(node, False):
            return make(node, rules.without_holes("allocate"))
        case a.Create(node) if type_ := memory_type(node):
            return make(node, rules.build(type_))
        case a.Create(node):
            targets = (variables.variable(node),)
            return [BorrowCall("no_borrows", (), targets, shares=(), target=node, origin=origin)]
        case a.Release(share):
            return [v.Exhale(assertions.share(share), origin=origin)]
        case a.Require(share):
            return [v.Assert(assertions.share(share), origin=origin)]
        case a.Write(node, exact=False):
            return on_place("fill", node)
        case a.Weaken(node):
            return on_place("weaken", node)
        case a.Relay(a.Stage.PREPARE, via, shares):
            return make(via, rules.relay(shares))
        case a.Relay(stage, via, shares):
            sides = [v.conjoin(map(assertions.share, shares)), assertions.share(Share(via))]
            wand = v.wand(*(sides if stage is a.Stage.SEND else sides[::-1]))
            return [v.Apply(wand, origin=origin)]
        case a.Abandon(a.Stage.PREPARE, node):
            return on_place("abandon", node)
        case a.Abandon(_, node):
            sides = [assertions.share(Share(node, initialised=each)) for each in (True, False)]
            return [v.Apply(v.wand(*sides), origin=origin)]
    raise ValueError(f"{annotation} belongs to a statement")


def _type_of(node: Node) -> Type:
    type_ = memory_type(node)
    assert type_ is not None
    return type_


def _stand_ins(encoding: Encoding, node: Node, origin: Origin) -> Code:
    """The graph has a node for each payload, but a recursive predicate holds it for some tags only.

        unfold Option_Box_List(next)
        exhale acc(Box_List(Option_Box_List_Some_0(next)), <the tag is 1> ? write : none)
        inhale Box_List(Option_Box_List_Some_0(next))

    To inhale just the difference would leave a sum, which grows with each borrow of the payload.
    """
    parts = encoding.declarations.recurring_parts(_type_of(node), encoding.variables.address(node))
    if parts is None:
        return []
    whole = evolve(inhale_instance("downcast", parts=parts.whole), origin=origin)
    return [v.Exhale(parts.held, origin=origin), whole]


def _without_stand_ins(encoding: Encoding, node: Node, origin: Origin) -> Code:
    type_, address = _type_of(node), encoding.variables.address(node)
    if (parts := encoding.declarations.recurring_parts(type_, address)) is None:
        return []
    code: Code = [v.Exhale(parts.stand_ins, origin=origin)]
    if encoding.context.layout.has_tag(type_):
        # Inside a package, a field can be read only once something has asked for it.
        tag = encoding.declarations.part(type_, TAG, address)
        code.insert(0, v.Assert(encoding.declarations.owns(TAG.type, tag), origin=origin))
    return code


def _rename(encoding: Encoding, names: Iterable[tuple[Node, Node]], origin: Origin) -> Code:
    variables = encoding.variables
    moved = [(old, new) for old, new in names if has_variable(new)]
    code: Code = []
    for old, new in moved:
        code += assign(variables.variable(new), variables.address(old), origin)
    for old, _ in moved:
        # The program can still name a stored reference's target, so the old name must fail.
        if (
            isinstance(old, PlaceNode)
            and is_current(old)
            and old != encoding.context.top(old.local)
        ):
            code += assign(variables.variable(old), v.NULL, origin)
    return code

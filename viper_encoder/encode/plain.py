"""Finds the plain data in a body, which like a scalar needs no predicate while it is in a register.

A register is never borrowed, and is initialised wherever it is used. What is left to prove of one
is that no part of it is used after a move, and that each `&mut` in it is followed properly.

    match chars.next() { Some(c) => .., None => .. }     // `Option<char>` is plain: `c` is a copy
    match names.pop() { Some(name) => .., None => .. }   // `Option<String>` is not: `name` is moved

The choice is made for a whole type, so that a value keeps its predicate from place to place. It
includes the types whose ownership a reader would look for: those in the signature, those that are
dropped, and those that are moved out of a variable.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from pcg.analysis.engine import Analysis
from pcg.borrowck.registers import is_compound
from pcg.graph import annotations as a
from pcg.graph.edges import Edge, EdgeKind
from pcg.graph.nodes import Node, PlaceNode
from pcg.mir import statements as s
from pcg.mir.places import RETURN_PLACE, Local
from pcg.mir.types import Type
from pcg.mir.uses import operands_of, statements_of


def owning_types(analysis: Analysis, annotations: Iterable[a.Annotation]) -> frozenset[Type]:
    """The identities of the compound types that are not plain."""
    body, registers = analysis.body, analysis.context.registers
    nodes = [fault.node for fault in analysis.faults]
    nodes += (node for annotation in annotations for node in _needs_proof(annotation))
    locals_ = {n.local for n in nodes if isinstance(n, PlaceNode) and n.local in registers}
    types = [body.variables[local].type for local in (*locals_, RETURN_PLACE, *body.arguments)]
    for _, statement in statements_of(body):
        if isinstance(statement, s.Drop):
            types.append(statement.place.type)
        for operand in operands_of(statement):
            if isinstance(operand, s.Move):
                place = operand.place
                if place.projections or body.variables[place.local].name:
                    types.append(place.type)
    return frozenset(type_.identity for type_ in types if is_compound(type_))


def plain_registers(analysis: Analysis, owning: frozenset[Type]) -> frozenset[Local]:
    types = {local: analysis.body.variables[local].type for local in analysis.context.registers}
    return frozenset(
        local for local, t in types.items() if is_compound(t) and t.identity not in owning
    )


def _needs_proof(annotation: a.Annotation) -> Iterator[Node]:
    """Its nodes, unless it is one that cannot fail on a register with all its parts."""
    match annotation:
        case a.AddEdge(Edge(EdgeKind.UNPACK), True) | a.RemoveEdge(Edge(EdgeKind.UNPACK), True):
            pass
        case a.Read() | a.Write() | a.Weaken() | a.Create() | a.Release() | a.ForgetRoot():
            pass
        case a.Take(is_register=True) | a.ForgetEdge(Edge(EdgeKind.UNPACK)):
            pass
        case a.Require(share) if share.initialised:
            pass
        case _:
            yield from a.nodes_of(annotation)

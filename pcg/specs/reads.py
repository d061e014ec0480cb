"""Finds a clause that reads a place while it is mutably borrowed, which rustc does not see."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from attrs import evolve

from pcg.analysis.capabilities import Capability, capability
from pcg.analysis.engine import analyse
from pcg.graph.graph import Graph
from pcg.graph.nodes import PlaceNode, StepKind
from pcg.mir.body import Body
from pcg.mir.places import RETURN_PLACE, Field, Local
from pcg.mir.statements import BlockId
from pcg.mir.types import Kind, Type
from pcg.specs import terms as t
from pcg.specs.contracts import Clause, Marker, SpecificationError, WrittenContract


def check_reads(body: Body, contract: WrittenContract, branches: Mapping[BlockId, Clause]) -> None:
    for clause in contract.of(Marker.ENSURES):
        for term in t.walk(clause.term):
            match term:
                case t.Final(_, t.Argument(_, position)) if _is_lent_to_result(body, position + 1):
                    raise SpecificationError(
                        f"this postcondition reads `*{body.variables[position + 1].name}`, which "
                        "the result still borrows mutably: use `old(..)`, or `after_expiry`",
                        clause.span,
                    )
    reads = [(block, read) for block, clause in branches.items() for read in _reads(clause.term)]
    states = analyse(evolve(body, unwinds=False)).block_states if reads else {}
    for block, (local, fields) in reads:
        if block in states and _is_borrowed(Graph(states[block]), local, fields):
            name = body.variables[local].name
            message = f"this clause reads `{name}` while it is mutably borrowed"
            raise SpecificationError(message, branches[block].span)


def _is_lent_to_result(body: Body, argument: Local) -> bool:
    """Only where that is certain. A result such as `Option<&mut T>` may hold no borrow."""
    facts, own = body.regions, body.variables[argument].type

    def borrows(result: Type) -> bool:
        if result.kind is Kind.TUPLE:
            return any(map(borrows, result.parts))
        regions = (facts.signature.get(each.regions[0]) for each in (own, result) if each.regions)
        return result.kind is Kind.MUT_REF and len(set(regions)) == 1

    return own.kind is Kind.MUT_REF and borrows(body.variables[RETURN_PLACE].type)


def _reads(term: t.Term, fields: tuple[int, ...] = ()) -> Iterator[tuple[Local, tuple[int, ...]]]:
    """Each variable, with the fields below it that the read is confined to."""
    match term:
        case t.Variable(_, local):
            yield local, fields
        case t.Projected(_, whole, Field(_, index)):
            yield from _reads(whole, (index, *fields))
        case t.Current(_, borrow):
            yield from _reads(borrow, fields)
        case _:
            for child in t.children(term):
                yield from _reads(child)


def _is_borrowed(graph: Graph, local: Local, fields: tuple[int, ...]) -> bool:
    for node in graph.nodes():
        if isinstance(node, PlaceNode) and node.local == local and node.label is None:
            own = [step.index for step in node.path if step.kind is StepKind.FIELD]
            overlaps = all(one == other for one, other in zip(own, fields, strict=False))
            is_lent = any(not edge.expands for edge in graph.outgoing(node))
            if overlaps and is_lent and capability(graph, node) is Capability.NONE:
                return True
    return False

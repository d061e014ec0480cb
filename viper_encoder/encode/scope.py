"""What all parts of the encoder share while they work on one function."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import frozen

from pcg.analysis.context import BodyContext
from pcg.analysis.engine import Analysis
from pcg.graph import annotations as a
from pcg.graph.edges import EdgeKind
from pcg.graph.nodes import Node, memory_type
from pcg.mir import statements as s
from pcg.mir.body import Body
from pcg.mir.uses import statements_of
from viper_encoder.encode.assertions import Assertions
from viper_encoder.encode.declarations import Declarations
from viper_encoder.encode.names import Names
from viper_encoder.encode.rules import Rules
from viper_encoder.encode.variables import Variables


@frozen(eq=False)
class Scope:
    analysis: Analysis
    names: Names
    declarations: Declarations
    variables: Variables
    assertions: Assertions
    rules: Rules
    trusts_memory: bool
    """False where unsafe code may change a place behind the proof's back."""

    @property
    def context(self) -> BodyContext:
        return self.analysis.context

    @property
    def body(self) -> Body:
        return self.analysis.body


def scope_of(analysis: Analysis, *, is_cut: bool) -> Scope:
    trusts_memory = not analysis.body.assumptions and not _takes_raw_pointers(analysis.body)
    names = Names()
    layout = analysis.context.layout
    # A cut forgets values anyway, so a function that has one is spared the cost of moving them.
    declarations = Declarations(names, layout, follows_values=trusts_memory and not is_cut)
    variables = Variables(analysis.context, names, declarations, _fixed_arguments(analysis))
    assertions = Assertions(
        declarations, variables.address, variables.flag, _written_back(analysis)
    )
    return Scope(
        analysis, names, declarations, variables, assertions, Rules(assertions), trusts_memory
    )


def _takes_raw_pointers(body: Body) -> bool:
    raw = (s.BorrowKind.RAW_MUT, s.BorrowKind.RAW_CONST)
    rvalues = (each.rvalue for _, each in statements_of(body) if isinstance(each, s.Assign))
    return any(isinstance(rvalue, s.Borrow) and rvalue.kind in raw for rvalue in rvalues)


def _written_back(analysis: Analysis) -> frozenset[str]:
    expired = (each.edge for each in _annotations(analysis) if isinstance(each, a.RemoveEdge))
    return frozenset(str(memory_type(edge.targets[0])) for edge in expired if edge.is_alias)


def _fixed_arguments(analysis: Analysis) -> dict[Node, Node]:
    """The remote nodes whose argument is never pointed elsewhere, and so can share its name."""
    rebound: set[Node] = set()
    for annotation in _annotations(analysis):
        match annotation:
            case a.Rename(names):
                rebound.update(new for _, new in names)
            case a.AddEdge(edge):
                rebound.update(edge.targets)
            case a.Create(node):
                rebound.add(node)
            case a.Evaluate(a.Contract(_, outputs)):
                rebound.update(outputs)
    edges = [each.edge for each in analysis.prologue if isinstance(each, a.AddEdge)]
    return {
        edge.sources[0]: edge.targets[0]
        for edge in edges
        if edge.kind is EdgeKind.ENTRY and edge.targets[0] not in rebound
    }


def _annotations(analysis: Analysis) -> Iterator[a.Annotation]:
    for phases in (*analysis.phases.values(), analysis.on_edges.values()):
        for phase in phases:
            yield from phase.annotations
    for entry in analysis.loop_entries.values():
        yield from entry

"""What all parts of the encoder share while they work on one function."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import frozen

from pcg.analysis.context import BodyContext
from pcg.analysis.engine import Analysis
from pcg.borrowck.registers import is_compound
from pcg.graph import annotations as a
from pcg.graph.edges import EdgeKind
from pcg.graph.nodes import Node, PlaceNode
from pcg.mir.body import Body
from pcg.mir.places import Local
from pcg.mir.types import Type
from viper_encoder.encode.assertions import Assertions
from viper_encoder.encode.declarations import FIXED_NAMES, Declarations
from viper_encoder.encode.names import Names
from viper_encoder.encode.parts import part_of, used_fillers
from viper_encoder.encode.plain import owning_types, plain_registers
from viper_encoder.encode.rules import Rules
from viper_encoder.encode.shortcuts import Shortcut
from viper_encoder.encode.variables import Variables


@frozen(eq=False)
class Encoding:
    analysis: Analysis
    shortcuts: frozenset[Shortcut]
    names: Names
    declarations: Declarations
    variables: Variables
    assertions: Assertions
    rules: Rules
    owning: frozenset[Type] | None
    """The types that are not `plain`. None if no type is."""
    plain_registers: frozenset[Local]

    @property
    def context(self) -> BodyContext:
        return self.analysis.context

    @property
    def body(self) -> Body:
        return self.analysis.body

    def owns_memory(self, type_: Type) -> bool:
        """Whether a value of the type has a predicate, even outside any place with storage."""
        return is_compound(type_) if self.owning is None else type_.identity in self.owning

    def has_resource(self, node: Node) -> bool:
        part = part_of(self.context, node)
        return not (self.is_plain(node) or (part and self.declarations.is_left_out(*part)))

    def is_plain(self, node: Node) -> bool:
        return isinstance(node, PlaceNode) and node.local in self.plain_registers


def encoding_of(analysis: Analysis, shortcuts: frozenset[Shortcut]) -> Encoding:
    names = Names(FIXED_NAMES)
    annotations = list(_annotations(analysis))
    fillers = used_fillers(analysis, annotations) if Shortcut.UNUSED_PARTS in shortcuts else None
    declarations = Declarations(names, analysis.body, analysis.context.layout, fillers)
    fixed = _fixed_arguments(analysis, annotations) if Shortcut.ARGUMENT_NAMES in shortcuts else {}
    variables = Variables(analysis.context, names, declarations, fixed)
    assertions = Assertions(declarations, variables.address, variables.flag)
    owning = owning_types(analysis, annotations) if Shortcut.PLAIN_DATA in shortcuts else None
    plain = frozenset() if owning is None else plain_registers(analysis, owning)
    rules = Rules(assertions)
    return Encoding(
        analysis, shortcuts, names, declarations, variables, assertions, rules, owning, plain
    )


def _fixed_arguments(analysis: Analysis, annotations: list[a.Annotation]) -> dict[Node, Node]:
    """The remote nodes whose argument is never pointed elsewhere, and so can share its name."""
    rebound: set[Node] = set()
    for annotation in annotations:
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

"""One function with all that the stages made of it, which is what every form shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import Factory, frozen

from pcg.analysis.capabilities import Capabilities, Capability
from pcg.analysis.engine import Analysis, analyse
from pcg.graph.graph import State
from pcg.graph.nodes import PlaceNode
from pcg.mir.body import Body
from pcg.mir.places import Local
from pcg.rustc import Function
from viper_encoder.encode.proof import Origin, Proof
from viper_encoder.inspect.steps import StateAt, Step, steps_of
from viper_encoder.pipeline import translate
from viper_encoder.report.rows import Row
from viper_encoder.report.snippet import Source
from viper_encoder.silver import Traced
from viper_encoder.silver.link import Position, link
from viper_encoder.values.goal import MEMORY_SAFETY, Goal
from viper_encoder.values.proof import ValueProof


@frozen(eq=False)
class Subject:
    analysis: Analysis
    proof: Proof
    silver: Sequence[str]
    """The lines of the file that `encode -o` writes."""
    origins: dict[int, Origin]
    """By line number in `silver`, counted from 1. Declarations have none."""
    nodes: dict[int, Traced | None]
    """What each of those lines shows, comments aside. None for a method's braces."""
    steps: Sequence[Step]
    values: ValueProof | None
    value_lines: Sequence[tuple[str, Origin | None]]
    """Those of the value proof's own file."""
    _capabilities: Capabilities
    _known: dict[StateAt, Mapping[PlaceNode, Capability]] = Factory(dict)

    @property
    def body(self) -> Body:
        return self.analysis.body

    def capabilities(self, moment: StateAt) -> Mapping[PlaceNode, Capability]:
        if moment not in self._known:
            self._known[moment] = self.capabilities_in(moment.state, moment)
        return self._known[moment]

    def capabilities_in(self, state: State, moment: StateAt) -> Mapping[PlaceNode, Capability]:
        """`state` is the moment's own, narrowed to a path."""
        return self._capabilities.at(moment.location, moment.phase, state)

    def is_named(self, local: Local) -> bool:
        """Whether the local is more than one of the compiler's temporaries."""
        return local <= self.body.argument_count or self.body.variables[local].name is not None

    def steps_at(self, line: int | None) -> list[Step]:
        return [step for step in self.steps if line in (None, step.span.line)]


Inspected = tuple[Row, Subject | None]
"""Without a subject, the row says why there is none."""


def inspect(
    function: Function, source: Source, timeout: float | None = None, goal: Goal = MEMORY_SAFETY
) -> Inspected:
    translation = translate(function, source, timeout, goal)
    if (proof := translation.proof) is None:
        return translation.row, None
    # A translation keeps no graphs. It has shown that the analysis ends, and in time.
    analysis = analyse(function.body())
    program = link([proof.unit])
    silver = program.text.rstrip("\n").split("\n")
    origins, nodes = {}, {}
    for method, listing in enumerate(proof.listings):
        first = program.line(Position(0, method, 0))
        for index, line in enumerate(listing.lines):
            origins[first + index] = proof.origin(method, index)
            if line.has_code:
                nodes[first + index] = line.node
    steps = steps_of(analysis, nodes, origins)
    values = translation.values
    lines = _lines_of(values.proof) if values and values.proof else []
    capabilities = Capabilities(analysis)
    subject = Subject(analysis, proof, silver, origins, nodes, steps, values, lines, capabilities)
    return translation.row, subject


def _lines_of(proof: Proof) -> list[tuple[str, Origin | None]]:
    program = link([proof.unit])
    texts = program.text.rstrip("\n").split("\n")
    positions = (program.position(number) for number in range(1, len(texts) + 1))
    origins = (proof.origin(at.method, at.line) if at else None for at in positions)
    return list(zip(texts, origins, strict=True))

"""Encodes one analysed function: its contract, its method, and a method for each cut."""

from __future__ import annotations

from pcg.analysis.engine import Analysis
from pcg.graph.nodes import Node, RemoteNode
from pcg.mir.places import RETURN_PLACE
from viper_encoder import silver as v
from viper_encoder.encode.annotations import translate_all
from viper_encoder.encode.blocks import BlockEncoder, point_name
from viper_encoder.encode.calls import returned_nodes
from viper_encoder.encode.cuts import plan_cuts
from viper_encoder.encode.declarations import BORROWS, without_unopened_bodies
from viper_encoder.encode.encoding import Encoding, encoding_of
from viper_encoder.encode.methods import Head, MethodBuilder, SourceLines
from viper_encoder.encode.names import identifier
from viper_encoder.encode.passes import Draft, finish
from viper_encoder.encode.proof import Proof
from viper_encoder.encode.shortcuts import ALL_SHORTCUTS, Shortcut
from viper_encoder.silver.jumps import remove_needless_jumps
from viper_encoder.silver.trees import names_used
from viper_encoder.silver.unit import Sharing, Unit, needed_by


def encode_function(
    analysis: Analysis, source: SourceLines, shortcuts: frozenset[Shortcut] = ALL_SHORTCUTS
) -> Proof:
    """`source` gives the lines of a file, for the comments."""
    encoding, title = encoding_of(analysis, shortcuts), analysis.body.name
    name = encoding.names.claim("method", f"fn_{identifier(title)}")
    own = _head(encoding, name)
    result = (
        [encoding.context.storage(RETURN_PLACE)] if encoding.context.has_node(RETURN_PLACE) else []
    )
    results = tuple(map(encoding.variables.variable, [*result, *returned_nodes(analysis.contract)]))
    promised = encoding.assertions.nodes(result) + encoding.assertions.postcondition(
        analysis.contract
    )

    blocks = BlockEncoder(encoding)
    origin = blocks.explainer.contract()
    code = translate_all(encoding, analysis.prologue, origin)
    pieces = blocks.pieces()
    starts = plan_cuts(analysis, pieces)
    code += blocks.lay_out(pieces, set(starts))
    cuts = {
        blocks.label(start): (
            encoding.names.claim(start, f"{name}_from_{point_name(start)}"),
            f"{title}, from {start} on",
        )
        for start in starts
    }
    code = remove_needless_jumps(code, {*cuts, blocks.label(None)})
    given, returned = [each.name for each in own.parameters], [each.name for each in results]
    code = finish(Draft(encoding, given, returned, cuts, blocks.choices, len(code)), code)

    methods = MethodBuilder(encoding, source, results, tuple(promised), origin).methods(
        own, code, cuts
    )
    return Proof(_unit(encoding, methods), blocks.explainer.first_fault())


def _unit(encoding: Encoding, methods: tuple[v.Method, ...]) -> Unit:
    shortcuts = encoding.shortcuts
    declared = encoding.declarations.all()
    if Shortcut.BODYLESS_PREDICATES in shortcuts:
        declared = without_unopened_bodies(declared, methods)
    return Unit(
        needed_by((name for each in methods for name in names_used(each)), declared),
        methods,
        expected_to_hold=not encoding.analysis.faults,
        divisible=BORROWS if Shortcut.DIVIDED_BORROWS in shortcuts else None,
        sharing=Sharing.TWINS if Shortcut.SHARED_VERDICTS in shortcuts else Sharing.NONE,
    )


def _head(encoding: Encoding, name: str) -> Head:
    context, contract = encoding.context, encoding.analysis.contract
    parameters: list[v.Variable] = []
    precondition = []
    for local in (*encoding.body.arguments, RETURN_PLACE):
        nodes: list[Node] = [
            n for n in contract.inputs if isinstance(n, RemoteNode) and n.local == local
        ]
        if local != RETURN_PLACE and context.has_node(local):
            nodes.insert(0, context.storage(local))
        parameters += map(encoding.variables.variable, nodes)
        precondition += [v.conjoin(encoding.assertions.nodes(nodes))] if nodes else []
    return Head(name, encoding.body.name, tuple(parameters), tuple(precondition))

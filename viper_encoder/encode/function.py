"""Encodes one analysed function: its contract, its method, and a method for each cut."""

from __future__ import annotations

from collections.abc import Collection

from pcg.analysis.engine import Analysis
from pcg.graph.nodes import Node, RemoteNode
from pcg.mir.places import RETURN_PLACE
from viper_encoder import silver as v
from viper_encoder.encode.annotations import Code, translate_all
from viper_encoder.encode.arms import without_repeats
from viper_encoder.encode.blocks import BlockEncoder, point_name
from viper_encoder.encode.calls import BorrowCall, returned_nodes
from viper_encoder.encode.cuts import plan_cuts
from viper_encoder.encode.encoding import Encoding, encoding_of
from viper_encoder.encode.fusion import fuse_steps
from viper_encoder.encode.methods import Head, MethodBuilder, SourceLines
from viper_encoder.encode.names import identifier
from viper_encoder.encode.proof import Origin, Proof
from viper_encoder.encode.reborrows import pass_borrows_to_callees
from viper_encoder.silver import simplify, trees
from viper_encoder.silver.jumps import remove_needless_jumps
from viper_encoder.silver.unit import Unit

LONG_PROOF = 60
"""Statements. In a shorter one, a borrow that has a name or comes from a callee keeps its wand, so
that the reader sees each borrow that the source shows. Nor are its steps fused."""


def encode_function(analysis: Analysis, source: SourceLines) -> Proof:
    """`source` gives the lines of a file, for the comments."""
    encoding, title = encoding_of(analysis), analysis.body.name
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
    code = _simplified(encoding, code, own.parameters, results)
    shared = {each.name for each in (*own.parameters, *results)}
    code = without_repeats(code, cuts, shared, blocks.choices)

    methods = MethodBuilder(encoding, source, results, tuple(promised), origin).methods(
        own, code, cuts
    )
    unit = Unit(encoding.declarations.needed_by(methods), methods, not analysis.faults)
    return Proof(unit, blocks.explainer.first_fault())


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


def _simplified(
    encoding: Encoding,
    code: Code,
    parameters: Collection[v.Variable],
    results: Collection[v.Variable],
) -> Code:
    temporaries = encoding.variables.temporaries()
    is_long = len(code) > LONG_PROOF
    faulty = {fault.location for fault in encoding.analysis.faults}

    def may_go(borrow: v.Call) -> bool:
        # Where the borrow itself is at fault, the proof should fail there, and not at the call.
        if isinstance(borrow.origin, Origin) and borrow.origin.location in faulty:
            return False
        if is_long:
            return borrow.targets[0] not in (*parameters, *results)
        return isinstance(borrow, BorrowCall) and borrow.targets[0].name in temporaries

    # First, since the next pass knows a borrow by the one variable that holds it.
    names = [each.name for each in parameters]
    code = simplify.inline_temporaries(code, names, temporaries, encoding.variables.labelled)
    code = pass_borrows_to_callees(code, encoding.assertions, temporaries, may_go)
    code = list(trees.map_statements(code, encoding.rules.with_method))
    code = simplify.merge_conditionals(fuse_steps(encoding, code) if is_long else code)
    code = simplify.remove_idle_statements(code, [each.name for each in results])
    return simplify.merge_exhales(simplify.remove_repeated_assertions(code))

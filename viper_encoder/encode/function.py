"""Encodes one analysed function: its contract, its method, and a method for each cut."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pcg.analysis.engine import Analysis
from pcg.graph.nodes import Node, RemoteNode
from pcg.mir.body import Location
from pcg.mir.places import RETURN_PLACE
from viper_encoder import silver as v
from viper_encoder.encode.annotations import Code, translate_all
from viper_encoder.encode.blocks import BlockEncoder, Head, SourceLines
from viper_encoder.encode.cuts import plan_cuts, point_name, state_before
from viper_encoder.encode.names import identifier
from viper_encoder.encode.proof import Origin, Proof
from viper_encoder.encode.rules import returned_nodes
from viper_encoder.encode.scope import Scope, scope_of
from viper_encoder.silver import trees
from viper_encoder.silver.printer import print_declaration
from viper_encoder.silver.simplify import inline_temporaries
from viper_encoder.silver.unit import Unit


def encode_function(analysis: Analysis, source: SourceLines) -> Proof:
    """`source` gives the lines of a file, for the comments."""
    plan = plan_cuts(analysis)
    scope = scope_of(analysis)
    name = scope.names.claim("method", f"fn_{identifier(analysis.body.name)}")
    own = _signature(scope, name)
    postcondition = _postcondition(scope)
    promised = [each for each in _variables_in(postcondition) if each not in own.results]
    cuts = {}
    for start in plan.cuts:
        precondition = tuple(scope.assertions.state(state_before(analysis, start)))
        parameters = tuple(dict.fromkeys([*promised, *_variables_in(precondition)]))
        title = scope.names.claim(start, f"{name}_from_{point_name(start)}")
        cuts[start] = Head(title, parameters, own.results, precondition)

    blocks = BlockEncoder(scope, source, cuts)
    origin = blocks.explainer.contract()
    entry = translate_all(scope, analysis.prologue, origin)
    entry += blocks.method_body(plan.method_at(Location(0, 0)))
    methods = [_method(scope, own, analysis.body.name, postcondition, entry, origin)]
    for start, cut in cuts.items():
        code = blocks.method_body(plan.method_at(start))
        title = f"{analysis.body.name}, from {start} on"
        methods.append(_method(scope, cut, title, postcondition, code, origin))
    used = (name for method in methods for name in print_declaration(method).global_names)
    declarations = scope.declarations.needed_by(used)
    unit = Unit(declarations, tuple(methods), expected_to_hold=not analysis.faults)
    return Proof(unit, blocks.explainer.first_fault())


def _signature(scope: Scope, name: str) -> Head:
    context, variables, contract = scope.context, scope.variables, scope.analysis.contract
    parameters: list[v.Variable] = []
    precondition = []
    for local in (*scope.body.arguments, RETURN_PLACE):
        nodes: list[Node] = [
            n for n in contract.inputs if isinstance(n, RemoteNode) and n.local == local
        ]
        if local != RETURN_PLACE and context.has_node(local):
            nodes.insert(0, context.storage(local))
        parameters += map(variables.variable, nodes)
        precondition += [v.conjoin(scope.assertions.nodes(nodes))] if nodes else []
    results = map(variables.variable, [*_result(scope), *returned_nodes(contract)])
    return Head(name, tuple(parameters), tuple(results), tuple(precondition))


def _result(scope: Scope) -> list[Node]:
    return [scope.context.storage(RETURN_PLACE)] if scope.context.has_node(RETURN_PLACE) else []


def _postcondition(scope: Scope) -> list[v.Expression]:
    assertions = scope.assertions
    return assertions.nodes(_result(scope)) + assertions.postcondition(scope.analysis.contract)


def _variables_in(expressions: Iterable[v.Expression]) -> list[v.Variable]:
    return list(map(v.Variable, dict.fromkeys(trees.variables_in(expressions))))


def _method(
    scope: Scope,
    head: Head,
    title: str,
    postcondition: Sequence[v.Expression],
    code: Code,
    origin: Origin,
) -> v.Method:
    variables = scope.variables
    code = inline_temporaries(code, [p.name for p in head.parameters], variables.temporaries())
    assigned = {name for statement in trees.walk(code) for name in trees.assigned_by(statement)}
    # Silver's parameters are constants, so one that the body assigns is copied first.
    given = {
        each.name: variables.given(each)
        for each in head.parameters
        if each.name in assigned or each in head.results
    }
    code = [*(v.Assign(v.Variable(name), copy) for name, copy in given.items()), *code]
    parameters = [given.get(each.name, each) for each in head.parameters]
    used = _variables_in(root for each in trees.walk(code) for root in trees.expressions_of(each))
    declared = {*parameters, *head.results}
    locals_ = [v.Declare(variables.binding(each)) for each in used if each not in declared]
    return v.Method(
        head.name,
        tuple(map(variables.binding, parameters)),
        tuple(map(variables.binding, head.results)),
        tuple(v.Clause(trees.substitute(each, given)) for each in head.precondition),
        tuple(map(v.Clause, postcondition)),
        (*locals_, *code),
        comment=title,
        origin=origin,
    )

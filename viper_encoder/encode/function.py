"""Encodes one analysed function: its contract, its method, and a method for each cut."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from pcg.analysis.engine import Analysis
from pcg.borrowck.registers import is_scalar
from pcg.graph.nodes import Node, RemoteNode
from pcg.mir.body import Location
from pcg.mir.places import RETURN_PLACE
from viper_encoder.encode.annotations import Code, translate_all
from viper_encoder.encode.blocks import SMOKE_POINT, BlockEncoder, Head, Source
from viper_encoder.encode.cuts import plan_cuts, point_name, state_before
from viper_encoder.encode.names import identifier
from viper_encoder.encode.proof import Origin, Proof
from viper_encoder.encode.scope import Scope, scope_of
from viper_encoder.silver import text_syntax as silver
from viper_encoder.silver.link import identifiers, rename
from viper_encoder.silver.simplify import inline_temporaries
from viper_encoder.silver.text_printer import print_method, print_statements, walk
from viper_encoder.silver.unit import Declaration, Unit


def encode_function(analysis: Analysis, source: Source) -> Proof:
    """`source` gives the lines of a file, for the comments."""
    plan = plan_cuts(analysis)
    scope = scope_of(analysis, is_cut=bool(plan.cuts))
    name = scope.names.claim("method", f"fn_{identifier(analysis.body.name)}")
    own = _signature(scope, name)
    postcondition = _postcondition(scope)
    promised = [v for v in _variables_in(scope, postcondition) if v not in own.results]
    cuts = {}
    for start in plan.cuts:
        precondition = tuple(scope.assertions.state(state_before(analysis, start)))
        parameters = tuple(dict.fromkeys([*promised, *_variables_in(scope, precondition)]))
        wish = f"{name}_from_{point_name(start)}"
        cuts[start] = Head(scope.names.claim(start, wish), parameters, own.results, precondition)

    blocks = BlockEncoder(scope, source, cuts)
    origin = blocks.explainer.contract()
    entry = translate_all(scope, analysis.prologue, origin)
    entry += blocks.method_body(plan.method_at(Location(0, 0)))
    methods = [_method(scope, own, analysis.body.name, postcondition, entry, origin)]
    for start, cut in cuts.items():
        code = blocks.method_body(plan.method_at(start))
        title = f"{analysis.body.name}, from {start} on"
        methods.append(_method(scope, cut, title, postcondition, code, origin))
    return _print(scope, methods)


def _signature(scope: Scope, name: str) -> Head:
    context, variables, contract = scope.context, scope.variables, scope.analysis.contract
    parameters, precondition = [], []
    for local in (*scope.body.arguments, RETURN_PLACE):
        nodes: list[Node] = [
            n for n in contract.inputs if isinstance(n, RemoteNode) and n.local == local
        ]
        if local != RETURN_PLACE and context.has_node(local):
            nodes.insert(0, context.storage(local))
        elif local != RETURN_PLACE and is_scalar(context.storage(local).type):
            parameters.append(variables.register(local))
        parameters += map(variables.address, nodes)
        precondition += [silver.conjoin(scope.assertions.nodes(nodes))] if nodes else []
    has_value = context.has_node(RETURN_PLACE) or is_scalar(context.storage(RETURN_PLACE).type)
    results = [variables.register(RETURN_PLACE)] if has_value else []
    vias = [node for edge in contract.edges for node in edge.targets]
    results += map(variables.address, dict.fromkeys([*contract.outputs, *vias]))
    return Head(name, tuple(parameters), tuple(results), tuple(precondition))


def _postcondition(scope: Scope) -> list[str]:
    result = [scope.context.storage(RETURN_PLACE)] if scope.context.has_node(RETURN_PLACE) else []
    return scope.assertions.nodes(result) + scope.assertions.postcondition(scope.analysis.contract)


def _variables_in(scope: Scope, texts: Iterable[str]) -> list[str]:
    return [name for name in identifiers("\n".join(texts)) if name in scope.variables.sorts]


def _method(
    scope: Scope, head: Head, title: str, postcondition: list[str], code: Code, origin: Origin
) -> silver.Method[Origin]:
    sorts = scope.variables.sorts
    code = inline_temporaries(code, head.parameters, scope.variables.temporaries())
    assigned = {
        name for each in walk(code) if isinstance(each, silver.Assign) for name in each.targets
    }
    # Silver's parameters are constants, so one that the body assigns is copied first.
    copied = {
        name: scope.variables.named(("given", name), f"{name}$given", sorts[name])
        for name in head.parameters
        if name in assigned or name in head.results
    }
    code = [*(silver.Assign((name,), given, origin) for name, given in copied.items()), *code]
    parameters = [copied.get(name, name) for name in head.parameters]
    contract = [f"requires {rename(clause, copied)}" for clause in head.precondition]
    contract += [f"ensures {clause}" for clause in postcondition]
    used = _variables_in(scope, (text for text, _ in print_statements(code)))
    declared = {*parameters, *head.results}
    return silver.Method(
        head.name,
        title,
        _with_sorts(parameters, sorts),
        _with_sorts(head.results, sorts),
        tuple(silver.Line(clause, origin) for clause in contract),
        _with_sorts([name for name in used if name not in declared], sorts),
        tuple(code),
        origin,
    )


def _with_sorts(names: Iterable[str], sorts: Mapping[str, str]) -> tuple[silver.Variable, ...]:
    return tuple((name, sorts[name]) for name in names)


def _print(scope: Scope, methods: list[silver.Method[Origin]]) -> Proof:
    printed, origins, smoke_points = [], [], []
    for number, method in enumerate(methods):
        lines: list[tuple[str, Origin]] = []
        for text, origin in print_method(method):
            if text.strip() == SMOKE_POINT:
                smoke_points.append((number, len(lines)))
            else:
                lines.append((text, origin))
        printed.append(Declaration((method.name,), "\n".join(text for text, _ in lines)))
        origins.append(tuple(origin for _, origin in lines))
    declarations = scope.declarations.needed_by([method.text for method in printed])
    unit = Unit(declarations, tuple(printed), expected_to_hold=not scope.analysis.faults)
    return Proof(unit, tuple(origins), tuple(smoke_points))

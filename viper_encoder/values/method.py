"""Writes a slice of a trace as a Silver method, with the Rust beside it.

// 3: if a < b { c = b - a }
assert a < b ==> is_u32(b - a) // Or this subtraction overflows.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.encode.names import identifier
from viper_encoder.silver import trees
from viper_encoder.silver.printer import print_declaration
from viper_encoder.silver.unit import Unit, needed_by
from viper_encoder.values import terms, theories
from viper_encoder.values.chains import chain_of
from viper_encoder.values.checks import Check
from viper_encoder.values.plain import PlainVariables
from viper_encoder.values.proof import origin_at
from viper_encoder.values.run import Run
from viper_encoder.values.slicing import NeededSteps, checked
from viper_encoder.values.symbolic import Packed
from viper_encoder.values.trace import CodePosition, Fact, Landmark, Obligation, Symbol, TraceStep


def write_unit(run: Run, steps: Sequence[TraceStep], unreached: Iterable[Check]) -> Unit:
    """`steps` are those of the run's trace, or some of them."""
    # What a smoke check is to expose may have no bearing on any check.
    goals = [each for each in steps if isinstance(each, Obligation)]
    needed = NeededSteps(
        evolve(run.trace, steps=list(steps)), goals if run.goal.smoke else checked(steps)
    )
    for step in steps if run.goal.smoke else ():
        if isinstance(step, Landmark):
            needed.steps.add(step)
            needed.need([step.guard])
    writer = _Writer(run, needed)
    method = writer.method(unreached)
    declarations = _declarations(run, method, writer.sorts)
    is_plain = all(isinstance(each, v.Domain) for each in declarations)
    return Unit(declarations, (method,), profile="integers" if is_plain else "values")


class _Writer:
    def __init__(self, run: Run, needed: NeededSteps) -> None:
        self._run = run
        self._needed = needed
        self._plain = PlainVariables(run.shapes, needed, run.trace.names)
        self._line: tuple[str, int] | None = None
        self._uses = Counter(step.guard for step in needed.steps)
        self._guards: dict[v.Expression, v.Variable] = {}
        """Those that are long and used often have a name."""
        self._inhaled: set[v.Expression] = {v.TRUE}
        self.sorts: list[v.Sort] = []

    def method(self, unreached: Iterable[Check]) -> v.Method:
        run, body = self._run, self._run.subject.body
        own = [chain_of(each.term) for each in run.inputs if isinstance(each, Packed)]
        arguments = [chain[0] for chain in own if chain and chain[0] in self._needed.symbols]
        name = run.trace.names.claim("method", f"values_{identifier(body.name)}")
        parameters, statements = [], list[v.Statement]()
        for each in arguments:
            bindings, facts = self._plain.declare(self._needed.symbols[each])
            parameters += bindings
            statements += facts
        others = (each for key, each in self._needed.symbols.items() if key not in arguments)
        items: list[Symbol | TraceStep] = [*others, *self._needed.steps]
        for item in sorted(items, key=lambda each: each.order):
            statements += self._heading(item.position)
            origin = origin_at(item.position, item.check if isinstance(item, Obligation) else None)
            statements += (evolve(each, origin=origin) for each in self._statements(item))
        for check in unreached:
            origin = origin_at(CodePosition(check.span, check.location), check)
            statements += self._heading(CodePosition(check.span, check.location))
            statements.append(v.Assert(v.TRUE, origin=origin, comment="No path leads here."))
        declared = (each.binding for each in statements if isinstance(each, v.Declare))
        self.sorts = [each.sort for each in (*parameters, *declared)]
        return v.Method(
            name,
            tuple(parameters),
            body=tuple(_merged_ranges(statements)),
            origin=origin_at(CodePosition(body.span)),
            comment=f"The value proof of {body.name} ({body.span.file}:{body.span.line}).",
        )

    def _heading(self, position: CodePosition) -> Iterator[v.Statement]:
        span = position.span
        if (position.location is not None or position.is_clause) and self._line != (
            span.file,
            span.line,
        ):
            self._line = span.file, span.line
            text = "".join(self._run.subject.source(span.file)[span.line - 1 : span.line]).strip()
            yield v.Comment(f"{span.line}: {text[:160]}", origin=origin_at(position))

    def _statements(self, item: Symbol | TraceStep) -> Iterator[v.Statement]:
        rewrite = self._plain.rewrite
        if isinstance(item, Symbol):
            value = item.definition and rewrite(item.definition)
            bindings, facts = self._plain.declare(item)
            yield from (v.Declare(each, value) for each in bindings)
            yield from facts
        elif isinstance(item, Fact | Obligation):
            guard = self._guards.get(item.guard, item.guard)
            if terms.decide(item.claim) == v.TRUE:
                guard = v.TRUE
            elif self._uses[guard] > 2 and terms.size(guard) > 3:
                self._guards[item.guard] = name = v.Variable(
                    self._run.trace.names.claim(guard, "reached")
                )
                yield v.Declare(v.Binding(name.name, v.BOOL), rewrite(guard))
                guard = name
            claim = rewrite(terms.implies(guard, item.claim))
            if isinstance(item, Obligation) and item.check:
                yield v.Assert(claim, comment=f"Or {item.check.certain}.")
            elif claim not in self._inhaled:
                self._inhaled.add(claim)
                yield v.Inhale(claim, rule=item.rule, comment=_REMARKS.get(item.rule, ""))
        else:
            yield v.If(rewrite(item.guard), (v.SmokePoint(),))


_REMARKS = {
    "resolve": "The borrow ends.",
    "passed": "Execution goes on only if so.",
    "invariant": "The invariant.",
    "contract": "By the contract.",
    "pure": "Of the pure function.",
    "assumed": "Assumed.",
}


def _merged_ranges(statements: Iterable[v.Statement]) -> list[v.Statement]:
    """Several `inhale is_u8(..)` in a row become one."""
    merged: list[v.Statement] = []
    for statement in statements:
        if merged and _is_range(statement) and _is_range(last := merged[-1]):
            assert isinstance(last, v.Inhale) and isinstance(statement, v.Inhale)
            if len(v.conjuncts(last.assertion)) < 4:
                merged[-1] = evolve(
                    last, assertion=v.conjoin([last.assertion, statement.assertion])
                )
                continue
        merged.append(statement)
    return merged


def _is_range(statement: v.Statement) -> bool:
    return isinstance(statement, v.Inhale) and statement.rule == "range"


def _declarations(run: Run, method: v.Method, sorts: Sequence[v.Sort]) -> tuple[v.Declaration, ...]:
    shapes, own = run.shapes.by_sort, list(run.hooks.declarations())
    used = set(print_declaration(method).global_names)
    own = list(needed_by(used, own))
    used.update(name for each in own for name in print_declaration(each).global_names)
    named = (
        shape.sort
        for shape in list(shapes.values())
        if shape.sort.name in used or any(case.constructor in used for case in shape.made_cases)
    )
    below = list(theories.sorts_below([*sorts, *named], shapes))
    used.update(sort.name for sort in below)
    domains = (
        theories.trimmed(each, frozenset(used.intersection(trees.names_declared(each))))
        for each in theories.domains()
        if used.intersection(trees.names_declared(each))
    )
    macros = (
        theories.range_domain(each) for name, each in run.trace.macros.items() if name in used
    )
    data = (theories.declaration(shapes[sort]) for sort in below if sort in shapes)
    return (*macros, *domains, *data, *own)

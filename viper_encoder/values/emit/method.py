"""Writes a slice of a trace as a Silver method, with the Rust beside it.

// 3: if a < b { c = b - a }
assert a < b ==> is_u32(b - a) // Or this subtraction overflows.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.encode.names import Names, identifier
from viper_encoder.report.snippet import Source
from viper_encoder.silver.unit import Unit
from viper_encoder.values.emit.variables import PlainVariables
from viper_encoder.values.proof import ValueOrigin
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.checks import Check
from viper_encoder.values.trace.declarations import declarations_for
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import (
    Claim,
    CodePosition,
    Landmark,
    Obligation,
    Step,
    Symbol,
    Trace,
)


def write_unit(
    traces: Sequence[Trace], source: Source, unreached: Iterable[Check], smoke: bool
) -> Unit:
    """A method for each trace. All are of one run, and a later one may rely on an earlier."""
    names, methods = Names(traces[0].names), list[v.Method]()
    for trace in traces:
        # What a smoke check is to expose may have no bearing on any check.
        goals = [
            each for each in trace.steps if isinstance(each, Obligation) and (smoke or each.check)
        ]
        landmarks = [each for each in trace.steps if smoke and isinstance(each, Landmark)]
        needed = NeededSteps(trace, goals)
        needed.need(each.guard for each in landmarks)
        name = names.claim(trace, f"values_{identifier(trace.function)}")
        writer = _Writer(needed, source, Names(names.taken()))
        methods.append(writer.method(name, landmarks, unreached if trace is traces[-1] else ()))
    declarations = declarations_for(traces[0], methods)
    is_plain = all(isinstance(each, v.Domain) for each in declarations)
    return Unit(declarations, tuple(methods), profile="integers" if is_plain else "values")


def origin_at(position: CodePosition, check: Check | None = None) -> ValueOrigin:
    return ValueOrigin(position.location, position.span, "", check=check)


class _Writer:
    def __init__(self, needed: NeededSteps, source: Source, names: Names) -> None:
        self._needed, self._source, self._names = needed, source, names
        self._plain = PlainVariables(needed, self._names)
        self._line: tuple[str, int] | None = None
        self._uses = Counter(step.guard for step in needed.steps)
        self._guards: dict[v.Expression, v.Variable] = {}
        """Those that are long and used often have a name."""
        self._inhaled: set[v.Expression] = {v.TRUE}

    def method(self, name: str, landmarks: Sequence[Step], unreached: Iterable[Check]) -> v.Method:
        trace, symbols = self._needed.trace, self._needed.symbols
        arguments = [each.name for each in trace.inputs if each and each.name in symbols]
        parameters, statements = [], list[v.Statement]()
        for each in arguments:
            bindings, facts = self._plain.declare(symbols[each])
            parameters += bindings
            statements += facts
        others = (each for key, each in symbols.items() if key not in arguments)
        items: list[Symbol | Step] = [*others, *self._needed.steps, *landmarks]
        for item in sorted(items, key=lambda each: each.order):
            statements += self._heading(item.position)
            origin = origin_at(item.position, item.check if isinstance(item, Obligation) else None)
            statements += (evolve(each, origin=origin) for each in self._statements(item))
        for check in unreached:
            statements += self._heading(position := CodePosition(check.span, check.location))
            origin = origin_at(position, check)
            statements.append(v.Assert(v.TRUE, origin=origin, comment="No path leads here."))
        return v.Method(
            name,
            tuple(parameters),
            body=tuple(_merged_ranges(statements)),
            origin=origin_at(CodePosition(trace.span)),
            comment=f"The value proof of {trace.function} ({trace.span.file}:{trace.span.line}).",
        )

    def _heading(self, position: CodePosition) -> Iterator[v.Statement]:
        span = position.span
        if (position.location is not None or position.is_clause) and self._line != (
            span.file,
            span.line,
        ):
            self._line = span.file, span.line
            text = "".join(self._source(span.file)[span.line - 1 : span.line]).strip()
            yield v.Comment(f"{span.line}: {text[:160]}", origin=origin_at(position))

    def _statements(self, item: Symbol | Step) -> Iterator[v.Statement]:
        rewrite = self._plain.rewrite
        if isinstance(item, Symbol):
            value = item.definition and rewrite(item.definition)
            bindings, facts = self._plain.declare(item)
            yield from (v.Declare(each, value) for each in bindings)
            yield from facts
        elif isinstance(item, Claim):
            guard = self._guards.get(item.guard, item.guard)
            if terms.decide(item.claim) == v.TRUE:
                guard = v.TRUE
            elif self._uses[guard] > 2 and terms.size(guard) > 3:
                self._guards[item.guard] = name = v.Variable(self._names.claim(guard, "reached"))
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
    "lemma": "As shown above.",
    "kept": "The type's invariant.",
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

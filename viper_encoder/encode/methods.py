"""Divides a function's code among its methods, and gives each its variables and comments."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from attrs import evolve, frozen

from viper_encoder import silver as v
from viper_encoder.encode.encoding import Encoding
from viper_encoder.encode.proof import Origin
from viper_encoder.silver import jumps, trees

SourceLines = Callable[[str], Sequence[str]]
_LONGEST_COMMENT = 160


@frozen
class Head:
    """How a method is called: the function's own, or one that starts at a cut."""

    name: str
    title: str
    parameters: tuple[v.Variable, ...]
    precondition: tuple[v.Expression, ...]


@frozen
class MethodBuilder:
    """All the methods of a function have the same results, and promise the same of them."""

    encoding: Encoding
    source: SourceLines
    results: tuple[v.Variable, ...]
    postcondition: tuple[v.Expression, ...]
    origin: Origin

    def methods(
        self, own: Head, code: Sequence[v.Statement], cuts: Mapping[str, tuple[str, str]]
    ) -> tuple[v.Method, ...]:
        """`code` ends with a label. `cuts` has a name and a title for each label of a cut."""
        if not cuts:
            return (self._method(own, code),)
        stretches, end = jumps.stretches(code), code[-1]
        assert isinstance(end, v.Label)
        heads: dict[str | None, Head] = {None: own}
        for label, (name, title) in cuts.items():
            opening = stretches[label].pop(0)
            assert isinstance(opening, v.Label)
            heads[label] = self._head(name, title, opening.invariants)

        def call_cuts(statement: v.Statement) -> list[v.Statement]:
            if isinstance(statement, v.Goto) and (head := heads.get(statement.label)):
                call = v.Call(head.name, head.parameters, self.results, origin=statement.origin)
                return [call, evolve(statement, label=end.name)]
            return [statement]

        methods = []
        order = {label: position for position, label in enumerate(stretches)}
        for start, head in heads.items():
            labels = sorted(
                jumps.reachable(stretches, start, cuts) | {end.name}, key=order.__getitem__
            )
            body = (statement for label in labels for statement in stretches[label])
            methods.append(self._method(head, trees.map_statements(body, call_cuts)))
        return tuple(methods)

    def _head(self, name: str, title: str, clauses: Iterable[v.Clause]) -> Head:
        precondition = tuple(clause.assertion for clause in clauses)
        promised = (each for each in _variables(self.postcondition) if each not in self.results)
        parameters = dict.fromkeys([*promised, *_variables(precondition)])
        return Head(name, title, tuple(parameters), precondition)

    def _method(self, head: Head, code: Sequence[v.Statement]) -> v.Method:
        variables = self.encoding.variables
        code = jumps.remove_needless_jumps(code, ())
        assigned = {name for statement in trees.walk(code) for name in trees.assigned_by(statement)}
        # Silver's parameters are constants, so one that the body assigns is copied first.
        given = {
            each.name: variables.given(each)
            for each in head.parameters
            if each.name in assigned or each in self.results
        }
        code = [*(v.Assign(v.Variable(name), copy) for name, copy in given.items()), *code]
        parameters = [given.get(each.name, each) for each in head.parameters]
        declared = {each.name for each in (*parameters, *self.results)}
        used = dict.fromkeys(name for each in code for name in trees.variables_of(each))
        locals_ = (v.Variable(name) for name in used if name not in declared)
        return v.Method(
            head.name,
            tuple(map(variables.binding, parameters)),
            tuple(map(variables.binding, self.results)),
            tuple(v.Clause(trees.substitute(each, given)) for each in head.precondition),
            tuple(map(v.Clause, self.postcondition)),
            (*(v.Declare(variables.binding(each)) for each in locals_), *self._commented(code)),
            comment=head.title,
            origin=self.origin,
        )

    def _commented(self, code: Iterable[v.Statement]) -> Iterator[v.Statement]:
        """Each line of Rust comes before its Silver."""
        shown = None
        for statement in code:
            origin = statement.origin
            if isinstance(statement, v.Label):
                shown = None
            elif isinstance(origin, Origin) and origin.location:
                span = origin.span
                if shown != (span.file, span.line) and not isinstance(
                    statement, v.Goto | v.SmokePoint
                ):
                    shown = (span.file, span.line)
                    lines = self.source(span.file)
                    text = lines[span.line - 1].strip() if 0 < span.line <= len(lines) else ""
                    yield v.Comment(f"{span.line}: {text[:_LONGEST_COMMENT]}", origin=origin)
            yield statement


def _variables(expressions: Iterable[v.Expression]) -> list[v.Variable]:
    return list(map(v.Variable, dict.fromkeys(trees.variables_in(expressions))))

"""From a position in the source to the statements that are chosen, and on to their slice."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

from attrs import frozen

from pcg.mir import statements as s
from pcg.mir.body import Location, Span
from pcg.mir.places import Local, Place
from pcg.mir.uses import destinations_of, operands_of
from pcg.slicing.cells import TASK_CONTEXT
from pcg.slicing.dependence import Causes, Dependence


@frozen
class SliceMembers:
    statements: tuple[Location, ...] = ()
    arguments: tuple[Local, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.statements or self.arguments)

    def __or__(self, other: SliceMembers) -> SliceMembers:
        statements = sorted({*self.statements, *other.statements})
        return SliceMembers(tuple(statements), tuple(sorted({*self.arguments, *other.arguments})))


def contains(span: Span, line: int, column: int) -> bool:
    return (span.line, span.column) <= (line, column) < (span.end_line, span.end_column)


class Slicer:
    def __init__(self, dependence: Dependence) -> None:
        self._dependence = dependence
        self._body = dependence.body

    @cached_property
    def spans(self) -> dict[Location, Span]:
        """Of the statements that do something. `_0 = ()` does not, and spans a whole block."""
        effect, body = self._dependence.effect, self._body
        return {
            at: body.macro_calls.get(at) or body.span_at(at)
            for at in self._dependence.bits
            if at.block not in body.cleanup
            if not isinstance(statement := body.statement(at), s.Assign)
            or any(write.cells for write in effect(at).writes)
            or not isinstance(statement.rvalue, s.Use)
        }

    def at_line(self, file: str, line: int) -> SliceMembers:
        """What starts on a line, or failing that, the smallest statement that passes through it."""
        spans = {at: span for at, span in self.spans.items() if span.file == file}
        own = {at: span for at, span in spans.items() if not self._is_exit(at)}
        statements = [at for at, span in own.items() if span.line == line]
        declared = [local for local, span in self._declarations(file) if span.line == line]
        choice = SliceMembers(tuple(statements))
        for local in declared:
            choice |= self.variable(local)
        around = {at: span for at, span in spans.items() if span.line <= line <= span.end_line}
        return choice or SliceMembers(_smallest(around))

    def at_column(self, file: str, line: int, column: int) -> SliceMembers:
        """The variable that is declared there, or else the smallest expression.

        `.await`, `?` and `for` declare variables of their own, which span whole expressions.
        """
        spans = self.spans.items()
        around = {a: p for a, p in spans if p.file == file and contains(p, line, column)}
        declared = {local: p for local, p in self._declarations(file) if contains(p, line, column)}
        least = min(map(_size, (*around.values(), *declared.values())), default=None)
        variables = (self.variable(local) for local, p in declared.items() if _size(p) == least)
        return next(filter(None, variables), SliceMembers(_smallest(around)))

    def at_span(self, span: Span) -> SliceMembers:
        exact = SliceMembers(tuple(at for at, each in self.spans.items() if each == span))
        return exact or self.at_line(span.file, span.line)

    def variable(self, local: Local) -> SliceMembers:
        """An argument, or the statements that give a variable its first value."""
        if local in self._body.arguments:
            return SliceMembers(arguments=(local,))
        whole, dependence = self._body.place(local), self._dependence
        cells = dependence.effects.cells.of(local).range
        return SliceMembers(
            tuple(
                at
                for at in dependence.bits
                if whole in destinations_of(self._body.statement(at))
                and not dependence.before(at, cells)
            )
        )

    def backward(self, choice: SliceMembers) -> SliceMembers:
        """The choice, with all that can affect what it reads."""
        dependence, causes = self._dependence, 0
        for at in choice.statements:
            causes |= dependence.causes.get(at, 0) | dependence.control(at.block)
            causes |= dependence.before(at, dependence.effects.seen_by(at))
        return choice | self._members(causes)

    def forward(self, choice: SliceMembers) -> SliceMembers:
        """The choice, with all that what it writes or decides can affect."""
        dependence = self._dependence
        chosen = sum(dependence.bits.get(at, 0) for at in set(choice.statements))
        chosen |= sum(1 << local for local in set(choice.arguments))
        return choice | SliceMembers(
            tuple(at for at, each in dependence.causes.items() if each & chosen)
        )

    def of_place(self, place: Place, at: Location) -> SliceMembers:
        """All that can affect a place, and what is behind it, just before a statement."""
        dependence = self._dependence
        return self._members(dependence.before(at, dependence.effects.whole_value(at, place)))

    def of_variable(self, local: Local) -> SliceMembers:
        """All that can affect a variable, or what is behind it, at any time."""
        dependence, whole = self._dependence, self._body.place(local)
        cells, causes = frozenset(dependence.effects.cells.of(local).range), 0
        for at, bit in dependence.bits.items():
            effect = dependence.effect(at)
            if any(not cells.isdisjoint(write.cells) for write in effect.writes):
                causes |= dependence.causes[at] | bit
            if whole.type.regions and not cells.isdisjoint(effect.reads):
                causes |= dependence.before(at, dependence.effects.whole_value(at, whole))
        return self._members(causes) | SliceMembers(
            arguments=(local,) * (local in self._body.arguments)
        )

    def shown(self, members: SliceMembers) -> Iterator[Span]:
        """Where the members are written."""
        variables = self._body.variables
        # A closure's first argument has no name, and the span of all its code.
        yield from (variables[each].span for each in members.arguments if variables[each].name)
        for at in members.statements:
            if at in self.spans and not self._is_exit(at):
                yield self.spans[at]

    def lines(self, members: SliceMembers, file: str) -> set[int]:
        """A statement's span covers its operands, and these may hold statements that do not
        belong: `f({ unrelated(); x })`. A line with only such statements is left out."""
        inside = set(members.statements)
        foreign = {span.line for at, span in self.spans.items() if at not in inside}
        lines = {span.line for span in self.shown(members) if span.file == file}
        for at in inside:
            span = self.spans.get(at)
            if span and span.file == file and not self._is_exit(at):
                covered = set(range(span.line, span.end_line + 1))
                lines |= covered if _has_own_text(self._body.statement(at)) else covered - foreign
        return lines

    def _members(self, causes: Causes) -> SliceMembers:
        dependence = self._dependence
        return SliceMembers(
            tuple(dependence.statements_in(causes)), tuple(dependence.arguments_in(causes))
        )

    def _is_exit(self, at: Location) -> bool:
        """A return has the span of the closing brace, which says nothing of its value."""
        return isinstance(self._body.statement(at), s.Return)

    def _declarations(self, file: str) -> Iterable[tuple[Local, Span]]:
        return [
            (local, variable.span)
            for local, variable in self._body.variables.items()
            if variable.name and variable.span.file == file and variable.type.path != TASK_CONTEXT
        ]


def _size(span: Span) -> tuple[int, int]:
    return span.end_line - span.line, span.end_column - span.column


def _smallest(spans: dict[Location, Span]) -> tuple[Location, ...]:
    least = min(map(_size, spans.values()), default=None)
    return tuple(at for at, span in spans.items() if _size(span) == least)


def _has_own_text(statement: s.Statement) -> bool:
    """A literal or a closure is no statement of its own, and may stand on any line of the span."""
    is_closure = isinstance(statement, s.Assign) and (
        isinstance(statement.rvalue, s.Aggregate)
        and statement.rvalue.kind is s.AggregateKind.CLOSURE
    )
    return is_closure or any(isinstance(each, s.Constant) for each in operands_of(statement))

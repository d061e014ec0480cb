"""Spells a linked program as the calls that build Silver's own syntax tree.

Parsing and resolving the same proof from text would be a quarter of Silicon's work. The tree is
the one that the parser makes, as a test checks, and each statement has its line in the text.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NewType

from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op
from viper_encoder.silver.link import Program, Section

Ref = NewType("Ref", int)
"""The object that an earlier step has made."""
Step = tuple[Ref | str | bool | tuple[int], ...]
"""A class, then the arguments of its constructor. A number is in a tuple, to tell it from a `Ref`.
A class that ends in `$` stands for its one object, and `Path` for the file that has the text."""

_AST = "viper.silver.ast."
_OPERATORS = {
    Op.TRUE: "TrueLit",
    Op.FALSE: "FalseLit",
    Op.NULL: "NullLit",
    Op.WRITE: "FullPerm",
    Op.NO_PERMISSION: "NoPerm",
    Op.FRACTION: "FractionalPerm",
    Op.CONDITIONAL: "CondExp",
    Op.IMPLIES: "Implies",
    Op.NOT: "Not",
    Op.EQUAL: "EqCmp",
    Op.UNEQUAL: "NeCmp",
    Op.WAND: "MagicWand",
}
_CHAINS = {Op.AND: "And", Op.OR: "Or"}


class _NotCoveredError(Exception):
    """The program has something for which there are no calls here, such as a quantifier."""


def steps_to_build(program: Program) -> list[Step] | None:
    """The last makes the program. None if it has to go as text, as with an undeclared name."""
    try:
        return _Builder().program(program.sections)
    except (_NotCoveredError, KeyError):
        return None


class _Steps:
    """Makes equal objects once."""

    def __init__(self) -> None:
        self.made: dict[Step, Ref] = {}
        self._file = self.new("java.nio.file.Path")
        self.nowhere = self.new(f"{_AST}NoPosition$")
        self.no_info = self.new(f"{_AST}NoInfo$")
        self.no_rewrites = self.new(f"{_AST}NoTrafos$")
        self.none = self.new("scala.None$")
        self._empty = self.new("scala.collection.immutable.Nil$")

    def new(self, *step: Ref | str | bool | tuple[int]) -> Ref:
        return self.made.setdefault(step, Ref(len(self.made)))

    def node(self, kind: str, *parts: Ref | str, at: Ref | None = None) -> Ref:
        return self.new(_AST + kind, *parts, at or self.nowhere, self.no_info, self.no_rewrites)

    def sequence(self, items: Iterable[Ref]) -> Ref:
        rest = self._empty
        for item in reversed(list(items)):
            rest = self.new("scala.collection.immutable.$colon$colon", item, rest)
        return rest

    def option(self, item: Ref | None) -> Ref:
        return self.none if item is None else self.new("scala.Some", item)

    def line(self, number: int) -> Ref:
        start = self.new(f"{_AST}LineColumnPosition", (number,), (1,))
        return self.new(f"{_AST}SourcePosition", self._file, start, self.none)

    def sort(self, sort: v.Sort) -> Ref:
        if sort not in (v.REF, v.INT, v.BOOL, v.PERM):
            raise _NotCoveredError
        return self.new(f"{_AST}{sort.name}$")


class _Builder(_Steps):
    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Ref] = {}
        self.predicates: set[str] = set()
        self.functions: dict[str, tuple[Ref, str]] = {}
        """The sort of each, and its domain."""

    def program(self, sections: Sequence[Section]) -> list[Step]:
        domains, predicates, methods = [], [], []
        for section in sections:
            name, at = section.names[section.declaration.name], self.line(section.start)
            match section.declaration:
                case v.Field(_, sort):
                    self.fields[name] = self.node("Field", name, self.sort(sort), at=at)
                case v.Domain(_, functions, (), ()):
                    own = self.sequence(self._function(each, section, name) for each in functions)
                    empty = self.sequence(())
                    domains.append(self.node("Domain", name, own, empty, empty, self.none, at=at))
                case v.Predicate():
                    self.predicates.add(name)
                case other if not isinstance(other, v.Method):
                    raise _NotCoveredError
        for section in sections:
            if isinstance(section.declaration, v.Predicate):
                predicates.append(_Member(self, section).predicate(section.declaration))
            elif isinstance(section.declaration, v.Method):
                methods.append(_Member(self, section).method(section.declaration))
        members = (domains, self.fields.values(), (), predicates, methods, ())
        self.node("Program", *map(self.sequence, members))
        return list(self.made)

    def _function(self, function: v.DomainFunction, section: Section, domain: str) -> Ref:
        name, sort = section.names[function.name], self.sort(function.sort)
        self.functions[name] = sort, domain
        parameters = self.sequence(map(self.binding, function.parameters))
        details = (self.line(section.start), self.no_info, domain, self.no_rewrites)
        return self.new(f"{_AST}DomainFunc", name, parameters, sort, False, self.none, *details)

    def binding(self, binding: v.Binding) -> Ref:
        return self.node("LocalVarDecl", binding.name, self.sort(binding.sort))


class _Member:
    """Builds one predicate or method. It goes in the order of the text, to keep to its lines."""

    def __init__(self, builder: _Builder, section: Section) -> None:
        self._builder = builder
        self._names = section.names
        self._start = builder.line(section.start)
        self._variables: dict[str, Ref] = {}
        lines = section.listing.lines
        numbers = list(accumulate((line.has_code for line in lines), initial=section.start))
        self._statement_lines = (numbers[index] for index in section.listing.starts)
        self._clause_lines = (
            number
            for number, line in zip(numbers, lines, strict=False)
            if isinstance(line.node, v.Clause)
        )

    def predicate(self, predicate: v.Predicate) -> Ref:
        builder, parameters = self._builder, self._declare(predicate.parameters)
        body = builder.option(
            self._expression(predicate.body, self._start) if predicate.body else None
        )
        name = self._names[predicate.name]
        return builder.node("Predicate", name, parameters, body, at=self._start)

    def method(self, method: v.Method) -> Ref:
        builder, name = self._builder, self._names[method.name]
        head = (self._declare(method.parameters), self._declare(method.results))
        contract = (self._clauses(method.requires), self._clauses(method.ensures))
        body = builder.option(None if method.body is None else self._block(method.body))
        return builder.node("Method", name, *head, *contract, body, at=self._start)

    def _declare(self, bindings: Sequence[v.Binding]) -> Ref:
        builder = self._builder
        for each in bindings:
            self._variables[each.name] = builder.node(
                "LocalVar", each.name, builder.sort(each.sort)
            )
        return builder.sequence(map(builder.binding, bindings))

    def _clauses(self, clauses: Iterable[v.Clause]) -> Ref:
        builder = self._builder
        return builder.sequence(
            self._expression(each.assertion, builder.line(next(self._clause_lines)))
            for each in clauses
        )

    def _block(self, body: Sequence[v.Statement]) -> Ref:
        own = self._declare([each.binding for each in body if isinstance(each, v.Declare)])
        return self._builder.node("Seqn", self._builder.sequence(self._statements(body)), own)

    def _statements(self, body: Iterable[v.Statement]) -> Iterator[Ref]:
        for statement in body:
            line = next(self._statement_lines)
            if isinstance(statement, v.Declare) and statement.value is None:
                yield self._block(())
            elif not isinstance(statement, v.Comment | v.SmokePoint):
                kind, *parts = self._parts(statement)
                yield self._builder.node(str(kind), *parts, at=self._builder.line(line))

    def _parts(self, statement: v.Statement) -> tuple[str | Ref, ...]:
        match statement:
            case v.Call(method, arguments, targets):
                return "MethodCall", self._names[method], self._all(arguments), self._all(targets)
            case v.OnAssertion(assertion):
                return statement.keyword.title(), self._expression(assertion)
            case v.Assign(v.Variable(name), value):
                return "LocalVarAssign", self._variables[name], self._expression(value)
            case v.Goto(label):
                return "Goto", label
            case v.Label(name, invariants):
                return "Label", name, self._clauses(invariants)
            case v.If(condition, body, otherwise):
                return "If", self._expression(condition), self._block(body), self._block(otherwise)
            case v.Package(wand, body):
                return "Package", self._expression(wand), self._block(body)
        raise _NotCoveredError

    def _all(self, expressions: Iterable[v.Expression]) -> Ref:
        return self._builder.sequence(map(self._expression, expressions))

    def _expression(self, expression: v.Expression, at: Ref | None = None) -> Ref:
        """Silicon may blame any conjunct of a clause, so those get its position."""
        builder = self._builder
        match expression:
            case v.Variable(name):
                return self._variables[name]
            case v.Application(name, arguments) if self._names[name] in builder.functions:
                sort, domain = builder.functions[name := self._names[name]]
                generics = builder.new("scala.collection.immutable.Map$EmptyMap$")
                details = (builder.nowhere, builder.no_info, sort, domain, builder.no_rewrites)
                operands = self._all(arguments)
                return builder.new(f"{_AST}DomainFuncApp", name, operands, generics, *details)
            case v.Application():
                return self._access(expression, None, at)
            case v.Operation(Op.ACCESS | Op.PARTIAL_ACCESS, (location, *amount)):
                return self._access(location, self._expression(amount[0]) if amount else None, at)
            case v.Operation(Op.AND | Op.OR as operator, operands):
                *others, chain = (self._expression(each, at) for each in operands)
                for other in reversed(others):
                    chain = builder.node(_CHAINS[operator], other, chain, at=at)
                return chain
            case v.Operation(Op.AT_LEAST, (amount, v.NO_PERMISSION)):
                sides = map(self._expression, (amount, v.NO_PERMISSION))
                return builder.node("PermGeCmp", *sides, at=at)
            case v.Operation(operator, operands):
                return builder.node(_OPERATORS[operator], *map(self._expression, operands), at=at)
            case v.Integer(value):
                digits = builder.new("java.math.BigInteger", str(value))
                return builder.node("IntLit", builder.new("scala.math.BigInt", digits))
            case v.FieldAccess(receiver, field):
                declared = builder.fields[self._names[field]]
                return builder.node("FieldAccess", self._expression(receiver), declared)
        raise _NotCoveredError

    def _access(self, location: v.Expression, amount: Ref | None, at: Ref | None) -> Ref:
        builder = self._builder
        if isinstance(location, v.FieldAccess):
            kind, resource = "FieldAccessPredicate", self._expression(location)
        elif (
            isinstance(location, v.Application) and self._names[location.name] in builder.predicates
        ):
            operands, kind = self._all(location.arguments), "PredicateAccessPredicate"
            resource = builder.node("PredicateAccess", operands, self._names[location.name])
        else:
            raise _NotCoveredError
        return builder.node(kind, resource, builder.option(amount), at=at)

"""Reads Silver that a person has written: the trusted rules, and examples in tests.

Generated Silver is never parsed. A name that starts with `$` is a hole, which `templates` fills.
Comments are dropped, and the parameters of a macro are taken to be integers.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cache
from importlib.resources import files
from typing import Any

import lark
from attrs import evolve

from pcg.rustc.syntax.tables import load_grammar
from viper_encoder import silver as v
from viper_encoder.silver import trees

HOLE_SORT = v.Sort("$")
"""Of a hole that stands for any number of parameters."""

_CONSTANTS = {
    each.operator.value: each
    for each in (v.TRUE, v.FALSE, v.NULL, v.RESULT, v.WRITE, v.NO_PERMISSION, v.WILDCARD)
}
_ON_ASSERTION = {
    kind.keyword: kind for kind in (v.Inhale, v.Exhale, v.Assert, v.Fold, v.Unfold, v.Apply)
}


def parse_program(text: str, known: Collection[v.Declaration] = ()) -> tuple[v.Declaration, ...]:
    """Only declarations, those of the text or `known`, tell a field from a part of an `adt`, and
    the call of a method from that of a function."""
    declarations: tuple[v.Declaration, ...] = _parser().parse(text, start="program")  # type: ignore[assignment]
    resolver = _Resolver([*known, *declarations])
    return tuple(map(resolver.declaration, declarations))


def parse_statements(text: str, known: Collection[v.Declaration] = ()) -> tuple[v.Statement, ...]:
    (method,) = parse_program(f"method m() {{\n{text}\n}}", known)
    assert isinstance(method, v.Method) and method.body is not None
    return method.body


def parse_expression(text: str, known: Collection[v.Declaration] = ()) -> v.Expression:
    (statement,) = parse_statements(f"assert {text}", known)
    assert isinstance(statement, v.Assert)
    return statement.assertion


@cache
def _parser() -> lark.Lark:
    grammar = files(__package__).joinpath("silver.lark").read_text(encoding="utf-8")
    return load_grammar(grammar, ["program"], _Builder())


class _Resolver:
    def __init__(self, declarations: Collection[v.Declaration]) -> None:
        self._fields = {each.name for each in declarations if isinstance(each, v.Field)}
        self._methods = {each.name for each in declarations if isinstance(each, v.Method)}

    def declaration(self, node: v.Declaration) -> v.Declaration:
        node = trees.map_declaration(node, self._expression)
        if isinstance(node, v.Method) and node.body:
            return evolve(node, body=trees.map_statements(node.body, self._statement))
        return node

    def _expression(self, node: v.Expression) -> v.Expression:
        node = trees.map_children(node, self._expression)
        if not isinstance(node, v.FieldAccess) or node.field in self._fields:
            return node
        if node.field.startswith("is") and node.field[2:3].isupper():
            return v.Discriminator(node.receiver, node.field[2:])
        return v.Destructor(node.receiver, node.field)

    def _statement(self, node: v.Statement) -> list[v.Statement]:
        match node:
            case v.Assign(v.Variable() as target, v.Application(name, arguments)):
                return [v.Call(name, arguments, (target,)) if name in self._methods else node]
        return [node]


@lark.v_args(inline=True)
class _Builder(lark.Transformer[lark.Token, Any]):
    """A method for each rule of `silver.lark`."""

    def NAME(self, token: lark.Token) -> str:
        return str(token)

    HOLE = NAME

    def sequence(self, *items: object) -> tuple[object, ...]:
        return items

    program = names = sequence

    def clauses(self, *assertions: v.Expression) -> tuple[v.Clause, ...]:
        return tuple(map(v.Clause, assertions))

    def sort(self, name: str, *arguments: v.Sort) -> v.Sort:
        return v.Sort(name, arguments)

    def hole_binding(self, name: str) -> v.Binding:
        return v.Binding(name, HOLE_SORT)

    def function(self, *parts: Any) -> v.Function:
        name, parameters, sort, requires, ensures, decreases, body = parts
        return v.Function(name, parameters, sort, requires, ensures, body, decreases)

    def method(self, name: str, parameters: Any, results: Any, *rest: Any) -> v.Method:
        return v.Method(name, parameters, results or (), *rest)

    def domain(self, name: str, generics: tuple[str, ...], *members: object) -> v.Domain:
        functions = tuple(each for each in members if isinstance(each, v.DomainFunction))
        axioms = tuple(each for each in members if isinstance(each, v.Axiom))
        return v.Domain(name, functions, axioms, generics)

    def adt(self, name: str, generics: tuple[str, ...], *constructors: v.Constructor) -> v.Adt:
        return v.Adt(name, constructors, generics)

    def macro(self, name: str, *rest: Any) -> v.Macro:
        return v.Macro(name, tuple(v.Binding(each, v.INT) for each in rest[:-1]), rest[-1])

    def assign(self, *parts: Any) -> v.Statement:
        *targets, value = parts
        if len(targets) == 1:
            return v.Assign(targets[0], value)
        return v.Call(value.name, value.arguments, tuple(targets))

    def on_assertion(self, keyword: lark.Token, assertion: v.Expression) -> v.Statement:
        return _ON_ASSERTION[keyword](assertion)

    def package(self, wand: v.Expression, body: tuple[v.Statement, ...] | None) -> v.Package:
        return v.Package(wand, body or ())

    def if_(self, condition: v.Expression, body: Any, otherwise: Any) -> v.If:
        return v.If(condition, body, otherwise or ())

    def binary(self, left: v.Expression, symbol: lark.Token, right: v.Expression) -> v.Expression:
        return v.Operation(v.Operator[symbol.type], (left, right))

    def conjunction(self, *operands: v.Expression) -> v.Expression:
        return v.Operation(v.Operator.AND, operands)

    def disjunction(self, *operands: v.Expression) -> v.Expression:
        return v.Operation(v.Operator.OR, operands)

    def negate(self, operand: v.Expression) -> v.Expression:
        return v.Integer(-operand.value) if isinstance(operand, v.Integer) else v.negate(operand)

    def integer(self, digits: lark.Token) -> v.Integer:
        return v.Integer(int(digits))

    def variable(self, name: str) -> v.Expression:
        return _CONSTANTS.get(name) or v.Variable(name)

    def application(self, name: str, arguments: tuple[v.Expression, ...]) -> v.Expression:
        if name == "acc":
            return v.access(*arguments)
        return v.keys(*arguments) if name == "domain" else v.Application(name, arguments)

    def ascription(self, application: v.Application, sort: v.Sort) -> v.Application:
        return evolve(application, sort=sort)

    def collection(self, kind: lark.Token, sorts: Any, elements: Any) -> v.Collection:
        return v.Collection(v.Sort(str(kind), sorts or ()), elements)

    def old(self, label: str | None, operand: v.Expression) -> v.Old:
        return v.Old(operand, label)

    def quantifier(self, keyword: lark.Token, *parts: Any) -> v.Quantifier:
        return v.Quantifier(keyword == "forall", *parts)

    # The rules whose children are a constructor's arguments as they stand.
    field = staticmethod(v.Field)
    predicate = staticmethod(v.Predicate)
    domain_function = staticmethod(v.DomainFunction)
    axiom = staticmethod(v.Axiom)
    constructor = staticmethod(v.Constructor)
    binding = staticmethod(v.Binding)
    declare = staticmethod(v.Declare)
    call = staticmethod(v.Call)
    label = staticmethod(v.Label)
    goto = staticmethod(v.Goto)
    member = staticmethod(v.FieldAccess)
    let = staticmethod(v.Let)
    conditional = staticmethod(v.conditional)
    iff = staticmethod(v.iff)
    unfolding = staticmethod(v.unfolding)
    not_ = staticmethod(v.not_)
    index = staticmethod(v.index)
    update = staticmethod(v.update)
    take = staticmethod(v.take)
    drop = staticmethod(v.drop)
    slice_of = staticmethod(v.slice_of)
    length = staticmethod(v.length)
    range_of = staticmethod(v.range_of)

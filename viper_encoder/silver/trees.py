"""Walks and rewrites Silver trees."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar, cast

from attrs import evolve

from viper_encoder import silver as v

Rewrite = Callable[[v.Expression], v.Expression]
_Declared = TypeVar("_Declared", bound=v.Declaration)


def children(expression: v.Expression) -> tuple[v.Expression, ...]:
    match expression:
        case v.Variable() | v.Integer():
            return ()
        case v.Application():
            return expression.arguments
        case v.Operation():
            return expression.operands
        case v.FieldAccess() | v.Destructor() | v.Discriminator():
            return (expression.receiver,)
        case v.Collection():
            return expression.elements
        case v.Old():
            return (expression.operand,)
        case v.Let():
            return (expression.value, expression.body)
        case v.Quantifier():
            return (*(term for trigger in expression.triggers for term in trigger), expression.body)


def subexpressions(roots: Iterable[v.Expression]) -> Iterator[v.Expression]:
    """The roots and all below them, in the order in which they are written."""
    pending = list(roots)[::-1]
    while pending:
        yield (expression := pending.pop())
        pending += children(expression)[::-1]


def variables_in(roots: Iterable[v.Expression]) -> list[str]:
    """Each occurrence, those of bound variables included."""
    names = []
    for root in roots:
        if isinstance(root, v.Variable):
            names.append(root.name)
        elif isinstance(root, v.Application):  # The commonest, by a shorter way.
            names += variables_in(root.arguments)
        else:
            names += variables_in(children(root))
    return names


def map_children(expression: v.Expression, rewrite: Rewrite) -> v.Expression:
    match expression:
        case v.Variable() | v.Integer():
            return expression
        case v.Application(name, arguments, sort):
            return v.Application(name, tuple(map(rewrite, arguments)), sort)
        case v.Operation(operator, operands):
            return v.Operation(operator, tuple(map(rewrite, operands)))
        case v.FieldAccess() | v.Destructor() | v.Discriminator():
            return evolve(expression, receiver=rewrite(expression.receiver))
        case v.Collection(sort, elements):
            return v.Collection(sort, tuple(map(rewrite, elements)))
        case v.Old(operand, label):
            return v.Old(rewrite(operand), label)
        case v.Let(name, value, body):
            return v.Let(name, rewrite(value), rewrite(body))
        case v.Quantifier(is_universal, bindings, triggers, body):
            triggers = tuple(tuple(map(rewrite, trigger)) for trigger in triggers)
            return v.Quantifier(is_universal, bindings, triggers, rewrite(body))


def substitute(expression: v.Expression, values: Mapping[str, v.Expression]) -> v.Expression:
    """Replaces variables, all at once. No value may mention a name that the expression binds."""

    def rewrite(each: v.Expression) -> v.Expression:
        if isinstance(each, v.Variable):
            return values.get(each.name, each)
        return map_children(each, rewrite)

    return rewrite(expression)


def walk(body: Iterable[v.Statement]) -> Iterator[v.Statement]:
    """Each statement, followed by those inside it."""
    for statement in body:
        yield statement
        if isinstance(statement, v.If):
            yield from walk(statement.body + statement.otherwise)
        elif isinstance(statement, v.Package):
            yield from walk(statement.body)


def expressions_of(statement: v.Statement) -> tuple[v.Expression, ...]:
    """Its own, with the variables that it assigns, but not those of the statements inside it."""
    match statement:
        case v.Call():
            return statement.targets + statement.arguments
        case v.OnAssertion():
            return (statement.assertion,)
        case v.Assign():
            return (statement.target, statement.value)
        case v.If():
            return (statement.condition,)
        case v.Package():
            return (statement.wand,)
        case v.Label():
            return tuple(clause.assertion for clause in statement.invariants)
        case v.Declare(_, value) if value is not None:
            return (value,)
    return ()


def variables_of(statement: v.Statement) -> list[str]:
    """Each occurrence in it, or in a statement inside it."""
    if isinstance(statement, v.If | v.Package):
        return variables_in(root for each in walk([statement]) for root in expressions_of(each))
    return variables_in(expressions_of(statement))


def assigned_by(statement: v.Statement) -> tuple[str, ...]:
    """The variables that it assigns itself."""
    match statement:
        case v.Call():
            return tuple(target.name for target in statement.targets)
        case v.Assign(v.Variable(name)):
            return (name,)
    return ()


def map_statements(
    body: Iterable[v.Statement], rewrite: Callable[[v.Statement], Iterable[v.Statement]]
) -> tuple[v.Statement, ...]:
    """Replaces each statement by any number of them, the inner ones first."""
    result: list[v.Statement] = []
    for statement in body:
        if isinstance(statement, v.If):
            inner = map_statements(statement.body, rewrite)
            otherwise = map_statements(statement.otherwise, rewrite)
            statement = evolve(statement, body=inner, otherwise=otherwise)
        elif isinstance(statement, v.Package):
            statement = evolve(statement, body=map_statements(statement.body, rewrite))
        result += rewrite(statement)
    return tuple(result)


def replace_statement(
    body: Iterable[v.Statement], index: int, rewrite: Callable[[v.Statement], Iterable[v.Statement]]
) -> tuple[v.Statement, ...]:
    """Replaces the one statement that has this index in the order of `walk`."""
    result: list[v.Statement] = []
    for statement in body:
        size = len(list(walk([statement])))
        if 0 < index < size and isinstance(statement, v.If | v.Package):
            before = 1 + len(list(walk(statement.body)))
            statement = evolve(
                statement, body=replace_statement(statement.body, index - 1, rewrite)
            )
            if isinstance(statement, v.If):
                otherwise = replace_statement(statement.otherwise, index - before, rewrite)
                statement = evolve(statement, otherwise=otherwise)
        result += rewrite(statement) if index == 0 else [statement]
        index -= size
    return tuple(result)


def map_expressions(statement: v.Statement, rewrite: Rewrite) -> v.Statement:
    """Rewrites each expression that the statement, or one inside it, reads."""

    def block(body: tuple[v.Statement, ...]) -> tuple[v.Statement, ...]:
        return tuple(map_expressions(each, rewrite) for each in body)

    match statement:
        case v.Call():
            return evolve(statement, arguments=tuple(map(rewrite, statement.arguments)))
        case v.OnAssertion():
            return evolve(statement, assertion=rewrite(statement.assertion))
        case v.Assign(v.FieldAccess(receiver, field), value):
            target = v.FieldAccess(rewrite(receiver), field)
            return evolve(statement, target=target, value=rewrite(value))
        case v.Assign(_, value):
            return evolve(statement, value=rewrite(value))
        case v.Declare(_, initial) if initial is not None:
            return evolve(statement, value=rewrite(initial))
        case v.If(condition, body, otherwise):
            condition = rewrite(condition)
            return evolve(
                statement, condition=condition, body=block(body), otherwise=block(otherwise)
            )
        case v.Package(wand, body):
            return evolve(statement, wand=rewrite(wand), body=block(body))
        case v.Label():
            return evolve(statement, invariants=map_clauses(statement.invariants, rewrite))
    return statement


def map_clauses(clauses: Iterable[v.Clause], rewrite: Rewrite) -> tuple[v.Clause, ...]:
    return tuple(evolve(clause, assertion=rewrite(clause.assertion)) for clause in clauses)


def map_declaration(declaration: _Declared, rewrite: Rewrite) -> _Declared:
    """Rewrites each expression that the declaration reads."""
    node: v.Declaration = declaration
    if isinstance(node, v.Method | v.Function):
        requires = map_clauses(node.requires, rewrite)
        node = evolve(node, requires=requires, ensures=map_clauses(node.ensures, rewrite))
    match node:
        case v.Method(body=body) if body:
            node = evolve(node, body=tuple(map_expressions(each, rewrite) for each in body))
        case v.Function(body=value, decreases=measure):
            measure = measure and tuple(map(rewrite, measure))
            node = evolve(node, body=value and rewrite(value), decreases=measure)
        case v.Predicate(body=value) | v.Macro(body=value) if value is not None:
            node = evolve(node, body=rewrite(value))
        case v.Domain(axioms=axioms):
            axioms = tuple(evolve(axiom, fact=rewrite(axiom.fact)) for axiom in axioms)
            node = evolve(node, axioms=axioms)
    return cast(_Declared, node)


def names_used(method: v.Method) -> set[str]:
    """The methods, functions, predicates and fields in it. For sorts, ask the printer."""
    names = set()
    pending = [clause.assertion for clause in method.requires + method.ensures]
    for statement in walk(method.body or ()):
        pending += expressions_of(statement)
        if isinstance(statement, v.Call):
            names.add(statement.method)
    while pending:
        if isinstance(expression := pending.pop(), v.Variable):
            continue
        pending += children(expression)
        if isinstance(expression, v.Application):
            names.add(expression.name)
        elif isinstance(expression, v.FieldAccess):
            names.add(expression.field)
    return names


def names_declared(declaration: v.Declaration) -> tuple[str, ...]:
    """Its own name, then those of its functions or constructors."""
    match declaration:
        case v.Domain():
            return (declaration.name, *(function.name for function in declaration.functions))
        case v.Adt():
            return (declaration.name, *(each.name for each in declaration.constructors))
    return (declaration.name,)

"""Checks the scopes and sorts of a Silver program, without a JVM.

Tests run it on generated proofs. Silicon checks all of this again, so no verdict rests on it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from viper_encoder import silver as v
from viper_encoder.silver.inference import IllFormedError, Inference, SortsInScope, sorts_of
from viper_encoder.silver.printer import print_declaration
from viper_encoder.silver.trees import assigned_by, names_declared, subexpressions, walk

KEYWORDS = frozenset(
    """
    acc adt apply applying assert asserting assume axiom constraining decreases define derives
    domain else elseif ensures epsilon exhale exists false field fold folding forall forperm fresh
    function goto if import in inhale interpretation intersection invariant label let lhs method
    new none null old package packaging perm predicate quasihavoc quasihavocall range refute
    requires result returns setminus subset true unfold unfolding union unique var while wildcard
    without write Bool Int Map Multiset Perm Rational Ref Seq Set
    """.split()  # noqa: SIM905
)
_IDENTIFIER = re.compile(r"[A-Za-z_$][A-Za-z0-9_$']*")


def check_program(declarations: Sequence[v.Declaration]) -> list[str]:
    """What is wrong with the program, each with the name of its declaration."""
    checker = _Checker(declarations)
    names = Counter(name for each in declarations for name in names_declared(each))
    problems = [f"`{name}` is declared twice" for name, times in names.items() if times > 1]
    for declaration in declarations:
        problems += (f"{declaration.name}: {each}" for each in checker.problems_of(declaration))
    return problems


class _Checker:
    def __init__(self, declarations: Sequence[v.Declaration]) -> None:
        self._sorts = Inference(declarations)
        self._problems: list[str] = []
        self._constants: set[str] = set()

    def problems_of(self, declaration: v.Declaration) -> list[str]:
        self._problems = []
        self._sorts.labels = set()
        self._sorts.sort_parameters = (
            declaration.sort_parameters if isinstance(declaration, v.Domain | v.Adt) else ()
        )
        with self._noting():
            self._declaration(declaration)
        self._names(declaration)
        return self._problems

    @contextmanager
    def _noting(self) -> Iterator[None]:
        try:
            yield
        except IllFormedError as error:
            self._problems.append(str(error))
        self._sorts.forget_unknowns()

    def _names(self, declaration: v.Declaration) -> None:
        for name in names_declared(declaration) + print_declaration(declaration).local_names:
            if (name in KEYWORDS and name != "lhs") or not _IDENTIFIER.fullmatch(name):
                self._problems.append(f"`{name}` cannot be a name")

    def _declaration(self, node: v.Declaration) -> None:
        sorts = self._sorts
        match node:
            case v.Field():
                sorts.check_sort(node.sort)
            case v.Predicate():
                sorts.check_assertion(node.body or v.TRUE, sorts.bind({}, node.parameters))
            case v.Macro():
                sorts.infer(node.body, sorts.bind({}, node.parameters))
                if any(isinstance(e, v.Let | v.Quantifier) for e in subexpressions([node.body])):
                    raise IllFormedError("a macro may not bind a variable")
            case v.Function():
                self._function(node)
            case v.Method():
                self._method(node)
            case v.Domain():
                for function in node.functions:
                    sorts.bind({}, function.parameters)
                    sorts.check_sort(function.sort)
                for axiom in node.axioms:
                    sorts.expect(axiom.fact, v.BOOL, {})
            case v.Adt():
                parts = [part for each in node.constructors for part in each.parts]
                sorts.bind({}, parts)

    def _function(self, node: v.Function) -> None:
        sorts = self._sorts
        sorts.check_sort(node.sort)
        variables = sorts.bind({}, node.parameters)
        self._clauses(node.requires, variables)
        for clause in node.ensures:
            sorts.expect(clause.assertion, v.BOOL, {**variables, "result": node.sort})
        for measure in node.decreases or ():
            sorts.infer(measure, variables)
        if node.body is not None:
            sorts.expect(node.body, node.sort, variables)

    def _method(self, node: v.Method) -> None:
        sorts = self._sorts
        for statement in walk(node.body or ()):
            if isinstance(statement, v.Label):
                sorts.check_unused(statement.name, {})
                sorts.labels.add(statement.name)
        variables = sorts.bind({}, node.parameters)
        self._constants = set(variables)
        self._clauses(node.requires, variables)
        variables = sorts.bind(variables, node.results)
        self._clauses(node.ensures, variables)
        self._block(node.body or (), variables)

    def _clauses(self, clauses: Iterable[v.Clause], variables: SortsInScope) -> None:
        for clause in clauses:
            with self._noting():
                self._sorts.check_assertion(clause.assertion, variables)

    def _block(self, body: Iterable[v.Statement], variables: SortsInScope) -> None:
        for statement in body:
            with self._noting():
                self._statement(statement, variables)
            if isinstance(statement, v.Declare):
                with self._noting():
                    variables = self._sorts.bind(variables, [statement.binding])

    def _statement(self, node: v.Statement, variables: SortsInScope) -> None:
        sorts = self._sorts
        assigned = assigned_by(node)
        for name in assigned:
            if name in self._constants or assigned.count(name) > 1:
                raise IllFormedError(f"`{name}` cannot be assigned here")
        match node:
            case v.Declare(binding, initial) if initial is not None:
                sorts.expect(initial, binding.sort, variables)
            case v.Assign(target, value):
                sorts.expect(value, sorts.infer(target, variables), variables)
            case v.Call(name, arguments, targets):
                if not isinstance(method := sorts.declared.get(name), v.Method):
                    raise IllFormedError(f"there is no method `{name}`")
                sorts.expect_all(name, arguments, sorts_of(method.parameters), variables)
                sorts.expect_all(name, targets, sorts_of(method.results), variables)
            case v.Fold() | v.Unfold():
                sorts.check_foldable(node.assertion, variables)
            case v.Apply():
                self._wand(node.assertion, variables)
            case v.OnAssertion():
                sorts.check_assertion(node.assertion, variables)
            case v.Package(wand, body):
                self._wand(wand, variables)
                self._block(body, variables)
            case v.If(condition, body, otherwise):
                sorts.expect(condition, v.BOOL, variables)
                self._block(body, variables)
                self._block(otherwise, variables)
            case v.Label():
                self._clauses(node.invariants, variables)
            case v.Goto(label) if label not in sorts.labels:
                raise IllFormedError(f"there is no label `{label}`")

    def _wand(self, node: v.Expression, variables: SortsInScope) -> None:
        if not (isinstance(node, v.Operation) and node.operator is v.Operator.WAND):
            raise IllFormedError("only a wand can be packaged or applied")
        self._sorts.check_assertion(node, variables)

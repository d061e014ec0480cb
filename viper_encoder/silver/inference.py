"""Infers the sorts of expressions, for the checker.

A generic signature is used with a fresh unknown for each of its parameters, and unknowns are
solved by unification: in `slot == None()`, the sort of `slot` settles that of `None()`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from viper_encoder import silver as v
from viper_encoder.silver import BOOL, INT, PERM, REF, Sort
from viper_encoder.silver import Operator as Op
from viper_encoder.silver.printer import show

SortsInScope = Mapping[str, Sort]
"""The variables in scope. Inside a function's postcondition, `result` is one."""


class IllFormedError(Exception):
    pass


class SortSignature(NamedTuple):
    parameters: tuple[Sort, ...]
    result: Sort
    generics: tuple[str, ...] = ()


def _operator_signatures() -> dict[Op, list[SortSignature]]:
    a, b = Sort("A"), Sort("B")
    seq, set_, map_ = v.seq_of(a), v.set_of(a), v.map_of(a, b)
    table: dict[tuple[Op, ...], list[tuple[Sort, ...]]] = {
        (Op.TRUE, Op.FALSE): [(BOOL,)],
        (Op.NULL,): [(REF,)],
        (Op.WRITE, Op.NO_PERMISSION, Op.WILDCARD): [(PERM,)],
        (Op.CONDITIONAL,): [(BOOL, a, a, a)],
        (Op.IFF, Op.IMPLIES): [(BOOL, BOOL, BOOL)],
        (Op.NOT,): [(BOOL, BOOL)],
        (Op.EQUAL, Op.UNEQUAL): [(a, a, BOOL)],
        (Op.LESS, Op.AT_MOST, Op.GREATER, Op.AT_LEAST): [(INT, INT, BOOL), (PERM, PERM, BOOL)],
        (Op.ADD, Op.SUBTRACT, Op.MULTIPLY): [(INT, INT, INT), (PERM, PERM, PERM)],
        (Op.DIVIDE, Op.MODULO): [(INT, INT, INT)],
        (Op.NEGATE,): [(INT, INT)],
        (Op.FRACTION,): [(INT, INT, PERM), (PERM, INT, PERM)],
        (Op.LENGTH,): [(seq, INT), (set_, INT), (map_, INT)],
        (Op.INDEX,): [(seq, INT, a), (map_, a, b)],
        (Op.UPDATE,): [(seq, INT, a, seq), (map_, a, b, map_)],
        (Op.TAKE, Op.DROP): [(seq, INT, seq)],
        (Op.SLICE,): [(seq, INT, INT, seq)],
        (Op.RANGE,): [(INT, INT, v.seq_of(INT))],
        (Op.CONCATENATE,): [(seq, seq, seq)],
        (Op.IN,): [(a, seq, BOOL), (a, set_, BOOL), (a, map_, BOOL)],
        (Op.UNION, Op.INTERSECTION, Op.DIFFERENCE): [(set_, set_, set_)],
        (Op.SUBSET,): [(set_, set_, BOOL)],
        (Op.KEYS,): [(map_, set_)],
    }
    return {
        operator: [SortSignature(row[:-1], row[-1], ("A", "B")) for row in rows]
        for operators, rows in table.items()
        for operator in operators
    }


_OPERATORS = _operator_signatures()
_BUILT_IN = {"Int": 0, "Bool": 0, "Ref": 0, "Perm": 0, "Seq": 1, "Set": 1, "Map": 2}


def sorts_of(bindings: Iterable[v.Binding]) -> tuple[Sort, ...]:
    return tuple(binding.sort for binding in bindings)


class Inference:
    def __init__(self, declarations: Sequence[v.Declaration]) -> None:
        self.declared = {each.name: each for each in declarations}
        self.sort_parameters: Sequence[str] = ()
        self.labels: set[str] = set()
        self._arities = dict(_BUILT_IN)
        self._functions: dict[str, SortSignature] = {}
        self._solved: dict[str, Sort] = {}
        self._numbers = count()
        for each in declarations:
            self._declare(each)

    def _declare(self, node: v.Declaration) -> None:
        if isinstance(node, v.Function):
            self._functions[node.name] = SortSignature(sorts_of(node.parameters), node.sort)
        elif isinstance(node, v.Domain):
            self._arities[node.name] = len(generics := node.sort_parameters)
            for each in node.functions:
                self._functions[each.name] = SortSignature(
                    sorts_of(each.parameters), each.sort, generics
                )
        elif isinstance(node, v.Adt):
            self._arities[node.name] = len(generics := node.sort_parameters)
            own = Sort(node.name, tuple(map(Sort, generics)))
            for made in node.constructors:
                self._functions[made.name] = SortSignature(sorts_of(made.parts), own, generics)

    def check_sort(self, sort: Sort) -> None:
        arity = 0 if sort.name in self.sort_parameters else self._arities.get(sort.name)
        if arity != len(sort.arguments):
            raise IllFormedError(f"there is no sort `{show(sort)}`")
        for argument in sort.arguments:
            self.check_sort(argument)

    def bind(self, variables: SortsInScope, bindings: Iterable[v.Binding]) -> dict[str, Sort]:
        inner = dict(variables)
        for binding in bindings:
            self.check_sort(binding.sort)
            self.check_unused(binding.name, inner)
            inner[binding.name] = binding.sort
        return inner

    def check_unused(self, name: str, variables: SortsInScope) -> None:
        """Silver has no shadowing."""
        if any(name in names for names in (variables, self.declared, self._functions, self.labels)):
            raise IllFormedError(f"`{name}` is declared twice")

    def expect(self, node: v.Expression, sort: Sort, variables: SortsInScope) -> None:
        found = self.infer(node, variables)
        if not self._unify(found, sort):
            raise IllFormedError(
                f"`{show(node)}` is of sort {self._show(found)}, not {self._show(sort)}"
            )

    def expect_all(
        self,
        name: str,
        nodes: Sequence[v.Expression],
        sorts: Sequence[Sort],
        variables: SortsInScope,
    ) -> None:
        if len(nodes) != len(sorts):
            raise IllFormedError(f"`{name}` has {len(sorts)} here, but is given {len(nodes)}")
        for node, sort in zip(nodes, sorts, strict=True):
            self.expect(node, sort, variables)

    def check_assertion(self, node: v.Expression, variables: SortsInScope) -> None:
        """Resources may stand only where an assertion holds them, and never in a condition."""
        match node:
            case v.Operation(Op.AND | Op.WAND, operands):
                for operand in operands:
                    self.check_assertion(operand, variables)
            case v.Operation(Op.IMPLIES | Op.CONDITIONAL, (condition, *branches)):
                self.expect(condition, BOOL, variables)
                for branch in branches:
                    self.check_assertion(branch, variables)
            case v.Operation(Op.ACCESS | Op.PARTIAL_ACCESS, (v.FieldAccess() as field, *amount)):
                self.infer(field, variables)
                self.expect_all("acc", amount, [PERM] * len(amount), variables)
            case v.Operation(Op.ACCESS | Op.PARTIAL_ACCESS):
                self.check_predicate(node, variables)
            case v.Application(name) if isinstance(self.declared.get(name), v.Predicate):
                self.check_predicate(node, variables)
            case v.Let():
                self.check_assertion(node.body, self._let(node, variables))
            case _:
                self.expect(node, BOOL, variables)

    def check_predicate(self, node: v.Expression, variables: SortsInScope) -> v.Predicate:
        match node:
            case v.Operation(Op.ACCESS | Op.PARTIAL_ACCESS, (instance, *amount)):
                self.expect_all("acc", amount, [PERM] * len(amount), variables)
                return self.check_predicate(instance, variables)
            case v.Application(name, arguments):
                if isinstance(predicate := self.declared.get(name), v.Predicate):
                    self.expect_all(name, arguments, sorts_of(predicate.parameters), variables)
                    return predicate
        raise IllFormedError(f"`{show(node)}` is not an instance of a predicate")

    def check_foldable(self, node: v.Expression, variables: SortsInScope) -> None:
        if self.check_predicate(node, variables).body is None:
            raise IllFormedError(f"`{show(node)}` has no body")

    def infer(self, node: v.Expression, variables: SortsInScope) -> Sort:
        match node:
            case v.Integer():
                return INT
            case v.Variable() | v.Operation(Op.RESULT):
                if (name := show(node)) not in variables:
                    raise IllFormedError(f"`{name}` is not in scope")
                return variables[name]
            case v.Operation():
                return self._operation(node, variables)
            case v.Application():
                return self._application(node, variables)
            case v.FieldAccess(receiver, name):
                self.expect(receiver, REF, variables)
                if not isinstance(field := self.declared.get(name), v.Field):
                    raise IllFormedError(f"there is no field `{name}`")
                return field.sort
            case v.Destructor() | v.Discriminator():
                return self._of_adt(node, variables)
            case v.Collection(sort, elements):
                if elements and not sort.arguments:
                    sort = Sort(sort.name, (self.infer(elements[0], variables),))
                else:
                    self.check_sort(sort)
                if sort.name not in (("Seq", "Set") if elements else ("Seq", "Set", "Map")):
                    raise IllFormedError(f"`{show(node)}` is not a collection")
                self.expect_all(sort.name, elements, sort.arguments[:1] * len(elements), variables)
                return sort
            case v.Old(operand, label):
                if label not in (None, "lhs") and label not in self.labels:
                    raise IllFormedError(f"there is no label `{label}`")
                return self.infer(operand, variables)
            case v.Let():
                return self.infer(node.body, self._let(node, variables))
            case v.Quantifier(_, bindings, triggers, body):
                inner = self.bind(variables, bindings)
                for term in (term for trigger in triggers for term in trigger):
                    self.infer(term, inner)
                self.expect(body, BOOL, inner)
                return BOOL

    def _let(self, node: v.Let, variables: SortsInScope) -> SortsInScope:
        self.check_unused(node.name, variables)
        return {**variables, node.name: self.infer(node.value, variables)}

    def _operation(self, node: v.Operation, variables: SortsInScope) -> Sort:
        operator, operands = node.operator, node.operands
        if operator in (Op.AND, Op.OR):
            self.expect_all(operator.name, operands, [BOOL] * max(2, len(operands)), variables)
            return BOOL
        if operator is Op.UNFOLDING:
            self.check_foldable(operands[0], variables)
            return self.infer(operands[1], variables)
        if operator not in _OPERATORS:
            raise IllFormedError(f"`{show(node)}` is a resource, where a value is needed")
        found = [self.infer(operand, variables) for operand in operands]
        before = self._solved
        for signature in map(self._fresh, _OPERATORS[operator]):
            self._solved = dict(before)
            fits = len(found) == len(signature.parameters)
            if fits and all(map(self._unify, found, signature.parameters)):
                return signature.result
        sorts = ", ".join(map(self._show, found))
        raise IllFormedError(f"`{operator.value}` does not apply to {sorts}")

    def _application(self, node: v.Application, variables: SortsInScope) -> Sort:
        if isinstance(macro := self.declared.get(node.name), v.Macro):
            self.expect_all(node.name, node.arguments, sorts_of(macro.parameters), variables)
            return self.infer(macro.body, {each.name: each.sort for each in macro.parameters})
        if node.name not in self._functions:
            raise IllFormedError(f"there is no function `{node.name}`")
        signature = self._fresh(self._functions[node.name])
        self.expect_all(node.name, node.arguments, signature.parameters, variables)
        if node.sort is not None and not self._unify(node.sort, signature.result):
            raise IllFormedError(f"`{node.name}` does not give {show(node.sort)}")
        return signature.result

    def _of_adt(self, node: v.Destructor | v.Discriminator, variables: SortsInScope) -> Sort:
        sort = self._resolved(self.infer(node.receiver, variables))
        if isinstance(adt := self.declared.get(sort.name), v.Adt):
            arguments = dict(zip(adt.sort_parameters, sort.arguments, strict=True))
            for constructor in adt.constructors:
                if isinstance(node, v.Discriminator) and constructor.name == node.constructor:
                    return BOOL
                for part in constructor.parts:
                    if isinstance(node, v.Destructor) and part.name == node.part:
                        return _replace(part.sort, arguments)
        raise IllFormedError(f"`{show(node)}` does not apply to {self._show(sort)}")

    def forget_unknowns(self) -> None:
        """They never reach from one statement or clause to the next."""
        self._solved = {}

    def _fresh(self, signature: SortSignature) -> SortSignature:
        unknowns = {name: Sort(f"?{next(self._numbers)}") for name in signature.generics}
        parameters = tuple(_replace(sort, unknowns) for sort in signature.parameters)
        return SortSignature(parameters, _replace(signature.result, unknowns))

    def _resolved(self, sort: Sort) -> Sort:
        if sort.name in self._solved:
            return self._resolved(self._solved[sort.name])
        return Sort(sort.name, tuple(map(self._resolved, sort.arguments)))

    def _unify(self, left: Sort, right: Sort) -> bool:
        left, right = self._resolved(left), self._resolved(right)
        if left == right:
            return True
        for unknown, other in ((left, right), (right, left)):
            if unknown.name.startswith("?"):
                self._solved[unknown.name] = other
                return True
        same = (left.name, len(left.arguments)) == (right.name, len(right.arguments))
        return same and all(map(self._unify, left.arguments, right.arguments))

    def _show(self, sort: Sort) -> str:
        return show(self._resolved(sort))


def _replace(sort: Sort, sorts: Mapping[str, Sort]) -> Sort:
    if sort.name in sorts:
        return sorts[sort.name]
    return Sort(sort.name, tuple(_replace(argument, sorts) for argument in sort.arguments))

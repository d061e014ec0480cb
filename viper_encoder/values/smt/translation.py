"""Turns a trace's terms into Z3's. Z3 checks each sort, and raises `Z3Exception` at nonsense.

It uses Z3's C interface, since the classes around that take ten times as long.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from z3 import z3core as z3  # type: ignore[import-untyped]
from z3 import z3types

from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op
from viper_encoder.silver.printer import show
from viper_encoder.silver.trees import variables_in
from viper_encoder.values.trace import theories
from viper_encoder.values.trace.declarations import sorts_below
from viper_encoder.values.trace.steps import Trace

Handle = Any
"""A pointer to a term, sort or function of Z3's, which lasts as long as its context."""

_FIXED_ARITY = {
    Op.TRUE: z3.Z3_mk_true,
    Op.FALSE: z3.Z3_mk_false,
    Op.CONDITIONAL: z3.Z3_mk_ite,
    Op.IFF: z3.Z3_mk_iff,
    Op.IMPLIES: z3.Z3_mk_implies,
    Op.NOT: z3.Z3_mk_not,
    Op.EQUAL: z3.Z3_mk_eq,
    Op.LESS: z3.Z3_mk_lt,
    Op.AT_MOST: z3.Z3_mk_le,
    Op.GREATER: z3.Z3_mk_gt,
    Op.AT_LEAST: z3.Z3_mk_ge,
    Op.NEGATE: z3.Z3_mk_unary_minus,
    Op.DIVIDE: z3.Z3_mk_div,
    Op.MODULO: z3.Z3_mk_mod,
}
_ANY_ARITY = {
    Op.OR: z3.Z3_mk_or,
    Op.AND: z3.Z3_mk_and,
    Op.UNEQUAL: z3.Z3_mk_distinct,
    Op.ADD: z3.Z3_mk_add,
    Op.SUBTRACT: z3.Z3_mk_sub,
    Op.MULTIPLY: z3.Z3_mk_mul,
}


def array(handles: Sequence[Handle], kind: type = z3types.Ast) -> tuple[int, Handle]:
    return len(handles), (kind * len(handles))(*handles)  # type: ignore[operator]


class Translation:
    def __init__(self, trace: Trace, context: Handle, assume: Callable[[Handle], None]) -> None:
        """`assume` is given each definition and axiom, when a term first needs it."""
        self._trace, self._context, self._assume = trace, context, assume
        self._sorts = {v.INT: z3.Z3_mk_int_sort(context), v.BOOL: z3.Z3_mk_bool_sort(context)}
        self._variables: dict[str, Handle] = {}
        self._functions: dict[tuple[str, v.Sort | None], Handle] = {}
        self._number = cache(lambda n: z3.Z3_mk_numeral(context, str(n), self._sorts[v.INT]))

    def declare(self, name: str, sort: v.Sort) -> Handle:
        self._variables[name] = z3.Z3_mk_const(self._context, self._name(name), self._sort(sort))
        return self._variables[name]

    def term(self, term: v.Expression) -> Handle:
        """The variables that it depends on are defined in their order, to spare the stack."""
        symbols, needed, pending = self._trace.symbols, {}, variables_in([term])
        while pending:
            name = pending.pop()
            if name in symbols and name not in self._variables and name not in needed:
                needed[name] = symbol = symbols[name]
                pending += variables_in([symbol.definition]) if symbol.definition else []
        for symbol in sorted(needed.values(), key=lambda each: each.order):
            own = self.declare(symbol.name, symbol.sort)
            if symbol.definition:
                self._assume(z3.Z3_mk_eq(self._context, own, self._term(symbol.definition, {}, {})))
        return self._term(term, {}, {})

    def _term(
        self, node: v.Expression, bound: Mapping[str, Handle], sorts: Mapping[str, v.Sort]
    ) -> Handle:
        def terms(nodes: Iterable[v.Expression]) -> list[Handle]:
            return [self._term(each, bound, sorts) for each in nodes]

        context, trace = self._context, self._trace
        match node:
            case v.Variable(name):
                return bound.get(name) or self._variables[name]
            case v.Integer(value):
                return self._number(value)
            case v.Operation(op, given) if op in _FIXED_ARITY:
                return _FIXED_ARITY[op](context, *terms(given))
            case v.Operation(op, given):
                return _ANY_ARITY[op](context, *array(terms(given)))
            case v.Destructor(receiver, name):
                return self._apply(name, trace.sort_of(receiver, sorts), terms([receiver]))
            case v.Discriminator(receiver, name):
                return self._apply(f"is {name}", trace.constructed[name], terms([receiver]))
            case v.Application(name, given) if name in trace.constructed:
                return self._apply(name, trace.constructed[name], terms(given))
            case v.Application(name, given) if isinstance(
                own := trace.functions.get(name), v.Macro
            ):
                names = (each.name for each in own.parameters)
                return self._term(own.body, dict(zip(names, terms(given), strict=True)), {})
            case v.Application(name, given, stated):
                sort = None if name in trace.functions else stated or trace.sort_of(given[0], sorts)
                return self._apply(name, sort, terms(given))
            case v.Quantifier():
                return self._quantifier(node, bound, sorts)
        raise ValueError(f"`{show(node)}` cannot stand in a trace")

    def _quantifier(
        self, node: v.Quantifier, bound: Mapping[str, Handle], sorts: Mapping[str, v.Sort]
    ) -> Handle:
        context = self._context
        own = {b.name: z3.Z3_mk_fresh_const(context, "", self._sort(b.sort)) for b in node.bindings}
        bound, sorts = {**bound, **own}, {**sorts, **{b.name: b.sort for b in node.bindings}}
        triggers = [
            z3.Z3_mk_pattern(context, *array([self._term(term, bound, sorts) for term in each]))
            for each in node.triggers
        ]
        make = z3.Z3_mk_forall_const if node.is_universal else z3.Z3_mk_exists_const
        body = self._term(node.body, bound, sorts)
        return make(context, 1, *array([*own.values()]), *array(triggers, z3types.Pattern), body)

    def _apply(self, name: str, sort: v.Sort | None, arguments: Sequence[Handle]) -> Handle:
        """`sort` tells the function from its namesakes."""
        if sort:
            self._sort(sort)
        if (name, sort) not in self._functions:
            own, axioms = (
                theories.instance(name, sort) if sort else (self._trace.functions[name], ())
            )
            assert not isinstance(own, v.Macro)
            self._declare_function(name, sort, [each.sort for each in own.parameters], own.sort)
            for axiom in axioms:
                self._assume(self._term(axiom, {}, {}))
        return z3.Z3_mk_app(self._context, self._functions[name, sort], *array(arguments))

    def _declare_function(
        self, name: str, owner: v.Sort | None, parameters: Sequence[v.Sort], result: v.Sort
    ) -> None:
        domain = array([*map(self._sort, parameters)], z3types.Sort)
        made = z3.Z3_mk_func_decl(self._context, self._name(name), *domain, self._sort(result))
        self._functions[name, owner] = made

    def _name(self, text: str) -> Handle:
        return z3.Z3_mk_string_symbol(self._context, text)

    def _sort(self, sort: v.Sort) -> Handle:
        if sort not in self._sorts:
            new = [each for each in sorts_below(self._trace, [sort]) if each not in self._sorts]
            data = {s: own for s in new if (own := self._constructors(s))}
            founded = _founded(data)
            for each in (each for each in new if each not in founded):
                name = self._name(show(each))
                self._sorts[each] = z3.Z3_mk_uninterpreted_sort(self._context, name)
            if founded:
                self._declare_datatypes(founded)
            for each in (each for each in data if each not in founded):
                self._declare_without_axioms(each)
        return self._sorts[sort]

    def _constructors(self, sort: v.Sort) -> tuple[v.Constructor, ...]:
        return self._trace.sorts[sort].constructors if sort in self._trace.sorts else ()

    def _declare_datatypes(self, sorts: list[v.Sort]) -> None:
        context = self._context

        def made(case: v.Constructor) -> Handle:
            count, names = array([self._name(each.name) for each in case.parts], z3types.Symbol)
            known = [self._sorts.get(each.sort) for each in case.parts]
            places = [sorts.index(p.sort) if p.sort in sorts else 0 for p in case.parts]
            parts = array(known, z3types.Sort)[1], array(places, z3types.ctypes.c_uint)[1]
            own = self._name(case.name), self._name(f"is {case.name}")
            return z3.Z3_mk_constructor(context, *own, count, names, *parts)

        cases = [array([*map(made, self._constructors(s))], z3types.Constructor) for s in sorts]
        lists = [z3.Z3_mk_constructor_list(context, *each) for each in cases]
        count, handles = array([None] * len(sorts), z3types.Sort)
        names = array([self._name(each.name) for each in sorts], z3types.Symbol)[1]
        z3.Z3_mk_datatypes(context, count, names, handles, array(lists, z3types.ConstructorList)[1])
        for sort, handle in zip(sorts, handles, strict=True):
            self._sorts[sort], functions = handle, self._functions
            for at, case in enumerate(self._constructors(sort)):
                own = context, handle, at
                functions[case.name, sort] = z3.Z3_get_datatype_sort_constructor(*own)
                functions[f"is {case.name}", sort] = z3.Z3_get_datatype_sort_recognizer(*own)
                for n, part in enumerate(case.parts):
                    functions[part.name, sort] = z3.Z3_get_datatype_sort_constructor_accessor(
                        *own, n
                    )

    def _declare_without_axioms(self, sort: v.Sort) -> None:
        for case in self._constructors(sort):
            self._declare_function(case.name, sort, [each.sort for each in case.parts], sort)
            self._declare_function(f"is {case.name}", sort, [sort], v.BOOL)
            for part in case.parts:
                self._declare_function(part.name, sort, [sort], part.sort)


def _founded(data: Mapping[v.Sort, Sequence[v.Constructor]]) -> list[v.Sort]:
    """Those with a finite value. Z3 has no datatype for `struct Ring { next: &'static Ring }`."""
    left = dict(data)
    while found := [
        sort
        for sort, cases in left.items()
        if any(all(part.sort not in left for part in each.parts) for each in cases)
    ]:
        left = {sort: cases for sort, cases in left.items() if sort not in found}
    return [each for each in data if each not in left]

"""Asks Z3 about a trace, to guess invariants and to find counterexamples. No verdict rests on it.

Each query has a limit on Z3's work rather than on time, so the same code gets the same answers.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op
from viper_encoder.silver.trees import variables_in
from viper_encoder.values import theories
from viper_encoder.values.lists import LIST
from viper_encoder.values.run import Run
from viper_encoder.values.shapes import Form

Answer = Literal["sat", "unsat", "unknown"]
_Sorts = Mapping[str, v.Sort]

_WORK = 200_000
_MOST_HARD_QUERIES = 4
# Some of Z3's work on products is not counted.
_MILLISECONDS = 2000
_OPTIONS = (
    "(set-option :produce-unsat-cores true)(set-option :smt.mbqi false)"
    "(set-option :smt.auto_config false)(set-option :model.completion true)"
    f"(set-option :rlimit {_WORK})(set-option :timeout {_MILLISECONDS})"
)
_BOOLEAN = {
    Op.TRUE: "true",
    Op.FALSE: "false",
    Op.IFF: "=",
    Op.IMPLIES: "=>",
    Op.OR: "or",
    Op.AND: "and",
    Op.NOT: "not",
    Op.EQUAL: "=",
    Op.UNEQUAL: "distinct",
    Op.LESS: "<",
    Op.AT_MOST: "<=",
    Op.GREATER: ">",
    Op.AT_LEAST: ">=",
}
_INTEGER = {
    Op.ADD: "+",
    Op.SUBTRACT: "-",
    Op.NEGATE: "-",
    Op.MULTIPLY: "*",
    Op.DIVIDE: "div",
    Op.MODULO: "mod",
}
_VALUE = re.compile(r"(?:\(- (\d+)\)|(\d+)|(true|false))\)\)\s*")
_ELEMENT = v.Sort("T")


class NoAnswerError(Exception):
    """Z3 cannot be asked this, or has no model to show."""


@contextmanager
def open_solver(run: Run) -> Iterator[Solver]:
    from z3 import z3core  # type: ignore[import-untyped]  # Slow to import, and often not needed.

    configuration = z3core.Z3_mk_config()
    context = z3core.Z3_mk_context(configuration)
    z3core.Z3_del_config(configuration)
    # Without a handler, Z3 ends the process at an error.
    handler = z3core.Z3_set_error_handler(context, lambda *_: None)
    try:
        yield Solver(run, context)
    finally:
        z3core.Z3_del_context(context)
        del handler


class Solver:
    def __init__(self, run: Run, context: Any) -> None:
        self._run = run
        self._context = context
        self._pending = [_OPTIONS]
        self._variables: dict[str, v.Sort] = {}
        self._sorts: set[v.Sort] = {v.INT, v.BOOL}
        self._functions: set[tuple[str, v.Sort | None]] = set()
        self._constructors: dict[str, v.Sort] = {}
        self._flags = 0
        self._hard = 0
        self._signatures: dict[str, v.DomainFunction | v.Function] = {}
        for each in (*theories.domains(), *run.hooks.declarations()):
            members = each.functions if isinstance(each, v.Domain) else (each,)
            functions = (one for one in members if isinstance(one, v.DomainFunction | v.Function))
            self._signatures.update((one.name, one) for one in functions)

    def flag(self, term: v.Expression | None = None) -> v.Variable:
        """A Boolean variable that equals the term, if there is one."""
        self._flags += 1
        flag = v.Variable(f"?{self._flags}")
        self._variables[flag.name] = v.BOOL
        self._pending.append(f"(declare-const |{flag.name}| Bool)")
        if term is not None:
            self.assume(v.iff(flag, term))
        return flag

    def assume(self, term: v.Expression) -> None:
        text = self._text(term)
        self._pending.append(f"(assert {text})")

    def check(self, flags: Iterable[v.Variable]) -> Answer:
        """With quantifiers, `unknown` usually comes with a model that is as good as any."""
        said = self._send(f"(check-sat-assuming ({' '.join(f'|{f.name}|' for f in flags)}))")
        if said not in ("sat", "unsat"):
            self._hard += "incomplete" not in self._send("(get-info :reason-unknown)")
        return "sat" if said == "sat" else "unsat" if said == "unsat" else "unknown"

    @property
    def has_given_up(self) -> bool:
        """Whether any query has reached its limit."""
        return self._hard > 0

    @property
    def is_spent(self) -> bool:
        """Whether so many queries have reached their limit that more are not worth asking."""
        return self._hard >= _MOST_HARD_QUERIES

    def core(self) -> set[str]:
        """The names of flags that are enough for the last `unsat`."""
        return set(re.findall(r"\?\d+", self._send("(get-unsat-core)")))

    def falsified(self, flags: Sequence[v.Variable]) -> set[str]:
        """The names of those that are false in the model."""
        said = self._send(f"(get-value ({' '.join(f'|{flag.name}|' for flag in flags)}))")
        return set(re.findall(r"(\?\d+)\|? false", said))

    def declare(self, terms: Iterable[v.Expression]) -> None:
        """A model is lost with the next declaration, so what will be asked of it comes first."""
        for term in terms:
            self._text(term)

    def value(self, term: v.Expression) -> int:
        """Of an integer or a Boolean, in the model."""
        text = self._text(term)
        if self._pending:
            raise NoAnswerError("the term is new to the model")
        found = _VALUE.search(said := self._send(f"(get-value ({text}))"), len(said) - 60)
        if found is None or found.end() != len(said):
            raise NoAnswerError(said)
        return -int(found[1]) if found[1] else int(found[2]) if found[2] else found[3] == "true"

    def _send(self, command: str) -> str:
        from z3 import Z3Exception, z3core

        text, self._pending = "\n".join([*self._pending, command]), []
        try:
            said: str = z3core.Z3_eval_smtlib2_string(self._context, text)
        except Z3Exception as error:
            if command.startswith("(check-sat") and re.search(
                "canceled|resource limit", str(error)
            ):
                return "unknown"
            raise NoAnswerError(str(error)) from error
        return said.strip()

    def _text(self, term: v.Expression) -> str:
        """Declares the variables that it depends on, in their order."""
        symbols, needed, pending = self._run.trace.symbols, {}, variables_in([term])
        while pending:
            name = pending.pop()
            if name in symbols and name not in self._variables and name not in needed:
                needed[name] = symbol = symbols[name]
                pending += variables_in([symbol.definition]) if symbol.definition else []
        for symbol in sorted(needed.values(), key=lambda each: each.order):
            self._pending.append(f"(declare-const |{symbol.name}| {self._sort(symbol.sort)})")
            self._variables[symbol.name] = symbol.sort
            if symbol.definition:
                value, _ = self._term(symbol.definition, {})
                self._pending.append(f"(assert (= |{symbol.name}| {value}))")
        return self._term(term, {})[0]

    def _term(self, node: v.Expression, bound: _Sorts) -> tuple[str, v.Sort]:
        match node:
            case v.Integer(value):
                return (str(value) if value >= 0 else f"(- {-value})"), v.INT
            case v.Variable(name):
                return f"|{name}|", bound.get(name) or self._variables[name]
            case v.Operation(op, operands):
                parts = [self._term(each, bound) for each in operands]
                if op is Op.CONDITIONAL:
                    return _applied("ite", parts), parts[1][1]
                if op in _BOOLEAN or op in _INTEGER:
                    sort = v.BOOL if op in _BOOLEAN else v.INT
                    return _applied(_BOOLEAN.get(op) or _INTEGER[op], parts), sort
            case v.Destructor(receiver, part):
                text, sort = self._term(receiver, bound)
                cases = self._run.shapes.by_sort[sort].cases
                (found,) = (c.fields[c.parts.index(part)] for c in cases if part in c.parts)
                return f"(|{sort.name}.{part}| {text})", found.sort
            case v.Discriminator(receiver, constructor):
                return f"((_ is |.{constructor}|) {self._term(receiver, bound)[0]})", v.BOOL
            case v.Application():
                return self._application(node, bound)
            case v.Let(name, given, body):
                text, sort = self._term(given, bound)
                inner, result = self._term(body, {**bound, name: sort})
                return f"(let ((|{name}| {text})) {inner})", result
            case v.Quantifier():
                return self._quantifier(node, bound), v.BOOL
        raise NoAnswerError(f"{node} has no translation")

    def _quantifier(self, node: v.Quantifier, bound: _Sorts) -> str:
        own = {each.name: _instance(each.sort, bound.get("#T")) for each in node.bindings}
        inner = {**bound, **own}
        body, _ = self._term(node.body, inner)
        patterns = (" ".join(self._term(t, inner)[0] for t in each) for each in node.triggers)
        if listed := "".join(f" :pattern ({each})" for each in patterns):
            body = f"(! {body}{listed})"
        variables = " ".join(f"(|{name}| {self._sort(sort)})" for name, sort in own.items())
        return f"({'forall' if node.is_universal else 'exists'} ({variables}) {body})"

    def _application(self, node: v.Application, bound: _Sorts) -> tuple[str, v.Sort]:
        parts = [self._term(each, bound) for each in node.arguments]
        if macro := self._run.trace.macros.get(node.name):
            (parameter,) = macro.parameters
            body, sort = self._term(macro.body, {parameter.name: v.INT})
            return f"(let ((|{parameter.name}| {parts[0][0]})) {body})", sort
        if (signature := self._signatures.get(node.name)) is None:
            return _applied(f"|.{node.name}|", parts), self._constructed(node.name)
        element = None
        if signature in theories.domains()[0].functions:
            given = _instance(node.sort, bound.get("#T")) if node.sort else parts[0][1]
            element = given if node.name == "repeat" else given.arguments[0]
        self._declare_function(signature, element)
        name = f"|{node.name}/{_spelt(element) if element else ''}|"
        return _applied(name, parts), _instance(signature.sort, element)

    def _declare_function(
        self, function: v.DomainFunction | v.Function, element: v.Sort | None
    ) -> None:
        if (function.name, element) in self._functions:
            return
        self._functions.add((function.name, element))
        sorts = (self._sort(_instance(each.sort, element)) for each in function.parameters)
        name = f"|{function.name}/{_spelt(element) if element else ''}|"
        result = self._sort(_instance(function.sort, element))
        self._pending.append(f"(declare-fun {name} ({' '.join(sorts)}) {result})")
        if element and function.name not in theories.READERS:
            for axiom in theories.domains()[0].axioms:
                if function.name in theories.functions_in([axiom.fact]):
                    text, _ = self._term(axiom.fact, {"#T": element})
                    self._pending.append(f"(assert {text})")

    def _constructed(self, constructor: str) -> v.Sort:
        if constructor not in self._constructors:
            for shape in list(self._run.shapes.by_sort.values()):
                if any(case.constructor == constructor for case in shape.made_cases):
                    self._sort(shape.sort)
        if constructor not in self._constructors:
            raise NoAnswerError(f"`{constructor}` is not declared")
        return self._constructors[constructor]

    def _sort(self, sort: v.Sort) -> str:
        if sort not in self._sorts:
            shapes = self._run.shapes.by_sort
            new = [each for each in theories.sorts_below([sort], shapes) if each not in self._sorts]
            self._sorts.update(new)
            data = [shapes[s] for s in new if s in shapes and shapes[s].form is not Form.OPAQUE]
            plain = (each for each in new if all(each != shape.sort for shape in data))
            self._pending += (f"(declare-sort {self._sort(each)} 0)" for each in plain)
            if data:
                heads = " ".join(f"({self._sort(shape.sort)} 0)" for shape in data)
                bodies = " ".join(f"({' '.join(self._cases(shape.sort))})" for shape in data)
                self._pending.append(f"(declare-datatypes ({heads}) ({bodies}))")
        return sort.name if sort in (v.INT, v.BOOL) else f"|:{_spelt(sort)}|"

    def _cases(self, sort: v.Sort) -> Iterator[str]:
        for case in self._run.shapes.by_sort[sort].cases:
            self._constructors[case.constructor] = sort
            pairs = zip(case.parts, case.fields, strict=True)
            parts = "".join(f" (|{sort.name}.{n}| {self._sort(each.sort)})" for n, each in pairs)
            yield f"(|.{case.constructor}|{parts})"


def _applied(function: str, parts: Sequence[tuple[str, v.Sort]]) -> str:
    return f"({function} {' '.join(text for text, _ in parts)})" if parts else function


def _instance(sort: v.Sort, element: v.Sort | None) -> v.Sort:
    """Of a sort in the domain of lists."""
    if element is None or sort == _ELEMENT:
        return element or sort
    return v.Sort(LIST, (element,)) if sort.name == LIST else sort


def _spelt(sort: v.Sort) -> str:
    return " ".join([sort.name, *map(_spelt, sort.arguments)])

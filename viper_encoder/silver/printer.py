"""Prints Silver: one statement or clause on each line, and each line with its origin.

Parentheses appear only where Silver's grammar needs them.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum, auto
from itertools import groupby
from typing import NamedTuple

from attrs import frozen

from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op

Renaming = Mapping[str, str]
"""The global names that are to be written otherwise."""

_VARIABLES_A_LINE = 5


class _Level(IntEnum):
    """How tightly an expression binds. Those below `OR` reach as far to the right as they can."""

    ANY = auto()
    IMPLIES = auto()
    OR = auto()
    AND = auto()
    EQUALITY = auto()
    ORDER = auto()
    SUM = auto()
    PRODUCT = auto()
    PREFIX = auto()
    ATOM = auto()


def _forms() -> dict[Op, tuple[str, _Level, tuple[_Level, ...]]]:
    """For each operator: its text, its level, and the level that each operand must have."""
    at = _Level
    groups = {
        (at.ANY, at.OR, at.IMPLIES, at.ANY): [Op.CONDITIONAL],
        (at.ANY, at.OR, at.OR): [Op.IFF],
        (at.ANY, at.ATOM, at.ANY): [Op.UNFOLDING],
        (at.IMPLIES, at.OR, at.IMPLIES): [Op.IMPLIES],
        (at.IMPLIES, at.OR, at.OR): [Op.WAND],
        (at.OR, at.OR): [Op.OR],
        (at.AND, at.AND): [Op.AND],
        (at.EQUALITY, at.SUM, at.SUM): [Op.EQUAL, Op.UNEQUAL],
        (at.ORDER, at.SUM, at.SUM): [Op.LESS, Op.AT_MOST, Op.GREATER, Op.AT_LEAST, Op.IN],
        (at.SUM, at.SUM, at.PRODUCT): [
            *(Op.ADD, Op.SUBTRACT, Op.CONCATENATE),
            *(Op.UNION, Op.INTERSECTION, Op.DIFFERENCE, Op.SUBSET),
        ],
        (at.PRODUCT, at.PRODUCT, at.PREFIX): [Op.MULTIPLY, Op.DIVIDE, Op.MODULO, Op.FRACTION],
        (at.PREFIX, at.ATOM): [Op.NOT, Op.NEGATE],
        (at.ATOM, at.ATOM, at.ANY, at.ANY): [Op.INDEX, Op.UPDATE, Op.TAKE, Op.DROP, Op.SLICE],
    }
    levels = {operator: key for key, operators in groups.items() for operator in operators}
    enclosing = (at.ATOM, at.ANY, at.ANY)
    return {op: (op.value, (key := levels.get(op, enclosing))[0], key[1:]) for op in Op}


_FORMS = _forms()


class Line(NamedTuple):
    code: str
    """With its indentation, which is all there is if the line is only a comment."""
    comment: str
    origin: object
    node: v.Traced | None
    """What the line shows, or ends. None for the braces round a method's body."""

    @property
    def has_code(self) -> bool:
        return bool(self.code.strip())

    @property
    def text(self) -> str:
        if not self.comment:
            return self.code
        # Nothing in a comment can end it, or its line.
        words = "".join(c if c.isprintable() else " " for c in self.comment).rstrip()
        return f"{self.code}{' ' * self.has_code}// {words}"


@frozen
class Listing:
    lines: tuple[Line, ...]
    starts: tuple[int, ...]
    """For each statement, in the order of `walk`, the index of its line. For a `SmokePoint`,
    which has none, that of the next."""
    global_names: tuple[str, ...]
    """Those that it declares or uses, in order, before any renaming."""
    local_names: tuple[str, ...]
    """All others: variables, labels, parameters of sorts, and the parts of an `adt`."""

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)


def print_declaration(declaration: v.Declaration, renaming: Renaming | None = None) -> Listing:
    printer = _Printer(renaming or {})
    printer.declaration(declaration)
    names = (tuple(printer.global_names), tuple(printer.local_names))
    return Listing(tuple(printer.lines), tuple(printer.starts), *names)


def show(node: v.Sort | v.Expression | v.Statement | v.Declaration) -> str:
    if isinstance(node, v.Declaration):
        return print_declaration(node).text
    printer = _Printer({})
    if isinstance(node, v.Statement):
        printer.block([node], "", None)
        return "\n".join(line.text for line in printer.lines)
    return printer.sort(node) if isinstance(node, v.Sort) else printer.expression(node)


class _ExpressionPrinter:
    def __init__(self, renaming: Renaming) -> None:
        self.renaming = renaming
        self.global_names: dict[str, None] = {}
        self.local_names: dict[str, None] = {}
        self.sort_parameters: Sequence[str] = ()

    def global_name(self, name: str) -> str:
        self.global_names[name] = None
        return self.renaming.get(name, name)

    def local_name(self, name: str) -> str:
        self.local_names[name] = None
        return name

    def sort(self, sort: v.Sort) -> str:
        spell = self.local_name if sort.name in self.sort_parameters else self.global_name
        arguments = f"[{', '.join(map(self.sort, sort.arguments))}]" if sort.arguments else ""
        return spell(sort.name) + arguments

    def bindings(self, bindings: Iterable[v.Binding]) -> str:
        return ", ".join(f"{self.local_name(b.name)}: {self.sort(b.sort)}" for b in bindings)

    def expressions(self, expressions: Iterable[v.Expression]) -> str:
        return ", ".join(map(self.expression, expressions))

    def expression(self, node: v.Expression, needed: _Level = _Level.ANY) -> str:
        level = _Level.ATOM
        match node:
            case v.Variable():
                return self.local_name(node.name)
            case v.Application():
                text = f"{self.global_name(node.name)}({self.expressions(node.arguments)})"
                return text if node.sort is None else f"({text}: {self.sort(node.sort)})"
            case v.Operation():
                form, level, levels = _FORMS[node.operator]
                if level in (_Level.AND, _Level.OR):
                    symbol = form.strip("{}")
                    text = symbol.join(self.expression(each, level) for each in node.operands)
                else:
                    text = form.format(*map(self.expression, node.operands, levels))
            case v.Integer(value):
                text, level = str(value), _Level.PREFIX if value < 0 else _Level.ATOM
            case v.FieldAccess(receiver, field):
                text = f"{self.expression(receiver, level)}.{self.global_name(field)}"
            case v.Destructor(receiver, part):
                text = f"{self.expression(receiver, level)}.{self.local_name(part)}"
            case v.Discriminator(receiver, constructor):
                text = f"{self.expression(receiver, level)}.is{self.global_name(constructor)}"
            case v.Collection(sort, elements):
                text = f"{sort.name if elements else self.sort(sort)}({self.expressions(elements)})"
            case v.Old(operand, label):
                state = f"[{self.local_name(label)}]" if label else ""
                text = f"old{state}({self.expression(operand)})"
            case v.Let(name, bound, body):
                text = f"let {self.local_name(name)} == ({self.expression(bound)}) in "
                text, level = text + self.expression(body), _Level.ANY
            case v.Quantifier(is_universal, bindings, triggers, body):
                text = f"{'forall' if is_universal else 'exists'} {self.bindings(bindings)} :: "
                text += "".join(f"{{{self.expressions(trigger)}}} " for trigger in triggers)
                text, level = text + self.expression(body), _Level.ANY
        return f"({text})" if level < needed else text


class _Printer(_ExpressionPrinter):
    def __init__(self, renaming: Renaming) -> None:
        super().__init__(renaming)
        self.lines: list[Line] = []
        self.starts: list[int] = []

    def add(self, code: str, node: v.Traced, outer: object = None, comment: str = "") -> None:
        self.lines.append(Line(code, comment, node.origin or outer, node))

    def declaration(self, node: v.Declaration) -> None:
        name = self.global_name(node.name)
        if node.comment:
            self.add("", node, comment=node.comment)
        match node:
            case v.Field():
                self.add(f"field {name}: {self.sort(node.sort)}", node)
            case v.Macro():
                parameters = ", ".join(self.local_name(each.name) for each in node.parameters)
                self.add(f"define {name}({parameters}) {self.expression(node.body)}", node)
            case v.Predicate():
                self._predicate(f"predicate {name}({self.bindings(node.parameters)})", node)
            case v.Function():
                self._function(f"function {name}({self.bindings(node.parameters)})", node)
            case v.Method():
                self._method(f"method {name}({self.bindings(node.parameters)})", node)
            case v.Domain():
                self._domain(f"domain {name}{self._enter_generic(node.sort_parameters)}", node)
            case v.Adt():
                head = f"adt {name}{self._enter_generic(node.sort_parameters)}"
                constructors = (
                    f"{self.global_name(each.name)}({self.bindings(each.parts)})"
                    for each in node.constructors
                )
                self.add(f"{head} {{ {' '.join(constructors)} }}", node)

    def _enter_generic(self, parameters: Sequence[str]) -> str:
        self.sort_parameters = parameters
        return f"[{', '.join(map(self.local_name, parameters))}]" if parameters else ""

    def _predicate(self, head: str, node: v.Predicate) -> None:
        if node.body is None:
            self.add(head, node)
            return
        self.add(head + " {", node)
        *others, last = v.conjuncts(node.body) or (v.TRUE,)
        for each in others:
            self.add(f"  {self.expression(each, _Level.AND)} &&", node)
        self.add(f"  {self.expression(last, _Level.AND if others else _Level.ANY)}", node)
        self.add("}", node)

    def _function(self, head: str, node: v.Function) -> None:
        self.add(f"{head}: {self.sort(node.sort)}", node)
        self._clauses("  requires", node.requires, node.origin)
        self._clauses("  ensures", node.ensures, node.origin)
        if node.decreases is not None:
            self.add(f"  decreases {self.expressions(node.decreases)}".rstrip(), node)
        if node.body is not None:
            self.add(f"{{ {self.expression(node.body)} }}", node)

    def _method(self, head: str, node: v.Method) -> None:
        results = f" returns ({self.bindings(node.results)})" if node.results else ""
        self.add(head + results, node)
        self._clauses("  requires", node.requires, node.origin)
        self._clauses("  ensures", node.ensures, node.origin)
        if node.body is not None:
            self.lines.append(Line("{", "", node.origin, None))
            self.block(node.body, "  ", node.origin)
            self.lines.append(Line("}", "", node.origin, None))

    def _domain(self, head: str, node: v.Domain) -> None:
        if not node.functions and not node.axioms:
            self.add(head + " {}", node)
            return
        self.add(head + " {", node)
        for each in node.functions:
            signature = f"{self.global_name(each.name)}({self.bindings(each.parameters)})"
            self.add(f"  function {signature}: {self.sort(each.sort)}", node)
        for axiom in node.axioms:
            code = f"  axiom {{ {self.expression(axiom.fact)} }}"
            self.add(code, axiom, node.origin, axiom.comment)
        self.add("}", node)

    def _clauses(self, start: str, clauses: Iterable[v.Clause], outer: object) -> None:
        for each in clauses:
            self.add(f"{start} {self.expression(each.assertion)}", each, outer, each.comment)

    def block(self, body: Iterable[v.Statement], indent: str, outer: object) -> None:
        for is_bare, group in groupby(body, _is_bare_variable):
            if not is_bare:
                for statement in group:
                    self._statement(statement, indent, statement.origin or outer)
                continue
            variables = [each for each in group if isinstance(each, v.Declare)]
            for start in range(0, len(variables), _VARIABLES_A_LINE):
                row = variables[start : start + _VARIABLES_A_LINE]
                code = "; ".join(f"var {self.bindings([each.binding])}" for each in row)
                self.starts += [len(self.lines)] * len(row)
                self.add(indent + code, row[0], outer)

    def _statement(self, node: v.Statement, indent: str, origin: object) -> None:
        def add(code: str) -> None:
            self.add(indent + code, node, origin, node.comment)

        self.starts.append(len(self.lines))
        match node:
            case v.Call(method, arguments, targets):
                call = f"{self.global_name(method)}({self.expressions(arguments)})"
                add(f"{self.expressions(targets)} := {call}" if targets else call)
            case v.OnAssertion():
                add(f"{node.keyword} {self.expression(node.assertion)}")
            case v.Comment(text):
                self.add(indent, node, origin, text)
            case v.Assign(target, value):
                add(f"{self.expression(target)} := {self.expression(value)}")
            case v.Declare(binding, initial):
                suffix = "" if initial is None else f" := {self.expression(initial)}"
                add(f"var {self.bindings([binding])}{suffix}")
            case v.Goto(label):
                add(f"goto {self.local_name(label)}")
            case v.Label(name, invariants):
                add(f"label {self.local_name(name)}")
                self._clauses(f"{indent}  invariant", invariants, origin)
            case v.If(condition, (v.Goto(label),), ()):
                self.starts.append(len(self.lines))
                add(f"if ({self.expression(condition)}) {{ goto {self.local_name(label)} }}")
            case v.If(condition, body, otherwise):
                add(f"if ({self.expression(condition)}) {{")
                self.block(body, indent + "  ", origin)
                if otherwise:
                    self.add(indent + "} else {", node, origin)
                    self.block(otherwise, indent + "  ", origin)
                self.add(indent + "}", node, origin)
            case v.Package(wand, ()):
                add(f"package {self.expression(wand)}")
            case v.Package(wand, body):
                add(f"package {self.expression(wand)} {{")
                self.block(body, indent + "  ", origin)
                self.add(indent + "}", node, origin)


def _is_bare_variable(statement: v.Statement) -> bool:
    return isinstance(statement, v.Declare) and statement.value is None and not statement.comment

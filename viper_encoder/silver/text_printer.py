"""Prints a method as tagged lines, so that each can be traced back to the source."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeVar

from viper_encoder.silver import text_syntax as s

T = TypeVar("T")
_VARIABLES_A_LINE = 5


def print_method(method: s.Method[T]) -> list[tuple[str, T]]:
    results = f" returns ({s.declare(method.results)})" if method.results else ""
    head = f"method {method.name}({s.declare(method.parameters)}){results}"
    lines = [(s.comment(method.comment), method.tag), (head, method.tag)]
    lines += print_statements(method.contract)
    lines.append(("{", method.tag))
    for start in range(0, len(method.variables), _VARIABLES_A_LINE):
        group = method.variables[start : start + _VARIABLES_A_LINE]
        lines.append(("  " + "; ".join(f"var {s.declare([v])}" for v in group), method.tag))
    lines += print_statements(method.body)
    lines.append(("}", method.tag))
    return lines


def print_statements(body: Iterable[s.Statement[T]], indent: str = "  ") -> Iterator[tuple[str, T]]:
    for statement in body:
        match statement:
            case s.Line(text, tag):
                yield indent + text, tag
            case s.Assign(targets, value, tag):
                yield f"{indent}{', '.join(targets)} := {value}", tag
            case s.Goto(label, tag):
                yield f"{indent}goto {label}", tag
            case s.Label(name, tag, invariants):
                yield f"{indent}label {name}", tag
                for invariant in invariants:
                    yield f"{indent}  invariant {invariant}", tag
            case s.If(condition, (s.Goto(label),), tag):
                yield f"{indent}if ({condition}) {{ goto {label} }}", tag
            case s.If(condition, inner, tag):
                yield f"{indent}if ({condition}) {{", tag
                yield from print_statements(inner, indent + "  ")
                yield indent + "}", tag
            case s.Package(wand, (), tag):
                yield f"{indent}package {wand}", tag
            case s.Package(wand, inner, tag):
                yield f"{indent}package {wand} {{", tag
                yield from print_statements(inner, indent + "  ")
                yield indent + "}", tag


def walk(body: Iterable[s.Statement[T]]) -> Iterator[s.Statement[T]]:
    for statement in body:
        yield statement
        if isinstance(statement, s.If | s.Package):
            yield from walk(statement.body)

"""Silver statements and methods. Expressions and assertions are text that is built in one place."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Generic, TypeVar

from attrs import frozen

T = TypeVar("T")


@frozen
class Line(Generic[T]):
    """A statement without a body, a clause, or a comment, with a tag that says where it is from."""

    text: str
    tag: T


@frozen
class Assign(Generic[T]):
    targets: tuple[str, ...]
    value: str
    tag: T


@frozen
class Goto(Generic[T]):
    label: str
    tag: T


@frozen
class Label(Generic[T]):
    name: str
    tag: T
    invariants: tuple[str, ...] = ()


@frozen
class If(Generic[T]):
    condition: str
    body: tuple[Statement[T], ...]
    tag: T


@frozen
class Package(Generic[T]):
    wand: str
    body: tuple[Statement[T], ...]
    tag: T


Statement = Line[T] | Assign[T] | Goto[T] | Label[T] | If[T] | Package[T]
Variable = tuple[str, str]
"""A name and a sort."""


@frozen
class Method(Generic[T]):
    name: str
    comment: str
    parameters: tuple[Variable, ...]
    results: tuple[Variable, ...]
    contract: tuple[Line[T], ...]
    variables: tuple[Variable, ...]
    body: tuple[Statement[T], ...]
    tag: T


def conjoin(assertions: Iterable[str]) -> str:
    return " && ".join(assertions)


def wand(left: Iterable[str], right: Iterable[str]) -> str:
    return f"{conjoin(left) or 'true'} --* {conjoin(right) or 'true'}"


def declare(variables: Iterable[Variable]) -> str:
    return ", ".join(f"{name}: {sort}" for name, sort in variables)


def call(name: str, arguments: Iterable[str]) -> str:
    return f"{name}({', '.join(arguments)})"


def comment(text: str) -> str:
    """Any text as one comment line. Nothing in it can end the comment or the line."""
    return "// " + "".join(c if c.isprintable() else " " for c in text).rstrip()

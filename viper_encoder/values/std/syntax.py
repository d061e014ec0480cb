"""Parses the contracts by `contracts.lark`. A file's tree is kept in the user's cache."""

from __future__ import annotations

import marshal
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import Any

import lark

from pcg.errors import InputError
from pcg.rustc.syntax.tables import kept, load_grammar

Node = tuple[Any, ...]
"""A rule's name and its children, or a terminal's name, its text and its line."""


class ContractError(InputError):
    """A mistake in a file of contracts."""

    def __init__(self, file: str, line: int, mistake: str) -> None:
        super().__init__(f"{file}:{line}: {mistake}. See silver_templates/std/README.md.")

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        return InputError, self.args


class MistakeError(Exception):
    """One whose file is not known yet."""

    def __init__(self, token: Node, mistake: str) -> None:
        self.line, self.mistake = token[2], f"`{token[1]}` {mistake}"


@contextmanager
def within(file: str, first_line: int = 1) -> Iterator[None]:
    """Places a mistake in the text that starts on that line."""
    try:
        yield
    except MistakeError as error:
        raise ContractError(file, first_line + error.line - 1, error.mistake) from error
    except lark.UnexpectedInput as error:
        found = str(getattr(error, "token", None) or getattr(error, "char", "")).strip()
        mistake = f"`{found.split()[0]}` is not expected here" if found else "this ends too soon"
        raise ContractError(file, first_line + error.line - 1, mistake) from error


def parse_file(name: str, text: str) -> tuple[Node, ...]:
    """Its items."""

    def parsed() -> bytes:
        with within(name, 0):
            return marshal.dumps(_node(_parser().parse(f"\n{text}", start="file"), -1)[1:])

    items: tuple[Node, ...] = marshal.loads(kept(_grammar() + text, parsed))
    return items


@cache
def parse_types(text: str) -> tuple[Node, ...]:
    return _node(_parser().parse(text, start="patterns"), 0)[1:]


def _node(tree: lark.Tree[lark.Token] | lark.Token, shift: int) -> Node:
    if isinstance(tree, lark.Token):
        return tree.type, str(tree), (tree.line or 1) + shift
    return (str(tree.data), *(_node(each, shift) for each in tree.children))


@cache
def _grammar() -> str:
    return files(__package__).joinpath("contracts.lark").read_text(encoding="utf-8")


@cache
def _parser() -> lark.Lark:
    return load_grammar(_grammar(), ["file", "patterns"], None)

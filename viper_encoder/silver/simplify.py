"""Removes the temporaries that only pass a value on: `_4 := x; _5 := _4 < 3; if (_5)`.

That spares the reader, and Silicon too, whose time for each statement grows with the number of
variables. No statement about permissions is touched.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import TypeVar

from attrs import evolve

from viper_encoder.silver import text_syntax as s
from viper_encoder.silver.text_printer import print_statements, walk

T = TypeVar("T")
_WORD = re.compile(r"[A-Za-z_$][\w$]*")
_ATOM = re.compile(r"[\w$]+")
_IMPURE = re.compile(r"[\w$]\(|\.")
"""A call, or a read of the heap."""


def inline_temporaries(
    body: Sequence[s.Statement[T]], parameters: Collection[str], temporaries: Collection[str]
) -> list[s.Statement[T]]:
    """No temporary may carry its value round the loop in which it is assigned."""
    assigned = Counter(name for statement in body for name in _assigned(statement))
    assigned.update(parameters)
    words = [_words(statement) for statement in body]
    uses = Counter(word for each in words for word in each)
    values: dict[str, str] = {}
    kept = []
    for position, statement in enumerate(body):
        if not values.keys().isdisjoint(words[position]):
            statement = _substituted(statement, values)
        match statement:
            case s.Assign((name,), value) if name in temporaries and assigned[name] == 1:
                is_atom, count = bool(_ATOM.fullmatch(value)), uses[name] - 1
                if (is_atom and assigned[value] <= 1) or (
                    not _IMPURE.search(value)
                    and (is_atom or count <= 1)
                    and _is_used_up(name, value, count, body, words, position + 1)
                ):
                    values[name] = value if is_atom else f"({value})"
                    continue
        kept.append(statement)
    return kept


def _is_used_up(
    name: str,
    value: str,
    count: int,
    body: Sequence[s.Statement[T]],
    words: Sequence[list[str]],
    start: int,
) -> bool:
    """Whether all uses come before any label, and before any part of the value changes."""
    parts = set(_WORD.findall(value))
    for position in range(start, len(body)):
        statement = body[position]
        if count == 0 or isinstance(statement, s.Label):
            break
        changes = not parts.isdisjoint(_assigned(statement))
        if changes and not isinstance(statement, s.Assign):
            break
        count -= words[position].count(name)
        if changes:
            break
    return count == 0


def _assigned(statement: s.Statement[T]) -> list[str]:
    return [
        name for each in walk([statement]) if isinstance(each, s.Assign) for name in each.targets
    ]


def _words(statement: s.Statement[T]) -> list[str]:
    lines = (text for text, _ in print_statements([statement], ""))
    return [word for text in lines if not text.startswith("//") for word in _WORD.findall(text)]


def _substituted(statement: s.Statement[T], values: Mapping[str, str]) -> s.Statement[T]:
    def text(old: str) -> str:
        if old in values and values[old].startswith("("):
            return values[old][1:-1]
        return _WORD.sub(lambda word: values.get(word[0], word[0]), old)

    def block(body: Sequence[s.Statement[T]]) -> tuple[s.Statement[T], ...]:
        return tuple(_substituted(each, values) for each in body)

    match statement:
        case s.Line(old):
            return evolve(statement, text=text(old))
        case s.Assign(_, old):
            return evolve(statement, value=text(old))
        case s.Label(_, _, invariants):
            return evolve(statement, invariants=tuple(map(text, invariants)))
        case s.If(condition, body):
            return evolve(statement, condition=text(condition), body=block(body))
        case s.Package(wand, body):
            return evolve(statement, wand=text(wand), body=block(body))
    return statement

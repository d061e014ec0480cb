"""Guesses at statements that may break a function. No graph is consulted: rustc sorts them out."""

from __future__ import annotations

import random
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from pathlib import Path

from attrs import frozen

from pcg.errors import UnsupportedError
from pcg.mir.body import Body
from pcg.mir.places import Deref, Field, Place
from pcg.mir.types import Kind
from pcg.rustc.crate import Function, dump_of
from tests.judges.loans.scopes import loans_of


class Edit(Enum):
    WRITE = "a write"
    BORROW = "a mutable borrow"
    ESCAPE = "a reference tied to a new local"
    MOVE = "a move"
    STATIC = "a borrow passed as `'static`"


_TEMPLATES = {
    Edit.WRITE: "{ fn any_<T>() -> T { loop {} } PLACE = any_(); }",
    Edit.BORROW: "{ let _lent = &mut PLACE; }",
    Edit.ESCAPE: (
        "let brief_ = 0u8; let PLACE = { fn tie_<'t, T: ?Sized>(kept: &'t MUT T, _: &'t u8) "
        "-> &'t MUT T { kept } tie_(PLACE, &brief_) };"
    ),
    Edit.MOVE: "{ let _moved = PLACE; }",
    Edit.STATIC: "{ fn keep_<T: ?Sized>(_: &'static T) {} keep_(&PLACE); }",
}


@frozen
class Mutant:
    function: str
    file: str
    """Relative to the crate's folder."""
    lines: tuple[int, int]
    """The first and the last of the function."""
    edit: Edit
    line: int
    text: str
    """Goes at the start of the line, so that no line number changes."""


@frozen
class _Victim:
    text: str
    place: Place
    first_line: int


@frozen
class Subject:
    """A function with its closures."""

    name: str
    file: str
    lines: tuple[int, int]
    gaps: tuple[int, ...]
    """The lines that seem to start a statement."""
    victims: tuple[_Victim, ...]
    lent: tuple[tuple[_Victim, int], ...]
    """Each place with each of those lines at which rustc has a loan of it in scope."""

    def guess(self, edit: Edit, chance: random.Random) -> Mutant | None:
        choices = [(v, line) for v in self.victims for line in self.gaps if line > v.first_line]
        if edit in (Edit.WRITE, Edit.BORROW):
            # These two compete for the same few functions, so the first passes half of them on.
            choices = list(self.lent) if edit is Edit.BORROW or chance.random() < 0.5 else []
        choices = [(victim, line) for victim, line in choices if _suits(edit, victim)]
        if not choices:
            return None
        victim, line = chance.choice(choices)
        text = _TEMPLATES[edit].replace("MUT ", "mut " * (victim.place.type.kind is Kind.MUT_REF))
        return Mutant(
            self.name, self.file, self.lines, edit, line, text.replace("PLACE", victim.text)
        )


def _suits(edit: Edit, victim: _Victim) -> bool:
    place = victim.place
    if edit is Edit.ESCAPE:
        return place.type.is_reference and victim.text != "self"
    if edit is Edit.MOVE:
        return place.type.kind not in (Kind.INTEGER, Kind.BOOL, Kind.SHARED_REF)
    return True


def owner(name: str) -> str:
    return name.partition("::{closure")[0]


def subjects_of(functions: Iterable[Function], root: Path, largest: int) -> Iterator[Subject]:
    """Leaves out what macros wrote, `const fn`, and functions of more than `largest` lines."""
    groups: defaultdict[str, list[Function]] = defaultdict(list)
    for function in functions:
        groups[owner(function.name)].append(function)
    ends: dict[Path, int] = {}
    texts: dict[Path, list[str]] = {}
    for name, group in sorted(groups.items(), key=lambda item: item[1][0].span.line):
        span = group[0].span
        file = Path(span.file).resolve()
        if group[0].name != name or not file.is_relative_to(root) or span.line <= ends.get(file, 0):
            continue
        ends[file] = span.end_line
        if file not in texts:
            texts[file] = file.read_text(encoding="utf-8").split("\n")
        own = texts[file][span.line - 1 : span.end_line]
        if len(own) > largest or "$" in "".join(own) or re.search(r"\bconst\b.*\bfn\b", own[0]):
            continue
        if gaps := tuple(span.line + offset for offset in _gaps(own)):
            try:
                bodies = {function: function.body() for function in group}
            except UnsupportedError:
                continue
            victims = {v.text: v for body in bodies.values() for v in _variables(body)}
            lent = (site for pair in bodies.items() for site in _lent(*pair) if site[1] in gaps)
            path, lines = str(file.relative_to(root)), (span.line, span.end_line)
            yield Subject(name, path, lines, gaps, (*victims.values(),), (*dict.fromkeys(lent),))


def _gaps(lines: Sequence[str]) -> Iterator[int]:
    """Published code is mostly as rustfmt left it, so the ends of the lines tell."""
    previous = ""
    for offset, line in enumerate(line.partition("//")[0].strip() for line in lines):
        if not line:
            continue
        has_keyword = re.match(r"(let|if|for|while|match|loop|return)\b(?!.*=>)", line)
        is_arm_or_field = re.search(r"=>|,$|^[|#}]|^\w+:\s", line) or "match " in previous
        if (
            previous.endswith(";")
            or (has_keyword and previous.endswith(("{", "}")))
            or (previous.endswith("{") and not is_arm_or_field)
        ):
            yield offset
        previous = line


def _variables(body: Body) -> Iterator[_Victim]:
    for local, variable in body.variables.items():
        if variable.name:
            yield _Victim(variable.name, body.place(local), variable.span.line)


def _lent(function: Function, body: Body) -> Iterator[tuple[_Victim, int]]:
    dump = dump_of(function)
    for loan in loans_of(body, dump.read_text("utf-8", "replace")) if dump else ():
        variable, issued = body.variables[loan.place.local], body.span_at(loan.issued)
        if variable.name and (text := _as_source(variable.name, loan.place)):
            lines = sorted({body.span_at(point).line for point in loan.scope})
            victim = _Victim(text, loan.place, variable.span.line)
            yield from ((victim, line) for line in lines if line > issued.end_line)


def _as_source(text: str, place: Place) -> str | None:
    for step in place.projections:
        match step:
            case Deref():
                text = f"(*{text})"
            case Field(name=name, variant=None):
                text = f"{text}.{name}"
            case _:
                return None
    return text

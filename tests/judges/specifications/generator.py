"""Writes a program around one *need*: a statement that goes wrong unless a number has its bounds.

The number comes by way of a few nested forms, which are chosen by type. Most programs slip at one
place on that way. The generator does not know which go wrong: only running them says so.
"""

from __future__ import annotations

from random import Random

from attrs import evolve, frozen

from tests.judges.specifications.clauses import TAUTOLOGIES, lies_in
from tests.judges.specifications.forms import calls, constants, numbers, wrapping, writes
from tests.judges.specifications.functions import Function
from tests.judges.specifications.library import items_named_in
from tests.judges.specifications.scope import Draft, Form, Scope
from tests.judges.specifications.text import Line, Text, assertion, attribute, fill, indented
from tests.judges.specifications.types import (
    MOST,
    Borrowed,
    Guarded,
    Number,
    Type,
    Wrapped,
    bounds,
    holding,
)

_SLIPPING = 0.6
_FORMS: tuple[tuple[float, Form], ...] = (
    (5, wrapping.make),
    (4, wrapping.take),
    (9, wrapping.field),
    (2, wrapping.route),
    (3, wrapping.borrow),
    (2, wrapping.view),
    (1.5, wrapping.constructor),
    (0.5, wrapping.branch),
    (1.5, numbers.arithmetic),
    (0.7, numbers.tested),
    (0.7, numbers.converted),
    (0.7, numbers.counted),
    (1, numbers.formula),
    (0.5, numbers.bumped),
    (1.2, numbers.lemma),
    (0.8, numbers.expanded),
    (1.2, constants.constant),
    (2.5, constants.twins),
    (3, calls.call),
    (1, calls.passed),
    (1.5, calls.disguised),
    (1, calls.implemented),
    (2, calls.closure),
    (3, writes.written),
    (3, writes.rewritten),
)
# Each panics just if `@x` is less than `@k`, or in the second list more. `@m` is `255 - @k`.
_NEEDS_AT_LEAST = (
    "let _ = @x - @k;",
    "let _ = 100 / (@x / @k);",
    "assert!(@x >= @k);",
    "@x.checked_sub(@k).unwrap();",
    "(0..9).step_by((@x / @k) as usize);",
    "[0u8; 4].chunks((@x / @k) as usize);",
    "(@x / @k).ilog2();",
)
_NEEDS_AT_MOST = (
    "let _ = @x + @m;",
    "let _ = [0u8; @k + 1][@x as usize];",
    "if @x > @k { unreachable!() }",
    "[0u8; @k].split_at(@x as usize);",
    "vec![0u8; @k].insert(@x as usize, 0);",
    'let _ = format!("{:1$}", "", 65535 - @k + @x as usize);',
    "(0..=(u64::MAX - @k - 1).saturating_add(@x as u64)).count();",
    "vec![(); (usize::MAX - @k - 1).saturating_add(@x as usize)].push(());",
    "let _: Vec<u16> = (0..if @x > @k { u64::MAX } else { 3 }).map(|_| 0).collect();",
    "char::from_digit(0, 36u32.saturating_add((@x as u32).saturating_sub(@k)));",
)


@frozen
class Program:
    name: str
    """That of the module which is its text."""
    specified: str
    checked: str
    """It also has `drive`, which calls the public functions once, as their contracts allow."""


def generate(seed: int, number: int) -> Program:
    draft, lines = _write(seed, number, None)
    # All is the same up to the slip, so each chance that was counted comes again.
    if draft.chances and (rng := Random(f"{seed} {number} slip")).random() < _SLIPPING:
        draft, lines = _write(seed, number, rng.randrange(draft.chances))
    name = f"program{number}"
    heading = f"// Seed {seed}. Forms: {', '.join(dict.fromkeys(draft.used))}."
    uses = Text("use prusti_contracts::*;", "")
    printed = list(indented([f"pub mod {name} {{", heading, uses, *lines, "}"]))
    specified = "".join(f"{line.specified}\n" for line in printed)
    return Program(name, specified, "".join(f"{line.checked}\n" for line in printed))


def _write(seed: int, number: int, slip: int | None) -> tuple[Draft, list[Line]]:
    rng = Random(f"{seed} {number}")
    draft = Draft(number, rng, _FORMS, rng.choice([1, 2, 2, 3, 3, 4]), slip)
    entry = evolve(_entry(Scope(draft).body()), name="run", prefix="pub ").with_contract(rng)
    if rng.random() < 0.06:
        entry = evolve(entry, requires=(*entry.requires, rng.choice(TAUTOLOGIES)))
    structs = [line for each in draft.guarded for line in _struct(draft, each)]
    lines = [*structs, *draft.items, *entry.lines()]
    arguments = ", ".join(_input(each.kind) for each in entry.parameters)
    driver = Text("", f"pub fn drive(inputs: &mut crate::Inputs) {{ run({arguments}); }}")
    return draft, [*items_named_in(lines), *lines, driver]


def _entry(body: Scope) -> Function:
    rng, limit = body.rng, body.rng.choice([1, 1, 2, 7, 100, 200, MOST - 1])
    is_least = body.chance(0.4)
    wanted = Number(limit, MOST) if is_least else Number(0, limit)
    if body.chance(0.2):  # The need is a clause, or an invariant of the result.
        wanted = rng.choice([wanted, Number(limit // 2, limit)])
        if body.chance(0.6):
            result = body.guarded(wanted) if body.chance(0.5) else wanted
            return body.function(result, body.value(result))
        body.add(assertion(lies_in(rng, wanted, body.variable(wanted))))
        return body.function("()")
    name = body.variable(wanted)
    needs = _NEEDS_AT_LEAST if is_least else _NEEDS_AT_MOST
    # The first three are the language's own, and the others are std's.
    need = rng.choice(needs[:3] if body.chance(0.75) else needs[3:])
    if need == needs[0] and body.chance(0.5):
        numbers.remark(
            body, f"(@a - {limit})" if is_least else f"(@a + {MOST - limit})", {"a": name}
        )
    body.add(fill(need, x=name, k=limit, m=MOST - limit))
    if body.chance(0.15):
        body.add(numbers.STOP)
    return body.function("()")


def _struct(draft: Draft, kind: Guarded) -> list[Line]:
    invariant = lies_in(draft.rng, kind.bounds, f"self.{kind.field}").specified
    fields = "(u8);" if kind.field == "0" else f" {{ {kind.field}: u8 }}"
    derives = ["#[derive(Clone, Copy)]"] * (kind in draft.copied)
    return [attribute(f"invariant({invariant})"), *derives, f"pub struct {kind.name}{fields}"]


def _input(kind: Type) -> str:
    if isinstance(kind, Borrowed):
        return ("&mut " if kind.is_mutable else "&") + _input(kind.inner)
    full = holding(kind, f"inputs.number({bounds(kind).low}, {bounds(kind).high})")
    if isinstance(kind, Wrapped) and kind.wrapper.empty:
        return f"(if inputs.number(0, 4) == 2 {{ {kind.wrapper.empty} }} else {{ {full} }})"
    return full

"""Mutants of the proof: one step removed, or `assert false` added."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from attrs import evolve

from tests.judges.mutation.subjects import Subject
from tests.judges.mutation.trial import Mutant
from viper_encoder import silver as v
from viper_encoder.pipeline.smoke import probe
from viper_encoder.silver.trees import walk
from viper_encoder.silver.unit import Point

_STEPS = {v.Fold: "fold", v.Unfold: "unfold", v.Apply: "apply", v.Package: "package"}
_SHOWN = 110


def removals(subjects: Sequence[Subject], size: int, seed: int) -> list[Mutant]:
    """A uniform sample of all steps, so that the share which matters is that of the whole."""
    return _sample([mutant for each in subjects for mutant in _removals(each)], size, seed)


def smoke_probes(subjects: Sequence[Subject], size: int, seed: int) -> list[Mutant]:
    probes = [
        Mutant("assert false", _where(each, point), probe(each.proof.unit, point))
        for each in subjects
        for point in each.proof.smoke_points
    ]
    return _sample(probes, size, seed)


def _sample(mutants: list[Mutant], size: int, seed: int) -> list[Mutant]:
    chosen = Random(seed).sample(range(len(mutants)), min(size, len(mutants)))
    return [mutants[index] for index in sorted(chosen)]


def _where(subject: Subject, point: Point) -> str:
    origin = subject.proof.origin(point.method, subject.proof.line_of(point))
    return f"{subject.name}, line {origin.span.line}, {origin.location or 'contract'}"


def _removals(subject: Subject) -> Iterator[Mutant]:
    unit = evolve(subject.proof.unit, expected_to_hold=False)
    inside = 0
    for point, statement in unit.statements():
        suffix = " in a package" if inside else ""
        if inside:
            inside -= 1
        elif isinstance(statement, v.Package):
            inside = len(list(walk(statement.body)))
        if (kind := _STEPS.get(type(statement))) and not _repeats_its_wand(statement):
            line = subject.proof.listings[point.method].lines[subject.proof.line_of(point)]
            description = f"{_where(subject, point)}: {line.code.strip()[:_SHOWN]}"
            yield Mutant(kind + suffix, description, unit.replaced(point, lambda _: []))


def _repeats_its_wand(statement: v.Statement) -> bool:
    """`package A --* B { apply A --* B }` changes nothing, so a proof without it is no mutant."""
    return isinstance(statement, v.Package) and statement.body == (v.Apply(statement.wand),)

"""Mutants of the proof: one step removed, or `assert false` added."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from random import Random

from attrs import evolve

from benchmarks.mutation.subjects import Subject
from benchmarks.mutation.trial import Mutant
from viper_encoder.pipeline.smoke import probe

_STEP = re.compile(r"( +)(fold|unfold|apply|package) ")
_SHOWN = 110


def removals(subjects: Sequence[Subject], size: int, seed: int) -> list[Mutant]:
    """A uniform sample of all steps, so that the share which matters is that of the whole."""
    return _sample([mutant for each in subjects for mutant in _removals(each)], size, seed)


def smoke_probes(subjects: Sequence[Subject], size: int, seed: int) -> list[Mutant]:
    """They have no `point`, since a probe cannot excuse itself."""
    probes = [
        Mutant("assert false", _where(each, *point), probe(each.proof.unit, *point))
        for each in subjects
        for point in each.proof.smoke_points
    ]
    return _sample(probes, size, seed)


def _sample(mutants: list[Mutant], size: int, seed: int) -> list[Mutant]:
    chosen = Random(seed).sample(range(len(mutants)), min(size, len(mutants)))
    return [mutants[index] for index in sorted(chosen)]


def _where(subject: Subject, method: int, line: int) -> str:
    origin = subject.proof.origins[method][line]
    return f"{subject.name}, line {origin.span.line}, {origin.location or 'contract'}"


def _removals(subject: Subject) -> Iterator[Mutant]:
    unit = subject.proof.unit
    for number, method in enumerate(unit.methods):
        lines = method.text.split("\n")
        outermost = range(0)
        for start, line in enumerate(lines):
            if not (step := _STEP.match(line)):
                continue
            end = lines.index(f"{step[1]}}}", start) + 1 if line.endswith("{") else start + 1
            kind = f"{step[2]} in a package" if start in outermost else step[2]
            if start not in outermost:
                outermost = range(start, end)
            shorter = evolve(method, text="\n".join([*lines[:start], *lines[end:]]))
            methods = (*unit.methods[:number], shorter, *unit.methods[number + 1 :])
            description = f"{_where(subject, number, start)}: {line.strip()[:_SHOWN]}"
            yield Mutant(
                kind,
                description,
                evolve(unit, methods=methods, expected_to_hold=False),
                (number, outermost.start),
            )

"""The functions to mutate."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from attrs import frozen

from pcg.analysis.engine import Analysis, analyse
from pcg.rustc import load
from viper_encoder.encode.function import encode_function
from viper_encoder.encode.proof import Proof
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.silicon import Verdict, Verifier
from viper_encoder.silver.unit import Unit


@frozen(eq=False)
class Subject:
    name: str
    analysis: Analysis
    proof: Proof


def load_subjects(files: Iterable[Path], largest: int) -> list[Subject]:
    """The functions of at most `largest` MIR statements."""
    subjects, source = [], source_reader()
    for file in files:
        with load(file) as crate:
            bodies = [function.body() for function in crate.functions]
        for body in bodies:
            if sum(len(block.statements) for block in body.blocks.values()) <= largest:
                analysis = analyse(body)
                proof = encode_function(analysis, source)
                subjects.append(Subject(f"{file.stem}::{body.name}", analysis, proof))
    return subjects


def verdicts(units: Iterable[Unit], verifier: Verifier) -> list[Verdict]:
    """In the order of the units."""
    found = dict(verifier.verify(units))
    return [found[index] for index in range(len(found))]

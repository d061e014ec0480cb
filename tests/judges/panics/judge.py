"""Compares the value proof's verdicts on generated functions with what the functions do."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from attrs import frozen

from pcg.rustc import Function, Options, load
from tests.judges.panics.generator import PRELUDE, Generated
from tests.judges.panics.running import run_calls, search_panics
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.pipeline.values import conclude_values, prove_values
from viper_encoder.report.rows import PROVED, Row
from viper_encoder.silicon import Verifier
from viper_encoder.silver.unit import Unit
from viper_encoder.values.goal import Goal, Level
from viper_encoder.values.proof import ValueProof


@frozen
class Outcome:
    function: Generated
    rows: tuple[Row, ...]
    """Its own, and those of its closures."""
    panics: frozenset[int]
    """The lines at which it was seen to panic, for any input."""
    calls: tuple[tuple[str, int, int | None], ...]
    """Each counterexample, with the line of its failure and that at which it panicked."""

    @property
    def is_proved(self) -> bool:
        return all(row.status in PROVED for row in self.rows)

    @property
    def faults(self) -> list[str]:
        failed = {each.span.line for row in self.rows for each in row.diagnostics}
        found = [
            f"it is {r.status}: {r.reason}"
            for r in self.rows
            if r.status not in (*PROVED, "failed")
        ]
        found += [f"it panics at line {n}, where nothing failed" for n in self.panics - failed if n]
        found += ["it panics, and was proved"] * (bool(self.panics) and self.is_proved)
        wrong = (call for call, line, seen in self.calls if seen not in (line, 0))
        return found + [f"`{call}` does not panic at its failure" for call in wrong]


def judge(generated: Sequence[Generated], verifier: Verifier) -> list[Outcome]:
    source = PRELUDE + "".join(each.text for each in generated)
    with tempfile.TemporaryDirectory(prefix="pcg-viper-") as folder:
        path = Path(folder, "generated.rs")
        path.write_text(source, encoding="utf-8")
        with load(path, Options(values=True)) as crate:
            rows = value_rows(crate.functions, verifier, Goal(Level.ALL))
    seen = search_panics(source, [each.name for each in generated])
    examples = [
        (row.name, failure.counterexample.call, failure.span.line)
        for row in rows
        for failure in row.diagnostics
        if failure.counterexample and failure.counterexample.call
    ]
    ends = run_calls(source, [call for _, call, _ in examples])
    outcomes = []
    for each in generated:
        calls = [
            (c, n, end)
            for (name, c, n), end in zip(examples, ends, strict=True)
            if name == each.name
        ]
        own = tuple(row for row in rows if row.name.partition("::")[0] == each.name)
        panics = seen.get(each.name, set()) | {end for *_, end in calls if end is not None}
        outcomes.append(Outcome(each, own, frozenset(panics), tuple(calls)))
    return outcomes


def value_rows(functions: Sequence[Function], verifier: Verifier, goal: Goal) -> list[Row]:
    """The verdicts of the value proofs alone. A core proof could only add failures to them."""
    source = source_reader()
    proofs: list[ValueProof] = []
    asked: list[int] = []

    def units() -> Iterator[Unit]:
        for function in functions:
            proofs.append(values := prove_values(function, function.body(), source, goal))
            if values.proof:
                asked.append(len(proofs) - 1)
                yield values.proof.unit

    verdicts = {asked[number]: [verdict] for number, verdict in verifier.verify(units())}
    return [
        conclude_values(
            Row(each.name, "verified", "silicon", each.span), proofs[at], verdicts.get(at, [])
        )
        for at, each in enumerate(functions)
    ]

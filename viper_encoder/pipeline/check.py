"""Streams proofs into Silicon, and reads each verdict back in terms of the Rust source."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing

from attrs import define, evolve

from pcg.mir.body import Body
from pcg.rustc import Function
from viper_encoder.encode.proof import Proof
from viper_encoder.pipeline.files import file_name
from viper_encoder.pipeline.parallel import translate_all
from viper_encoder.pipeline.reads import Reads
from viper_encoder.pipeline.smoke import probe
from viper_encoder.pipeline.translate import Translation
from viper_encoder.pipeline.unchanged import KnownRows
from viper_encoder.pipeline.values import conclude_values
from viper_encoder.report.rows import Diagnostic, Row, SilverLine
from viper_encoder.silicon import Failure, Verdict, Verifier
from viper_encoder.silver.link import Position, link
from viper_encoder.silver.unit import Unit
from viper_encoder.values.goal import MEMORY_SAFETY, Goal

_SMOKE = "`false` can be proved here, so this point is unreachable or the proof is vacuous"
# They need a call of Silicon with other options, so they are not spread over all batches.
_VALUE_PROOFS_AT_ONCE = 60


def verify(
    functions: Sequence[Function | Body],
    verifier: Verifier,
    *,
    smoke: bool = False,
    goal: Goal = MEMORY_SAFETY,
) -> list[Row]:
    """One row for each function, in the same order."""
    rows = dict(verify_stream(functions, verifier, smoke=smoke, goal=goal))
    return [rows[index] for index in range(len(functions))]


@define
class _Awaited:
    index: int
    translation: Translation
    core: int
    """How many of its units are the core proof and its smoke probes. The value proof's follow."""
    verdicts: list[Verdict | None]

    def row(self) -> Row:
        row, proof, values = self.translation.row, self.translation.proof, self.translation.values
        assert proof
        own, *rest = filter(None, self.verdicts)
        row = conclude(row, proof, own, rest[: self.core - 1])
        return conclude_values(row, values, rest[self.core - 1 :]) if values else row

    def reads(self) -> Reads | None:
        """None if a part has no verdict, since another run may report more."""
        is_settled = all(each and each.status in ("verified", "failed") for each in self.verdicts)
        return self.translation.reads if is_settled else None


def verify_stream(
    functions: Sequence[Function | Body],
    verifier: Verifier,
    *,
    smoke: bool = False,
    goal: Goal = MEMORY_SAFETY,
) -> Generator[tuple[int, Row]]:
    """Each row with its function's index, as soon as it is known."""
    goal, settings = evolve(goal, smoke=smoke), verifier.settings
    known = KnownRows(verifier.cache, goal)
    pending = []
    for index, function in enumerate(functions):
        if row := known.recall(function):
            yield index, row
        else:
            pending.append(index)
    rest = [functions[index] for index in pending]
    with (
        translate_all(rest, settings.jobs, settings.timeout, goal) as translations,
        closing(_conclusions(translations, verifier, smoke=smoke)) as conclusions,
    ):
        for position, row, reads in conclusions:
            known.remember(rest[position], row, reads)
            yield pending[position], row


def verify_translations(
    translations: Iterable[tuple[int, Translation]], verifier: Verifier, *, smoke: bool = False
) -> Iterator[tuple[int, Row]]:
    for index, row, _ in _conclusions(translations, verifier, smoke=smoke):
        yield index, row


def _conclusions(
    translations: Iterable[tuple[int, Translation]], verifier: Verifier, *, smoke: bool
) -> Generator[tuple[int, Row, Reads | None]]:
    awaited: list[tuple[_Awaited, int] | None] = []
    without_proof: list[tuple[int, Row, Reads | None]] = []

    def with_probes(proof: Proof | None) -> list[Unit]:
        points = proof.smoke_points if proof and smoke else ()
        return [proof.unit, *(probe(proof.unit, point) for point in points)] if proof else []

    def placed_units() -> Iterator[tuple[_Awaited, int, Unit]]:
        held: list[tuple[_Awaited, int, Unit]] = []
        for index, translation in translations:
            if not (core := with_probes(translation.proof)):
                without_proof.append((index, translation.row, translation.reads))
                continue
            own = core + with_probes(translation.values.proof if translation.values else None)
            entry = _Awaited(index, translation, len(core), [None] * len(own))
            placed = [(entry, at, unit) for at, unit in enumerate(own)]
            yield from placed[: len(core)]
            held += placed[len(core) :]
            if len(held) >= _VALUE_PROOFS_AT_ONCE:
                yield from held
                held.clear()
        yield from held

    def units() -> Iterator[Unit]:
        for entry, at, unit in placed_units():
            awaited.append((entry, at))
            yield unit

    for number, verdict in verifier.verify(units()):
        place, awaited[number] = awaited[number], None
        assert place
        entry, at = place
        entry.verdicts[at] = verdict
        if None not in entry.verdicts:
            yield entry.index, entry.row(), entry.reads()
        while without_proof:
            yield without_proof.pop()
    yield from without_proof


def conclude(row: Row, proof: Proof, verdict: Verdict, probes: Sequence[Verdict] = ()) -> Row:
    """`probes` are the verdicts at the proof's smoke points, if those were tried."""
    verdicts = (verdict, *probes)
    seconds = row.seconds + sum(each.seconds for each in verdicts if not each.cached)
    row = evolve(row, stage="silicon", seconds=seconds, cached=all(v.cached for v in verdicts))
    if verdict.status == "failed":
        return _failed(row, proof, verdict.failures)
    if verdict.status != "verified":
        return evolve(row, status=verdict.status, reason=verdict.reason)
    if fault := proof.fault:
        found = (Diagnostic(fault.failure, fault.span, "fault", fault.notes),)
        row = evolve(row, status="failed", stage="analysis", diagnostics=found)
        return evolve(row, reason=fault.failure, span=fault.span)

    tried = list(zip(proof.smoke_points, probes, strict=False))
    if smoking := [point for point, each in tried if each.status == "verified"]:
        failures = [Failure(point.method, proof.line_of(point), "smoke", "") for point in smoking]
        return _failed(row, proof, failures)
    for each in probes:
        if each.status != "failed":
            return evolve(row, status=each.status, reason=f"smoke check: {each.reason}")
    return evolve(row, status="conditional" if row.assumptions else "verified")


def _failed(row: Row, proof: Proof, failures: Sequence[Failure]) -> Row:
    program = link([proof.unit])
    lines = program.text.split("\n")
    diagnostics: dict[object, Diagnostic] = {}
    for failure in failures:
        origin = proof.origin(failure.method, failure.line)
        if proof.fault and not origin.is_fault:  # Silicon came upon a consequence of it first.
            origin = proof.fault
        number = program.line(Position(0, failure.method, failure.line))
        silver = SilverLine(file_name(row.name), number, lines[number - 1].strip())
        message, notes = (_SMOKE, ()) if failure.id == "smoke" else (origin.failure, origin.notes)
        diagnostic = Diagnostic(
            message or failure.message, origin.span, failure.id, notes, failure.message, silver
        )
        diagnostics.setdefault((message, origin.span), diagnostic)
    first, *_ = found = tuple(diagnostics.values())
    return evolve(row, status="failed", reason=first.message, span=first.span, diagnostics=found)

"""Streams proofs into Silicon, and reads each verdict back in terms of the Rust source."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing

from attrs import Factory, define, evolve

from pcg.mir.body import Body
from pcg.rustc import Function
from viper_encoder.encode.proof import Proof
from viper_encoder.pipeline.files import file_name
from viper_encoder.pipeline.parallel import translate_all
from viper_encoder.pipeline.smoke import probe
from viper_encoder.pipeline.unchanged import ProvedFunctions
from viper_encoder.report.rows import Diagnostic, Row, SilverLine
from viper_encoder.silicon import Failure, Verdict, Verifier
from viper_encoder.silver.link import Position, link
from viper_encoder.silver.unit import Unit

_SMOKE = "`false` can be proved here, so this point is unreachable or the proof is vacuous"


def verify(
    functions: Sequence[Function | Body], verifier: Verifier, *, smoke: bool = False
) -> list[Row]:
    """One row for each function, in the same order."""
    rows = dict(verify_stream(functions, verifier, smoke=smoke))
    return [rows[index] for index in range(len(functions))]


@define
class _Awaited:
    index: int
    row: Row
    proof: Proof
    first: int
    """The number of its own unit in the stream. Its smoke probes follow."""
    count: int
    verdicts: dict[int, Verdict] = Factory(dict)


def verify_stream(
    functions: Sequence[Function | Body], verifier: Verifier, *, smoke: bool = False
) -> Generator[tuple[int, Row]]:
    """Each row with its function's index, as soon as it is known."""
    proved = ProvedFunctions(verifier.cache, f"memory, smoke: {smoke}")
    pending = []
    for index, function in enumerate(functions):
        if row := proved.recall(index, function):
            yield index, row
        else:
            pending.append(index)
    with closing(_prove([functions[index] for index in pending], verifier, smoke)) as rows:
        for position, row in rows:
            proved.remember(pending[position], row)
            yield pending[position], row


def _prove(
    functions: Sequence[Function | Body], verifier: Verifier, smoke: bool
) -> Generator[tuple[int, Row]]:
    settings = verifier.settings
    awaited: dict[int, _Awaited] = {}
    without_proof: list[tuple[int, Row]] = []

    def units() -> Iterator[Unit]:
        number = 0
        for index, translation in translations:
            if (proof := translation.proof) is None:
                without_proof.append((index, translation.row))
                continue
            points = proof.smoke_points if smoke else ()
            entry = _Awaited(index, translation.row, proof, number, 1 + len(points))
            awaited.update(dict.fromkeys(range(number, number + entry.count), entry))
            number += entry.count
            yield proof.unit
            yield from (probe(proof.unit, point) for point in points)

    with translate_all(functions, settings.jobs, settings.timeout) as translations:
        for number, verdict in verifier.verify(units()):
            entry = awaited.pop(number)
            entry.verdicts[number] = verdict
            if len(entry.verdicts) == entry.count:
                own, *probes = (entry.verdicts[entry.first + i] for i in range(entry.count))
                yield entry.index, conclude(entry.row, entry.proof, own, probes)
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

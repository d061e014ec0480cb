"""The value proof's way through the pipeline: from a function, and back from Silicon's verdict."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import chain

from attrs import evolve

from pcg.mir.body import Body
from pcg.rustc import Function
from pcg.specs.crates import specifications_of
from viper_encoder.pipeline.files import values_file_name
from viper_encoder.pipeline.reads import Recorder
from viper_encoder.report.rows import PROVED, Diagnostic, Row, SilverLine, Tally
from viper_encoder.report.snippet import Source
from viper_encoder.silicon import Failure, Verdict
from viper_encoder.silver.link import Position, link
from viper_encoder.values.goal import CheckKind, Goal
from viper_encoder.values.proof import Counterexample, ValueOrigin, ValueProof
from viper_encoder.values.trace.checks import Check, is_inferred

_VACUOUS = "`false` can be proved here, so this point is unreachable or the value proof is vacuous"
_UNFOUNDED = "it rests on an inferred invariant or bound that Silicon could not prove"


def prove_values(
    function: Function | Body,
    body: Body,
    source: Source,
    goal: Goal,
    recorder: Recorder | None = None,
) -> ValueProof:
    """All that the proof learns of the crate must pass through `recorder`, for the cache's sake."""
    from viper_encoder.values.function import encode_values  # The core proof can do without it.
    from viper_encoder.values.subject import ProofSubject

    if isinstance(function, Body):
        return encode_values(ProofSubject(body, lambda _: None, source), goal)
    recorder = recorder or Recorder()
    sibling, catalogue = partial(recorder.sibling, function), specifications_of(function, recorder)
    return encode_values(ProofSubject(recorder.body(body), sibling, source, catalogue), goal)


def conclude_values(row: Row, values: ValueProof, verdicts: Sequence[Verdict]) -> Row:
    """`row` has the core proof's verdict. `verdicts` are that of the value proof, if it has any
    Silver, and then those of its smoke probes."""
    assumptions = tuple(dict.fromkeys([*row.assumptions, *values.assumptions]))
    seconds = row.seconds + sum(each.seconds for each in verdicts if not each.cached)
    cached = row.cached and all(each.cached for each in verdicts)
    row = evolve(row, assumptions=assumptions, seconds=seconds, cached=cached)
    row = evolve(row, checks=_tally(values.checks, values.checks))
    if row.status not in PROVED:
        return row  # The value proof rests on the core proof.
    if verdicts and verdicts[0].status not in ("verified", "failed"):
        return evolve(row, status=verdicts[0].status, reason=f"value proof: {verdicts[0].reason}")
    failed = _failures(row, values, verdicts[0].failures) if verdicts else {}
    for check in (each for each in values.checks if each.must_fail):
        if failed.pop(check, None) is None:
            failed[check] = Diagnostic(check.certain, check.span, "refute", kind=check.kind.value)
    row = evolve(row, checks=_tally(values.checks, [each for each in failed if each]))
    found = tuple(failed.values()) or _smoke(row, values, verdicts[1:])
    if found:
        return evolve(
            row, status="failed", reason=found[0].message, span=found[0].span, diagnostics=found
        )
    for each in verdicts[1:]:
        if each.status != "failed":
            return evolve(row, status=each.status, reason=f"smoke check: {each.reason}")
    return evolve(row, status="conditional" if assumptions else "verified")


def _tally(checks: Sequence[Check], failed: Sequence[Check]) -> tuple[Tally, ...]:
    unproved = set(failed)
    groups = ((kind, [each for each in checks if each.kind is kind]) for kind in CheckKind)
    return tuple(
        Tally(kind.value, sum(each not in unproved for each in own), len(own))
        for kind, own in groups
        if own
    )


def _failures(
    row: Row, values: ValueProof, failures: Sequence[Failure]
) -> dict[Check | None, Diagnostic]:
    """One for each check, in the order of the source. None stands for a line that is no check's."""
    if not (failures and (proof := values.proof)):
        return {}
    quote = _Quoter(row, values)
    found: dict[Check | None, Diagnostic] = {}
    for failure in failures:
        origin = proof.origin(failure.method, failure.line)
        check = origin.check if isinstance(origin, ValueOrigin) else None
        message = origin.failure or failure.message
        plain = Diagnostic(message, origin.span, failure.id, (), failure.message, quote(failure))
        if check is None:
            found.setdefault(None, evolve(plain, kind=CheckKind.ASSERTION.value))
        elif not is_inferred(check):
            example = values.counterexamples.get(check)
            found.setdefault(check, _of_check(plain, check, example, values.advice.get(check, "")))
        else:
            # Silicon goes on as if it held, so its later proofs mean nothing.
            first, *rest = (each.lines for each in proof.listings[failure.method :])
            lines = chain(first[failure.line :], *rest)
            later = (line.origin.check for line in lines if isinstance(line.origin, ValueOrigin))
            unfounded = [each for each in later if each in values.checks] or [check]
            for each in filter(None, unfounded):
                found.setdefault(
                    each, _of_check(plain, each, values.counterexamples.get(each), _UNFOUNDED)
                )
    return dict(sorted(found.items(), key=lambda item: (item[1].span.line, item[1].span.column)))


def _of_check(
    plain: Diagnostic, check: Check, example: Counterexample | None, advice: str
) -> Diagnostic:
    message = check.certain if example and example.call else check.possible
    if example and example.arguments:
        message += " for " + ", ".join(f"`{name} = {text}`" for name, text in example.arguments)
    return evolve(
        plain,
        message=message,
        span=check.span,
        notes=check.notes,
        kind=check.kind.value,
        counterexample=example,
        advice="" if example and example.call else advice,
    )


def _smoke(row: Row, values: ValueProof, probes: Sequence[Verdict]) -> tuple[Diagnostic, ...]:
    if not (probes and (proof := values.proof)):
        return ()
    quote, pairs = _Quoter(row, values), zip(proof.smoke_points, probes, strict=True)
    points = (point for point, verdict in pairs if verdict.status == "verified")
    failures = [Failure(point.method, proof.line_of(point), "smoke", "") for point in points]
    return tuple(
        Diagnostic(
            _VACUOUS,
            proof.origin(each.method, each.line).span,
            each.id,
            silver=quote(each),
            kind=CheckKind.ASSERTION.value,
        )
        for each in failures
    )


class _Quoter:
    """Finds a failure's line in the file that `encode -o` writes."""

    def __init__(self, row: Row, values: ValueProof) -> None:
        assert values.proof
        self._file = values_file_name(row.name)
        self._program = link([values.proof.unit])
        self._lines = self._program.text.split("\n")

    def __call__(self, failure: Failure) -> SilverLine:
        number = self._program.line(Position(0, failure.method, failure.line))
        return SilverLine(self._file, number, self._lines[number - 1].strip())

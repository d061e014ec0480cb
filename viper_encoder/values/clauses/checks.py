"""The check that each kind of clause becomes, and the words for it."""

from __future__ import annotations

from pcg.mir.body import Span
from pcg.specs.contracts import Clause, Marker
from viper_encoder.encode.proof import Note
from viper_encoder.values.goal import CheckKind
from viper_encoder.values.trace.checks import Check
from viper_encoder.values.trace.steps import CodePosition

_KINDS = {
    Marker.REQUIRES: CheckKind.PRECONDITION,
    Marker.ENSURES: CheckKind.POSTCONDITION,
    Marker.PLEDGE: CheckKind.PLEDGE,
    Marker.BODY_INVARIANT: CheckKind.INVARIANT,
    Marker.ASSERT: CheckKind.ASSERTION,
    Marker.REFUTE: CheckKind.ASSERTION,
    Marker.ASSUME: CheckKind.ASSERTION,
    Marker.TERMINATES: CheckKind.ASSERTION,
}
_FALLS = ("does not fall", "might not fall")


def _worded(kind: CheckKind, subject: str, span: Span, rest: str = "", *notes: Note) -> Check:
    words = (f"{subject} does not hold{rest}", f"{subject} might not hold{rest}")
    return Check(kind, span, *words, notes=notes)


def of_clause(clause: Clause, function: Span) -> Check:
    """A clause that the function itself has to make true."""
    kind = _KINDS[clause.marker]
    if clause.is_implicit:
        return of_invariant("of the result", CodePosition(first_line(function)))
    if clause.is_inherited:
        note = Note("in this impl", first_line(function))
        return _worded(kind, f"this {kind.value} of the trait", clause.span, "", note)
    return _worded(kind, f"this {kind.value}", clause.span)


def of_definedness(clause: Clause) -> Check:
    cause = (
        "an index is out of bounds, a divisor is zero, or a pure function lacks its precondition"
    )
    words = (f"this clause is not defined: {cause}", f"this clause might not be defined: {cause}")
    return Check(_KINDS[clause.marker], clause.span, *words)


def of_precondition(clause: Clause, callee: str, call: CodePosition) -> Check:
    """Two that one call fails are told apart by the clause's line."""
    subject = f"the precondition of `{callee}` in line {clause.span.line}"
    words = (f"{subject} does not hold", f"{subject} might not hold")
    note = Note("this precondition", clause.span)
    return Check(CheckKind.PRECONDITION, call.span, *words, call.location, (note,))


def of_obligation(clause: Clause, callee: str, call: CodePosition) -> Check:
    subject, note = f"what `{callee}` demands on expiry", Note("demanded here", clause.span)
    return _worded(CheckKind.PLEDGE, subject, call.span, " when this borrow ends", note)


def of_invariant(where: str, position: CodePosition) -> Check:
    words = (f"a type's invariant {verb} hold {where}" for verb in ("does not", "might not"))
    return Check(CheckKind.INVARIANT, position.span, next(words), next(words), position.location)


def of_start(clause: Clause) -> Check:
    return _worded(
        CheckKind.PRECONDITION, "this precondition", clause.span, " when the program starts"
    )


def of_refinement(own: Clause, other: Clause) -> Check:
    kind = _KINDS[own.marker]
    fault = "asks for more than" if own.marker is Marker.REQUIRES else "promises less than"
    stem, rest = fault.split("s ", 1)
    words = (
        f"this {kind.value} {fault} the trait's",
        f"this {kind.value} might {stem} {rest} the trait's",
    )
    notes = (Note("the trait's", other.span),) if other is not own else ()
    return Check(kind, own.span, *words, notes=notes)


def of_refutation(clause: Clause) -> Check:
    words = "this `prusti_refute!` holds whenever it is reached"
    return Check(CheckKind.ASSERTION, clause.span, words, words, must_fail=True)


def of_measure(clause: Clause) -> Check:
    said = (f"this measure {each} at each recursive call, or is negative" for each in _FALLS)
    return Check(CheckKind.ASSERTION, clause.span, next(said), next(said))


def of_variant(clause: Clause) -> Check:
    said = (f"this variant {each} in each round, or is negative" for each in _FALLS)
    return Check(CheckKind.INVARIANT, clause.span, next(said), next(said))


def first_line(span: Span) -> Span:
    return Span(span.file, span.line, span.column, span.line, span.column + 2)

"""The things that a value proof has to show, and the words for them."""

from __future__ import annotations

from attrs import field, frozen

from pcg.mir import statements as mir
from pcg.mir.body import Location, Span
from viper_encoder.encode.proof import Note
from viper_encoder.values.goal import CheckKind


@frozen(cache_hash=True)
class Check:
    """Equal checks count as one, however often the proof comes past them."""

    kind: CheckKind
    span: Span
    certain: str
    """What is said if an input is known that fails it: "this addition overflows"."""
    possible: str
    """What is said otherwise: "this addition might overflow"."""
    location: Location | None = None
    notes: tuple[Note, ...] = field(default=(), eq=False)
    must_fail: bool = False
    """For `prusti_refute!`, which holds if Silicon cannot prove its claim."""
    advice: str = field(default="", eq=False)
    """What would help, if that does not depend on the claim."""


_INFERRED = "what was inferred here does not hold"
_CUT = (
    "an offset counts bytes, and a character has up to four: "
    "take it from `char_indices`, `find` or `len_utf8`, or use `get`"
)
_CURES = {
    "loop": "give it a `body_variant!(..)`",
    "call": "the callee needs `#[terminates]`, with a measure that falls if it may lead back here",
}
_OPERATIONS = {
    mir.Operator.ADD: "addition",
    mir.Operator.SUB: "subtraction",
    mir.Operator.MUL: "multiplication",
    mir.Operator.DIV: "division",
    mir.Operator.REM: "remainder",
    mir.Operator.NEG: "negation",
    mir.Operator.SHL: "shift",
    mir.Operator.SHR: "shift",
}
_UNWRITTEN = {
    "index": "this index",
    "index_mut": "this index",
    "from_usize": "this width or precision",
}
_VERBS = {
    CheckKind.OVERFLOW: ("overflows", "might overflow"),
    CheckKind.DIVISION: ("divides by zero", "might divide by zero"),
    CheckKind.BOUNDS: ("is out of bounds", "might be out of bounds"),
    CheckKind.PANIC: ("panics", "might panic"),
}
_ASSERT_KINDS = {
    mir.AssertKind.BOUNDS: CheckKind.BOUNDS,
    mir.AssertKind.OVERFLOW: CheckKind.OVERFLOW,
    mir.AssertKind.DIVISION_BY_ZERO: CheckKind.DIVISION,
}


def of_assert(statement: mir.Assert, span: Span, location: Location) -> Check:
    kind = _ASSERT_KINDS[statement.kind]
    subject = _OPERATIONS.get(statement.operator, "operation") if statement.operator else "index"
    return _worded(kind, f"this {subject}", span, location)


def of_call(kind: CheckKind, name: str, span: Span, location: Location | None) -> Check:
    """A condition under which a function of std panics."""
    return _worded(kind, _UNWRITTEN.get(name) or f"this call to `{name}`", span, location)


def of_cut(name: str, span: Span, location: Location | None) -> Check:
    subject = _UNWRITTEN.get(name) or f"this call to `{name}`"
    words = (f"{subject} {verb} a character in two" for verb in ("cuts", "might cut"))
    return Check(CheckKind.BOUNDS, span, next(words), next(words), location, advice=_CUT)


def of_panic(code: str, span: Span, location: Location | None) -> Check:
    """`code` is the source from the start of the span."""
    macro, is_macro, _ = code.partition("!")
    macro = macro.rpartition("::")[2].strip()
    if not (is_macro and macro.isidentifier()):
        words = ("this panic is reached", "this panic might be reached")
    elif "assert" in macro:
        words = ("this assertion fails", "this assertion might fail")
    elif macro in ("panic", "unreachable", "todo", "unimplemented"):
        words = (f"this `{macro}!` is reached", f"this `{macro}!` might be reached")
    else:
        words = (f"this `{macro}!` panics", f"this `{macro}!` might panic")
    return Check(CheckKind.PANIC, span, *words, location)


def of_termination(subject: str, span: Span, location: Location | None) -> Check:
    words = f"this {subject} might not terminate"
    return Check(CheckKind.ASSERTION, span, words, words, location, advice=_CURES[subject])


def of_inferred(span: Span, location: Location | None) -> Check:
    """It is no check of the user's, and is not counted."""
    return Check(CheckKind.INVARIANT, span, _INFERRED, _INFERRED, location)


def is_inferred(check: Check) -> bool:
    return check.certain == _INFERRED


def _worded(kind: CheckKind, subject: str, span: Span, location: Location | None) -> Check:
    certain, possible = _VERBS[kind]
    return Check(kind, span, f"{subject} {certain}", f"{subject} {possible}", location)

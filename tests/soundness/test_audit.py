"""Generated Silver is well formed, and trusts nothing but proper instances of the rules."""

import pytest
from attrs import evolve

from tests.judges.mutation.subjects import load_subjects
from tests.soundness.audit import Audit
from tests.soundness.conftest import ACCEPT
from viper_encoder import silver as v
from viper_encoder.encode.proof import Proof
from viper_encoder.silver.checker import check_program
from viper_encoder.silver.parser import parse_program, parse_statements
from viper_encoder.silver.printer import show

FILES = ("owned/*", "loops/list_*", "nested/*")


@pytest.fixture(scope="module")
def subjects():
    files = [file for pattern in FILES for file in sorted(ACCEPT.glob(pattern))]
    return load_subjects(files, largest=1000)


def findings(subject, unit=None):
    return Audit(Proof(unit or subject.proof.unit), subject.analysis.body).findings()


def test_scopes_and_sorts_are_right(subjects):
    for unit in (each.proof.unit for each in subjects):
        assert check_program([*unit.declarations, *unit.methods]) == []


def test_only_the_rules_are_trusted(subjects):
    assert [text for each in subjects for text in findings(each)] == []
    units = [each.proof.unit for each in subjects]
    nodes = [
        node for unit in units for node in (*unit.declarations, *dict(unit.statements()).values())
    ]
    used = {getattr(node, "rule", "") for node in nodes}
    assert used >= {"borrow", "call", "deref", "detach", "downcast", "panic", "put", "vacate"}


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("", "method m(place: Ref) ensures Uninit(place)"),
        ("", "function m(): Int ensures false"),
        ("", "domain m { axiom { false } }"),
        ("allocate", "method m(place: Ref) ensures Uninit(place)"),
        ("fill", "method m(place: Ref) requires Uninit(place) ensures A(place) && A(place)"),
        ("fill", "method m(place: Ref) requires Uninit(place) ensures Borrows(place)"),
        ("weaken", "method m(place: Ref) requires acc(A(place), 1/2) ensures Uninit(place)"),
        ("weaken", "method m(place: Ref) ensures Uninit(place)"),
        ("spread", "method m(place: Ref) requires Uninit(place) ensures Uninit(other(place))"),
        ("build", "method m() returns (value: Ref) ensures A(value) && false"),
        (
            "take",
            "method m(place: Ref) returns (value: Ref)"
            " requires A(place) ensures Uninit(place) && B(value)",
        ),
        (
            "borrow",
            "method m(place: Ref) returns (target: Ref) requires acc(A(place), 1/2)"
            " ensures A(target) ensures A(target) --* acc(A(place), 1/2)",
        ),
        (
            "borrow",
            "method m(place: Ref) returns (target: Ref) requires acc(A(place), 1/2)"
            " ensures Borrows(target) ensures Borrows(target) --* A(place)",
        ),
        (
            "call",
            "method m(in0: Ref) returns (out0: Ref) requires A(in0)"
            " ensures A(in0) && B(out0) ensures B(out0) --* A(in0)",
        ),
        ("call", "method m(in0: Ref) requires acc(A(in0), 1/2) ensures A(in0)"),
        ("call", "method m() ensures false"),
    ],
)
def test_a_foreign_declaration_or_a_wrong_filling_is_found(subjects, rule, text):
    (foreign,) = parse_program(text)
    foreign = evolve(foreign, rule=rule) if rule else foreign
    unit = subjects[0].proof.unit
    tampered = evolve(unit, declarations=(*unit.declarations, foreign))
    assert findings(subjects[0], tampered) == [show(foreign)]


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("", "inhale true"),
        ("panic", "inhale false"),
        ("panic", "inhale Uninit(res)"),
        ("downcast", "inhale res != null ==> Uninit(res)"),
    ],
)
def test_a_foreign_statement_is_found(subjects, rule, text):
    subject, point = next(
        (each, point)
        for each in subjects
        for point, statement in each.proof.unit.statements()
        if isinstance(statement, v.Unfold)
    )
    (foreign,) = parse_statements(text)
    tampered = subject.proof.unit.replaced(point, lambda old: [old, evolve(foreign, rule=rule)])
    assert findings(subject, tampered) == [text]

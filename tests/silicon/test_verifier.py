"""Each unit of a batch gets its own verdict from real Silicon."""

import pytest

from tests.silicon.samples import declare, good, statuses, unit, verdicts
from viper_encoder.silicon import Settings, Verifier, launch
from viper_encoder.silicon.standalone import InvalidSilverError
from viper_encoder.silicon.worker import Worker
from viper_encoder.silver.unit import Unit


def test_a_failure_names_its_line_in_the_units_own_words(verifier):
    units = [good(1), unit("// note\n\n  unfold Cell(x)\n  unfold Cell(x)", cell="true")]
    first, second, third = verdicts(verifier, [*units, unit("unfold Cell(x)", name="lose")])
    assert first.status == "verified" and not first.failures
    (failure,) = second.failures
    assert (second.status, failure.method, failure.line) == ("failed", 0, 8)
    assert failure.id == "unfold.failed:insufficient.permission"
    assert failure.message.endswith("access Cell(x)")
    assert third.failures[0].line == 3
    assert third.failures[0].message.startswith("Postcondition of lose ")


def test_a_failure_in_a_cut_fails_the_unit(verifier):
    cut = Unit((), (declare("method a()\n{\n}"), declare("method b()\n{\nassert false\n}")))
    (verdict,) = verdicts(verifier, [cut])
    assert [(f.method, f.line) for f in verdict.failures] == [(1, 2)]


@pytest.mark.parametrize(
    "broken",
    [
        unit("} } ("),
        unit("/* never closed"),
        unit("y := 1"),
        unit("x := null"),
        unit("goto nowhere"),
        unit(cell="self.int == 1"),
        Unit(
            (declare("method callee() ensures 1 / 0 == 1"),), (declare("method m() { callee() }"),)
        ),
    ],
    ids=["syntax", "comment", "type", "consistency", "label", "predicate", "contract"],
)
def test_invalid_silver_costs_only_its_own_unit(verifier, broken):
    found = verdicts(verifier, [good(1), broken, good(2), unit("assert false")])
    assert [v.status for v in found] == ["verified", "error", "verified", "failed"]
    assert "invalid" in found[1].reason


def test_a_method_that_silicon_never_saw_is_not_verified(verifier):
    hidden = declare("/* method m() { assert false } */")
    assert statuses(verifier, [Unit(good(1).declarations, (hidden,))]) == ["error"]


def test_a_proof_that_the_quick_profile_misses_is_still_found(verifier):
    body = """var y: Ref
        inhale acc(x.int, 2/3) && acc(y.int, 2/3) && (true --* true)
        apply true --* true
        if (x == y) { assert false }"""
    assert statuses(verifier, [unit(body, cell="true")]) == ["verified"]


def test_twins_are_proved_once_and_answered_in_their_own_terms(verifier, monkeypatch):
    def record(worker, text, profile):
        sent.append(text)
        submit(worker, text, profile)

    sent, submit = [], Worker.submit_text
    monkeypatch.setattr(Worker, "submit_text", record)
    twins = [unit("unfold Cell(x)", "a"), unit("// moved\nunfold Cell(x)", "b")]
    first, second = verdicts(verifier, twins)
    assert "of a " in first.failures[0].message and "of b " in second.failures[0].message
    assert sent and all(text.count("unfold") == 1 for text in sent)


def test_collections_keep_their_axioms(verifier):
    units = [unit("assert |Seq(1, 2)| == 2 && 1 in Set(1)"), unit("assert |Seq(1)| == 2")]
    assert statuses(verifier, units) == ["verified", "failed"]


def test_no_units_need_no_jvm():
    with Verifier(Settings(cache=False)) as idle:
        assert verdicts(idle, []) == [] and idle.worker_pids() == []


def test_an_exception_in_the_stream_reaches_the_caller():
    def units():
        raise LookupError("from the stream")
        yield

    with Verifier(Settings(cache=False)) as own, pytest.raises(LookupError):
        list(own.verify(units()))


def test_a_file_gets_a_verdict_for_each_member(verifier):
    found = {m.name: m for m in verifier.verify_file(launch.REHEARSAL)}
    assert [name for name, member in found.items() if member.is_proof] == [
        "method$pass",
        "method$walk",
        "method$lose",
    ]
    assert [name for name, m in found.items() if m.verdict.status != "verified"] == ["method$lose"]
    (failure,) = found["method$lose"].verdict.failures
    assert launch.REHEARSAL.read_text().split("\n")[failure.line] == "  assert Cell(other)"


def test_a_file_may_use_silicons_plugins(verifier):
    members = verifier.verify_text("method a() { refute false }\nmethod b() { refute true }")
    assert [member.verdict.status for member in members] == ["verified", "failed"]


def test_an_invalid_file_says_where(verifier):
    with pytest.raises(InvalidSilverError) as caught:
        verifier.verify_text("method a() {\n  y := 1\n}")
    assert caught.value.failures[0].line == 1

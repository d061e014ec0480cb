"""Each unit of a batch gets its own verdict from real Silicon."""

import pytest
from attrs import evolve

from tests.silicon.samples import good, make, statuses, unit, verdicts
from viper_encoder import silver as v
from viper_encoder.silicon import Settings, Verifier, launch
from viper_encoder.silicon.families import divide
from viper_encoder.silicon.standalone import InvalidSilverError
from viper_encoder.silicon.worker import Worker
from viper_encoder.silver.unit import Sharing, Unit


def test_a_failure_names_its_line_in_the_units_own_words(verifier):
    units = [good(1), unit("unfold Cell(x) unfold Cell(x)", cell="true", notes=["a", "b"])]
    first, second, third = verdicts(verifier, [*units, unit("unfold Cell(x)", name="lose")])
    assert first.status == "verified" and not first.failures
    (failure,) = second.failures
    assert (second.status, failure.method, failure.line) == ("failed", 0, 8)
    assert failure.id == "unfold.failed:insufficient.permission"
    assert failure.message.endswith("access Cell(x)")
    assert third.failures[0].line == 3
    assert third.failures[0].message.startswith("Postcondition of lose ")


def test_a_failure_in_a_cut_fails_the_unit(verifier):
    cut = make("method a() {} method b() { assert false }")
    (verdict,) = verdicts(verifier, [cut])
    assert [(f.method, f.line) for f in verdict.failures] == [(1, 2)]


@pytest.mark.parametrize(
    "broken",
    [
        Unit((), (v.Method("m", body=(v.Goto("} } ("),)),)),
        Unit((), (v.Method("m", body=(v.Goto("/* never closed"),)),)),
        unit("y := 1"),
        unit("x := null"),
        unit("goto nowhere"),
        unit(cell="self.int == 1"),
        make("function f(): Int { 1 % 0 } method m() { assert f() == f() }"),
    ],
    ids=["syntax", "comment", "type", "consistency", "label", "predicate", "contract"],
)
def test_invalid_silver_costs_only_its_own_unit(verifier, broken):
    found = verdicts(verifier, [good(1), broken, good(2), unit("assert false")])
    assert [each.status for each in found] == ["verified", "error", "verified", "failed"]
    assert "invalid" in found[1].reason


def test_a_method_that_silicon_never_saw_is_not_verified(verifier):
    opening, closing = (v.Method("m", body=(v.Goto(text),)) for text in ("l /*", "*/ label l"))
    assert statuses(verifier, [Unit((), (opening, evolve(closing, name="n")))]) == ["error"]


def test_a_proof_that_the_quick_profile_misses_is_still_found(verifier):
    body = """var y: Ref
        inhale acc(x.int, 2/3) && acc(y.int, 2/3) && (true --* true)
        apply true --* true
        if (x == y) { assert false }"""
    assert statuses(verifier, [unit(body, cell="true")]) == ["verified"]


@pytest.fixture
def sent(monkeypatch):
    """The programs that Silicon is given."""

    def record(worker, program, profile):
        texts.append(program.text)
        submit(worker, program, profile)

    texts, submit = [], Worker.submit_program
    monkeypatch.setattr(Worker, "submit_program", record)
    return texts


def test_twins_are_proved_once_and_answered_in_their_own_terms(verifier, sent):
    twins = [unit("unfold Cell(x)", "a"), unit("unfold Cell(x)", "b", notes=["moved"])]
    first, second = verdicts(verifier, twins)
    assert "of a " in first.failures[0].message and "of b " in second.failures[0].message
    assert sent and all(text.count("unfold") == 1 for text in sent)


def test_collections_keep_their_axioms_in_a_file(verifier):
    text = """method a() { assert |Seq(1, 2)| == 2 && 1 in Set(1) }
        method b() { assert |Seq(1)| == 2 }"""
    assert [each.verdict.status for each in verifier.verify_text(text)] == ["verified", "failed"]


def test_a_function_that_may_not_end_fails_its_own_unit(verifier):
    def counting(step):
        text = f"""adt List {{ Nil() Cons(tail: List) }}
            define is_long(n) n > 0
            function size(l: List): Int decreases l {{ l.isNil ? 0 : 1 + size({step}) }}
            method m() {{ assert is_long(size(Cons(Nil()))) || size(Nil()) != 0 }}"""
        made = make(text, profile="values")
        *declarations, function = made.declarations
        return evolve(made, declarations=tuple(declarations), methods=(function, *made.methods))

    ends, endless = verdicts(verifier, [counting("l.tail"), counting("l")])
    assert (ends.status, endless.status) == ("verified", "failed")
    assert [(each.method, each.id.partition(":")[0]) for each in endless.failures] == [
        (0, "termination.failed")
    ]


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


def _with_names(predicate: str, variable: str, statement: str):
    return make(
        f"predicate {predicate}(x: Ref) "
        f"method f({variable}: Ref) requires {predicate}({variable}) "
        f"{{ exhale {predicate}({variable}); {statement} }}",
        sharing=Sharing.TWINS,
    )


def test_proofs_that_differ_only_in_names_share_a_success_but_not_a_failure(verifier, sent):
    good_ones = [_with_names(*names, "assert 1 < 7") for names in (("A", "a"), ("B", "b"))]
    assert statuses(verifier, good_ones) == ["verified"] * 2
    assert sum(text.count("1 < 7") for text in sent) == 1

    bad_ones = [_with_names(p, x, f"assert {p}({x})") for p, x in (("A", "a"), ("B", "b"))]
    first, second = verdicts(verifier, bad_ones)
    assert "A(a)" in first.failures[0].message and "B(b)" in second.failures[0].message


def _many_sets(ending: str):
    step = "var {0}: Ref; {0} := split(x); apply Borrows({0}) --* Borrows(x); "
    return make(
        "predicate Borrows(set: Ref) "
        "method split(set: Ref) returns (part: Ref) requires Borrows(set) "
        "ensures Borrows(part) && (Borrows(part) --* Borrows(set)) "
        "method f(x: Ref, y: Ref) requires Borrows(x) && x == y ensures Borrows(y) { var z: Ref; "
        + "".join(step.format(f"s{number}") for number in range(40))
        + f"z := x; {ending} }}",
        divisible="Borrows",
    )


def test_families_keep_equal_sets_together_and_are_not_named_in_messages(verifier):
    units = [_many_sets("assert Borrows(z)"), _many_sets("s0 := split(s1)")]
    divided, _ = divide(units[0], "Borrows")
    assert len([each for each in divided.declarations if isinstance(each, v.Predicate)]) > 10
    proved, failed = verdicts(verifier, units)
    assert (proved.status, failed.status) == ("verified", "failed")
    assert "method split " in failed.failures[0].message
    assert "Borrows(s1)" in failed.failures[0].message

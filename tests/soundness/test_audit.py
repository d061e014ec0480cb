"""Generated Silver trusts nothing but instances of the rules in `silver_templates`."""

import re

import pytest
from attrs import evolve

from benchmarks.mutation.subjects import load_subjects
from pcg.mir import statements as s
from pcg.mir.uses import successors_of
from silver_templates import Rule, rule, rules
from tests.soundness.conftest import ACCEPT
from viper_encoder.silver.unit import Declaration

FILES = (
    "owned/early_exit*",
    "owned/partial_*",
    "loops/list_*",
    "nested/swap_*",
    "nested/closure_*",
)


def code(text):
    lines = (line for line in text.split("\n") if not line.lstrip().startswith("//"))
    return "\n".join(lines).replace(" returns ()", "")


@pytest.fixture(scope="module")
def generated():
    """Some proofs, and each text that a rule gave meanwhile.

    A template such as `call` is so open that almost any method looks like it. So an instance is
    known by where it came from.
    """
    instances, instance, shipped = set(), Rule.instance, rules()

    def record(rule, **values):
        assert rule in shipped and rule.reason
        text = instance(rule, **values)
        instances.add(code(text))
        return text

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Rule, "instance", record)
        files = [file for pattern in FILES for file in sorted(ACCEPT.glob(pattern))]
        subjects = load_subjects(files, largest=1000)
    return subjects, instances | {rule.template.template for rule in shipped}


def untrusted(subject, instances):
    """Whatever the proof takes on trust outside the rules."""
    unit, found = subject.proof.unit, []
    for declaration in (*unit.declarations, *unit.methods):
        text = code(declaration.text)
        has_body = "\n{\n" in text
        trusts = re.search(r"\baxiom\b", text) or (
            not has_body and re.search(r"^method\b|\bensures\b", text, re.MULTILINE)
        )
        if trusts and text not in instances:
            found.append(text)
        found += re.findall(r"^.*\bassume\b.*$", text, re.MULTILINE)
    for method, origins in zip(unit.methods, subject.proof.origins, strict=True):
        for line, origin in zip(method.text.split("\n"), origins, strict=True):
            if re.search(r"\binhale\b", code(line)):
                condition = line.strip().removeprefix("inhale ")
                is_rule = line.strip() == rule("panic").instance(condition=condition)
                is_rule &= is_pure(condition, unit)
                if not (is_rule and may_stop(subject.analysis.body, origin.location)):
                    found.append(line)
    return found


def is_pure(condition, unit):
    """It grants no resource: it has no `acc`, predicate, wand or inhale-exhale pair."""
    declared = "\n".join(each.text for each in unit.declarations)
    resources = {"acc", *re.findall(r"^predicate (\S+)\(", declared, re.MULTILINE)}
    applied = re.findall(r"([\w$]+) *\(", condition)
    return resources.isdisjoint(applied) and not re.search(r"--\*|[\[;]", condition)


def may_stop(body, location):
    """At a run-time check, a call that never returns, or the way into an unreachable block."""
    match location and body.statement(location):
        case s.Assert() | s.Unreachable() | s.Call(target=None):
            return True
        case statement:
            ends = (body.blocks[target].statements[-1] for target in successors_of(statement))
            return s.Unreachable() in ends


def test_only_the_rules_are_trusted(generated):
    subjects, instances = generated
    assert [text for each in subjects for text in untrusted(each, instances)] == []
    assert any("inhale" in method.text for each in subjects for method in each.proof.unit.methods)


@pytest.mark.parametrize(
    "text",
    [
        "method conjure(place: Ref)\n  ensures Uninit(place)",
        "function wrong(): Int\n  ensures false",
        "domain Wrong {\n  axiom { false }\n}",
    ],
)
def test_a_foreign_declaration_is_found(generated, text):
    (subject, *_), instances = generated
    unit = subject.proof.unit
    unit = evolve(unit, declarations=(*unit.declarations, Declaration(("wrong",), text)))
    assert untrusted(evolve(subject, proof=evolve(subject.proof, unit=unit)), instances) == [text]


@pytest.mark.parametrize(
    ("replaced", "line"),
    [
        ("inhale", "assume true"),
        ("inhale", "inhale Borrows(res) --* true"),
        ("inhale", "inhale acc(res.int)"),
        ("inhale", "inhale Uninit(res)"),
        ("unfold", "inhale false"),
    ],
)
def test_a_foreign_statement_is_found(generated, replaced, line):
    subjects, instances = generated
    subject = next(
        each
        for each in subjects
        if all(word in each.proof.unit.methods[0].text for word in (f"  {replaced} ", "Uninit("))
    )
    first, *others = subject.proof.unit.methods
    text = re.sub(rf"^ +{replaced} .*$", line, first.text, count=1, flags=re.MULTILINE)
    unit = evolve(subject.proof.unit, methods=(evolve(first, text=text), *others))
    tampered = evolve(subject, proof=evolve(subject.proof, unit=unit))
    assert untrusted(tampered, instances) == [line]

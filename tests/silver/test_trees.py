"""The printer writes what Silver reads back, and the checker finds what Silver would refuse."""

from pathlib import Path
from random import Random

import pytest

from tests.silicon.samples import statuses
from viper_encoder import silver as v
from viper_encoder.silver.checker import check_program
from viper_encoder.silver.parser import parse_expression, parse_program
from viper_encoder.silver.printer import print_declaration, show
from viper_encoder.silver.unit import Unit

VALUES = Path(__file__).with_name("values.vpr").read_text()


def test_a_program_is_checked_printed_read_back_and_verified(verifier):
    program = parse_program(VALUES)
    assert check_program(program) == []
    printed = "\n".join(map(show, program))
    assert parse_program(printed) == program
    assert {each.verdict.status for each in verifier.verify_text(printed)} == {"verified"}


@pytest.mark.parametrize(
    "text",
    [
        "a - b - (c - d) * -(e + 1)",
        "(a ==> b) ==> c ==> (forall k: Int :: {s[k]} k in t)",
        "(forall k: Int :: p(k)) && (a || b) && !(c < d)",
        "(a ? b : c) ? d : e ? f : g",
        "a ==> P(x) && (Q(x) --* acc(x.f, 1/2) && R(x))",
        "(s ++ t)[1..|s|][0 := old[l](x.f)] == (None(): Option[Int]).value",
    ],
)
def test_only_needed_parentheses_are_printed(text):
    assert show(parse_expression(text)) == text


def random_term(random, sort, depth):
    """An expression with its value."""
    if depth == 0:
        number = random.randint(-3, 3)
        return (v.Integer(number), number) if sort is int else (v.boolean(number > 0), number > 0)
    operators = {
        int: [
            (v.add, (int, int), lambda a, b: a + b),
            (v.subtract, (int, int), lambda a, b: a - b),
            (v.multiply, (int, int), lambda a, b: a * b),
            (v.negate, (int,), lambda a: -a),
            (lambda a: v.modulo(a, v.Integer(3)), (int,), lambda a: a % 3),
            (lambda a: v.divide(a, v.Integer(2)), (int,), lambda a: a // 2),
        ],
        bool: [
            (lambda *both: v.Operation(v.Operator.AND, both), (bool, bool), min),
            (lambda *both: v.Operation(v.Operator.OR, both), (bool, bool), max),
            (lambda *both: v.Operation(v.Operator.IMPLIES, both), (bool, bool), bool.__le__),
            (lambda a: v.Operation(v.Operator.NOT, (a,)), (bool,), lambda a: not a),
            (v.iff, (bool, bool), bool.__eq__),
            (v.unequal, (bool, bool), bool.__ne__),
            (v.less, (int, int), int.__lt__),
        ],
    }[sort] + [(v.conditional, (bool, sort, sort), lambda c, a, b: a if c else b)]
    build, sorts, evaluate = random.choice(operators)
    terms, values = zip(*(random_term(random, each, depth - 1) for each in sorts), strict=True)
    return build(*terms), evaluate(*values)


def test_silicon_reads_each_nesting_of_operators_as_it_was_meant(verifier):
    random, body = Random(1), []
    for _ in range(150):
        term, value = random_term(random, bool, 3)
        body.append(v.Assert(v.equal(term, v.boolean(value))))
        term, value = random_term(random, int, 3)
        body.append(v.Assert(v.equal(term, v.Integer(value))))
    assert statuses(verifier, [Unit((), (v.Method("m", body=tuple(body)),))]) == ["verified"]


def test_each_line_has_its_own_origin_or_that_of_what_encloses_it():
    branch = v.If(v.TRUE, (v.Assert(v.TRUE), v.Comment("a\nb */", origin="note")), origin="if")
    listing = print_declaration(v.Method("m", body=(branch,), origin="method"))
    assert [(line.text, line.origin) for line in listing.lines] == [
        ("method m()", "method"),
        ("{", "method"),
        ("  if (true) {", "if"),
        ("    assert true", "if"),
        ("    // a b */", "note"),
        ("  }", "if"),
        ("}", "method"),
    ]


PRELUDE = """
    field f: Int
    predicate P(r: Ref)
    adt Option[T] { None() Some(value: T) }
    method make(n: Int) returns (r: Ref)
"""


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        ("y := 1", "`y` is not in scope"),
        ("if (true) { var y: Int } y := 1", "`y` is not in scope"),
        ("var x: Int", "`x` is declared twice"),
        ("var P: Int", "`P` is declared twice"),
        ("var range: Int", "`range` cannot be a name"),
        ("var y: Pair", "there is no sort `Pair`"),
        ("x := null", "`x` cannot be assigned"),
        ("x.f := true", "of sort Bool, not Int"),
        ("goto nowhere", "there is no label"),
        ("var y: Int y := make(1)", "of sort Int, not Ref"),
        ("var y: Ref y := make()", "`make` has 1 here, but is given 0"),
        ("assert acc(x.f) || true", "is a resource"),
        ("if (P(x)) {}", "there is no function `P`"),
        ("unfold P(x)", "has no body"),
        ("apply P(x)", "only a wand"),
        ("assert Some(1) == Some(true)", "does not apply"),
        ("assert Some(1).value", "of sort Int, not Bool"),
        ("assert x.isSome", "does not apply to Ref"),
        ("assert Seq(1)[true] == 1", "does not apply"),
        ("assert result == 1", "`result` is not in scope"),
    ],
)
def test_the_checker_finds(body, problem):
    (found,) = check_program(parse_program(f"{PRELUDE} method m(x: Ref) {{ {body} }}"))
    assert problem in found

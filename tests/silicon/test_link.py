"""Linking shares what is the same, renames what is not, and keeps track of each line."""

from tests.silicon.samples import make as parsed
from tests.silicon.samples import unit
from viper_encoder.silver.link import Position, link
from viper_encoder.silver.printer import show
from viper_encoder.silver.unit import Unit


def make(*texts: str) -> Unit:
    return parsed("\n".join(texts))


def recursive(leaf: str) -> Unit:
    return make(
        "field next: Ref",
        f"predicate Leaf(self: Ref) {{ {leaf} }}",
        "predicate Node(self: Ref) { Link(self) }",
        "predicate Link(self: Ref) { Leaf(self) && acc(self.next) && Node(self.next) }",
        "method f(x: Ref) requires Node(x) { unfold Node(x) }",
    )


def test_equal_declarations_are_shared_and_methods_never_are():
    text = link([unit(), unit()]).text
    assert text.count("predicate") == text.count("field") == 1
    assert "method f(" in text and "method f_2(" in text


def test_a_difference_spreads_to_all_that_refer_to_it_even_in_a_cycle():
    names = link([recursive("true"), recursive("false"), recursive("true")]).names
    assert [n["Node"] for n in names] == ["Node", "Node_2", "Node"]
    assert [n["Link"] for n in names] == ["Link", "Link_2", "Link"]
    assert [n["next"] for n in names] == ["next"] * 3


def test_comments_keep_their_words():
    text = link([unit(), unit("unfold Cell(x)", cell="true", notes=["Cell(x) in f"])]).text
    assert "  // Cell(x) in f\n  unfold Cell_2(x)" in text


def test_a_method_keeps_its_name_rather_than_a_callee_of_that_name():
    caller = make("method pick(n: Int)", "method main() { pick(1) }")
    names = link([caller, make("method pick() {}")]).names
    assert (names[0]["pick"], names[1]["pick"]) == ("pick_2", "pick")


def test_each_line_maps_to_its_method_and_back():
    two = make("method a() {}", "method b() {}")
    units = [unit("assert true"), two]
    program = link(units)
    lines = program.text.split("\n")
    assert program.position(1) is None
    for u, each in enumerate(units):
        for m, method in enumerate(each.methods):
            for index, line in enumerate(show(method).splitlines()):
                number = program.line(Position(u, m, index))
                assert (lines[number - 1], program.position(number)) == (line, (u, m, index))


def test_silicon_accepts_clashes_with_locals_labels_domains_and_axioms(verifier):
    def domain(value: int) -> Unit:
        return make(
            f"domain D {{ function k(): Int\n axiom {{ k() == {value} }} }}",
            f"method g() {{ assert k() == {value} }}",
        )

    units = [
        unit("var Cell_2: Int\nvar g: Int\nlabel Leaf"),
        unit(cell="true"),
        make("method x() { var int: Int\nvar f_2: Int }"),
        domain(1),
        domain(2),
        recursive("true"),
        recursive("false"),
    ]
    members = verifier.verify_text(link(units).text)
    assert [m.verdict.status for m in members if m.is_proof] == ["verified"] * len(units)

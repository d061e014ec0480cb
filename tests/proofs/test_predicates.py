"""A finite heap satisfies the predicate of a recursive type: Silicon folds one from its fields."""

import pytest
from attrs import evolve

from pcg.rustc import load
from viper_encoder.pipeline import translate
from viper_encoder.silver.parser import parse_program
from viper_encoder.silver.printer import show

SOURCE = """
pub struct List { value: u8, next: Option<Box<List>> }
pub fn last(mut list: &mut List) -> &mut u8 {
    while let Some(next) = &mut list.next { list = &mut **next; }
    &mut list.value
}

pub struct Tree { children: Box<[Tree]> }
pub fn leftmost(mut tree: &mut Tree, depth: u8) -> &mut Tree {
    for _ in 0..depth { tree = &mut tree.children[0]; }
    tree
}

pub enum Term { Number(u8), Minus(Box<Term>), Sum(Box<Term>, Box<Term>) }
pub fn simplify(term: Term, other: &mut Term) -> Term {
    if let Term::Sum(left, right) = other { std::mem::swap(&mut **left, &mut **right); }
    match term { Term::Minus(inner) => *inner, Term::Sum(left, _) => *left, number => number }
}
"""

SMALLEST = {
    "last": """
        requires acc(List_value(x).int)
        requires acc(Option_Box_List_tag(List_next(x)).int) ensures List(x) {
            Option_Box_List_tag(List_next(x)).int := {number}
            fold Option_Box_List(List_next(x))
            fold List(x)
        }""",
    "leftmost": """
        requires Slice_Tree_length(Box_Slice_Tree_content(Tree_children(x))) == {number}
        ensures Tree(x) {
            fold Slice_Tree(Box_Slice_Tree_content(Tree_children(x)))
            fold Box_Slice_Tree(Tree_children(x))
            fold Tree(x)
        }""",
    "simplify": """
        requires acc(Term_tag(x).int) ensures Term(x) {
            Term_tag(x).int := {number}
            fold Term(x)
        }""",
}


@pytest.fixture(scope="module")
def units(tmp_path_factory):
    file = tmp_path_factory.mktemp("recursive") / "recursive.rs"
    file.write_text(SOURCE)
    with load(file) as crate:
        return {each.name: translate(each).proof.unit for each in crate.functions}


@pytest.mark.parametrize("name", SMALLEST)
def test_the_smallest_value_needs_no_payload_and_a_larger_one_does(units, name, verifier):
    def folding(number):
        text = "method smallest(x: Ref)" + SMALLEST[name].replace("{number}", str(number))
        return evolve(units[name], methods=parse_program(text, units[name].declarations))

    verdicts = dict(verifier.verify([units[name], folding(0), folding(1)]))
    found = [verdicts[index].status for index in range(3)]
    assert found == ["verified", "verified", "failed"], list(map(show, units[name].declarations))

"""rustc prints too few operands for a closure that captures several places of one variable."""

import pytest

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.printer import show_place, show_rvalue

pytestmark = pytest.mark.quick

TYPES = """
    #[derive(Clone, Copy)] pub struct Point(u8);
    pub struct Inner<'a, T> { a: String, r: &'a mut u8, p: Point, t: (T, [Vec<&'a u8>; 2]) }
    pub struct Outer<'a> { i: Inner<'a, String>, s: String, n: u8, pair: (String, String) }
"""


def creation(body):
    ((location, statement),) = [
        ((number, at), statement)
        for number, block in body.blocks.items()
        for at, statement in enumerate(block.statements)
        if isinstance(getattr(statement, "rvalue", None), mir.Aggregate)
        and statement.rvalue.kind is mir.AggregateKind.CLOSURE
    ]
    return location, statement.rvalue


@pytest.mark.parametrize(
    ("closure", "operands"),
    [
        ("|| { o.n = 1; o.i.a.len(); drop(o.s) }", "move _3, move o.s, move _4"),
        ("move || { drop(o.s); o.n; o.n + o.i.p.0 }", "copy o.i.p.0, move o.s, copy o.n"),
        (
            "move || { drop(o.i.a); *o.i.r = 1; let _p = &o.i.p; }",
            "move o.i.a, move o.i.r, copy o.i.p",
        ),
        ("|| { drop(o.s); drop(o.pair.1) }", "move o.s, move o.pair.1"),
        ("|| { drop(o.i.a); drop(o.i.t.0) }", "move o.i.a, move o.i.t.0"),
        ("async { drop(o.s); drop(o.pair.0) }", "move o.s, move o.pair.0"),
    ],
)
def test_every_capture_is_restored(bodies, closure, operands):
    body = bodies(f"{TYPES} fn f(mut o: Outer) {{ let c = {closure}; }}")["f"]
    assert show_rvalue(body, creation(body)[1]) == f"{{closure#0}}({operands})"


def test_restored_types_and_regions_are_rustcs(bodies):
    source = """
        fn f(o: Outer) { let c = move || { drop(o.i.a); drop(o.i.t.1) }; }
        fn g(o: Outer) { let c = move || { drop(o.i.t.1) }; }
    """
    found = bodies(TYPES + source)
    location, closure = creation(found["f"])
    restored, printed = closure.operands[1].place, creation(found["g"])[1].operands[0].place
    assert [step.type.text for step in restored.projections] == [
        step.type.text for step in printed.projections
    ]
    outer, middle, last = (step.type.regions[0] for step in restored.projections)
    edges = found["f"].regions.outlives_at[location]
    assert {(outer, middle), (middle, last)} <= set(edges)


def test_a_closure_within_a_closure_behind_an_opaque_type(bodies):
    source = "fn f(o: Outer) -> impl Sized { || { move || { drop(o.s); drop(o.pair.0) } } }"
    found = bodies(TYPES + source)
    for name in ("f", "f::{closure#0}"):
        places = [operand.place for operand in creation(found[name])[1].operands]
        assert [show_place(found[name], place) for place in places] == ["o.s", "o.pair.0"]


def test_an_argument_of_an_async_function(bodies):
    source = "async fn f(o: Outer<'_>) { async { drop(o.s); drop(o.pair.0) }; }"
    body = bodies(TYPES + source)["f::{closure#0}"]
    first, second = (operand.place for operand in creation(body)[1].operands)
    assert first.local == second.local != 1


def test_despite_a_borrow_error(bodies):
    source = "fn f(o: Outer) { let c = || { drop(o.s); drop(o.pair.0) }; drop(o.pair.0) }"
    body = bodies(TYPES + source, despite_borrow_errors=True)["f"]
    assert len(creation(body)[1].operands) == 2


@pytest.mark.parametrize(
    ("source", "operands"),
    [
        (
            "type P = (String, String); struct S { a: String, b: P }"
            "fn f(s: S) { let c = || { drop(s.a); drop(s.b.0) }; }",
            "move s.a, move s.b.0",
        ),
        (
            "fn f(s: std::process::Output) { let c = move || { s.status; s.stderr.len() }; }",
            "copy s.0, move s.2",
        ),
        (
            "fn f<T: Copy, U>(s: (String, T, U)) { let c = move || { &s.0; &s.1; &s.2; }; }",
            "move s.0, copy s.1, move s.2",
        ),
        (
            "struct S { a: String, b__c: u8, b: (u8,) }"
            "fn f(s: S) { let c = move || { drop(s.a); s.b__c }; }",
            "move s.a, copy s.b__c",
        ),
    ],
    ids=["alias", "another crate's fields", "bounds", "underscores"],
)
def test_rustc_says_what_is_not_evident(bodies, source, operands):
    body = bodies(source)["f"]
    assert show_rvalue(body, creation(body)[1]) == f"{{closure#0}}({operands})"


def test_a_capture_is_never_guessed(crate_of):
    source = """
        struct S { a: String, b: Inner, b__c: String }
        struct Inner { c: String }
        fn f(s: S) { let c = || { drop(s.a); drop(s.b.c) }; }
    """
    with pytest.raises(UnsupportedError, match="captured place") as caught:
        crate_of(source).functions[0].body()
    assert caught.value.span.line == 4

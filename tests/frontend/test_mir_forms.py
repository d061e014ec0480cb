"""Each form of MIR, from Rust through the dump to the printer."""

import pickle
from pathlib import Path

import pytest

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.body import Location
from pcg.mir.printer import show_body, show_statement
from pcg.mir.types import Kind
from pcg.rustc import Options, load
from pcg.rustc.crate import dump_of

CASES = Path(__file__).parent.parent / "cases"


def statements(body):
    return [statement for block in body.blocks.values() for statement in block.statements]


def rvalues(body, kind):
    assigned = (each.rvalue for each in statements(body) if isinstance(each, mir.Assign))
    return [rvalue for rvalue in assigned if isinstance(rvalue, kind)]


@pytest.mark.parametrize(
    "folder", sorted({case.parent for case in CASES.rglob("*.rs")}), ids=lambda folder: folder.name
)
def test_every_case_parses(folder):
    for case in folder.glob("*.rs"):
        options = Options(
            despite_borrow_errors="reject" in case.parts, polonius="polonius" in case.parts
        )
        with load(case, options) as crate:
            assert crate.functions
            for function in crate.functions:
                body = pickle.loads(pickle.dumps(function)).body()
                spans = [span for block in body.blocks.values() for span in block.spans]
                assert {span.file for span in spans} == {str(case)}
                for local in (0, *body.arguments):
                    assert set(body.variables[local].type.regions) <= set(body.regions.signature)


def test_a_whole_body(bodies):
    source = """
        pub struct Stack { size: u8, items: [u8; 4] }
        impl Stack { pub fn at(&mut self, i: usize) -> &mut u8 { &mut self.items[i] } }
    """
    assert show_body(bodies(source)["Stack::at"]).splitlines() == [
        "fn Stack::at(self: &mut Stack, i: usize) -> &mut u8 {",
        "    let _3: &mut u8",
        "    let _4: &mut u8",
        "    let _5: usize",
        "    let _6: bool",
        "  bb0:",
        "    StorageLive(_3)",
        "    StorageLive(_4)",
        "    StorageLive(_5)",
        "    _5 = copy i",
        "    FakeRead((*self).items)",
        "    _6 = Lt(copy _5, 4)",
        "    assert(move _6) -> bb1",
        "  bb1:",
        "    _4 = &mut (*self).items[_5]",
        "    _3 = &mut *_4",
        "    _0 = &mut *_3",
        "    StorageDead(_5)",
        "    StorageDead(_4)",
        "    StorageDead(_3)",
        "    return",
        "}",
    ]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("fn f(o: Option<String>) { if let Some(s) = o {} }", "s = move (o as Some).0"),
        ("fn f(a: [String; 4]) { let [_, r @ .., _] = a; }", "r = move a[1..3]"),
        ("fn f(b: &[u8]) { if let [_, q @ .., _] = b {} }", "q = &(*b)[1..-1]"),
        ("fn f(b: &[u8]) { if let [.., z] = b {} }", "z = &(*b)[-1]"),
        ("fn f(b: Box<Box<(String, u8)>>) { let s = (**b).0; }", "s = move (**b).0"),
        ("fn f(x: i8) -> u8 { match x { -1 => 1, _ => 0 } }", "switch copy x -> [-1: "),
        ("fn f() { let x = -3i64; let y = 1.5f32; }", "x = -3"),
        ("fn f() { let c = '>'; }", "c = '>'"),
        ("fn f(v: &mut Vec<u8>) { v.push(1) }", "_0 = Vec::<u8>::push(move _2, 1) -> bb1"),
        ("fn f() -> ! { std::process::abort() }", "_0 = std::process::abort() -> !"),
        ("fn f(g: fn(u8)) { g(1) }", "_0 = (move _2)(1) -> bb1"),
        ("const G: fn(u8) = drop; fn f() { G(1) }", "_0 = G(1) -> bb1"),
        ("fn f() { let g: fn(u8) -> Option<u8> = Some; }", "g = Option::<u8>::Some as fn(u8)"),
        ("fn f<const N: usize>() -> [u8; N] { [0; N] }", "_0 = [0; _]"),
        ("static S: u8 = 0; fn f() -> u8 { S }", "_1 = &S"),
        (
            "#![feature(thread_local)] #[thread_local] static S: u8 = 0; fn f() -> u8 { S }",
            "_1 = &S",
        ),
        ("fn f(x: u8) { let p = &raw const x; }", "p = &raw const x"),
        ("fn f(o: Option<u8>) { match o { Some(x) if x > 0 => {} _ => {} } }", "_2 = &fake o"),
        ("#![feature(explicit_tail_calls)] fn f() { become f() }", "_0 = f() -> bb1"),
        ("struct S { _0: u8, r#fn: u8 } fn f(s: S) -> u8 { s.r#fn }", "_0 = copy s.r#fn"),
        ("fn f(größe: u8) -> u8 { größe }", "_0 = copy größe"),
        ("fn f(r: std::ops::Range<u8>) -> u8 { r.end }", "_0 = copy r.end"),
        ("struct S { #[cfg(x)] a: u8, b: u8 } fn f(s: S) -> u8 { s.b }", "_0 = copy s.b"),
        ("fn f() -> u8 { struct L { a: u8 } let l = L { a: 1 }; l.a }", "_0 = copy l.a"),
    ],
)
def test_statement(bodies, source, expected):
    body = bodies(source)["f"]
    printed = [show_statement(body, statement) for statement in statements(body)]
    assert any(line.startswith(expected) for line in printed), printed


def test_an_await_yields(bodies):
    coroutine = bodies("pub async fn f(x: &u8) -> u8 { async { *x }.await }")["f::{closure#0}"]
    assert sum(isinstance(each, mir.Yield) for each in statements(coroutine)) == 1


def test_a_struct_may_be_named_like_an_operator(bodies):
    found = bodies("struct Eq(u8, u8); fn f() -> Eq { Eq(1, 2) } fn g(a: u8) -> bool { a == 2 }")
    assert [each.name for each in rvalues(found["f"], mir.Aggregate)] == ["Eq"]
    assert [each.operator for each in rvalues(found["g"], mir.Operation)] == [mir.Operator.EQ]


def test_types(bodies):
    source = """
        pub trait Tr<'a> { type G<'b>; }
        pub struct W<'a, 'b, T, const C: char>(&'a T, &'b T);
        pub fn f<'a, T: Tr<'a>>(
            _: &'a mut Vec<&'static str>, _: W<'a, 'a, u8, '>'>, _: T::G<'a>,
            _: Box<dyn for<'x> Fn(&'x u8, &'a u8) + 'a>, _: fn(&u8, &'a u8),
            _: impl Iterator<Item = &'a u8>, _: (*const [u8; 3],),
        ) -> impl Sized + 'a {}
    """
    body = bodies(source)["f"]
    types = [body.variables[local].type for local in body.arguments]
    assert [(each.kind, each.text, len(each.regions)) for each in types] == [
        (Kind.MUT_REF, "&mut std::vec::Vec<&str>", 2),
        (Kind.ADT, "W<u8, 62>", 2),
        (Kind.ASSOCIATED, "<T as Tr>::G", 2),
        (Kind.BOX, "std::boxed::Box<dyn std::ops::Fn<(&u8, &u8), Output = ()>>", 2),
        (Kind.FUNCTION, "fn(&u8, &u8)", 1),
        (Kind.PARAMETER, "impl Iterator<Item = &u8>", 0),
        (Kind.TUPLE, "(*const [u8; 3],)", 0),
    ]
    assert types[0].target.parts[0].regions == types[0].regions[1:]
    assert body.regions.signature[types[0].regions[1]] == 0
    assert [part.text for part in types[1].parts] == ["u8"]
    assert body.variables[0].type.kind is Kind.OPAQUE
    assert body.variables[0].type.regions


def test_named_constants_have_types(bodies):
    body = bodies('const K: &str = "k"; fn f() { let a = K; let b = &5u8; }')["f"]
    constants = [use.operand for use in rvalues(body, mir.Use)]
    assert [(each.text, each.type.text, len(each.type.regions)) for each in constants[:2]] == [
        ("K", "&str", 1),
        ("promoted[0]", "&u8", 1),
    ]


def test_discriminants(bodies):
    source = """
        #[repr(i8)] enum E { A = -3, #[cfg(x)] Gone, B, C = 1 << 3, D }
        enum Clash<Error> { Other, Error(Error) }
        fn f<T: Iterator>(t: T::Item) {
            (E::A, E::B, E::C, E::D, Clash::Error(1), Err::<T::Item, _>(t));
        }
    """
    built = rvalues(bodies(source)["f"], mir.Aggregate)[:-1]
    assert [(each.variant, each.discriminant) for each in built] == [
        *[("A", -3), ("B", -2), ("C", 8), ("D", 9)],
        *[("Error", 1), ("Err", 1)],
    ]


def test_what_a_drop_keeps_live(bodies):
    source = """
        pub mod m { pub struct D<'a>(pub &'a u8); }
        impl Drop for m::D<'_> { fn drop(&mut self) {} }
        fn f() { let x = 1; let d = m::D(&x); let v = vec![&x]; }
    """
    body = bodies(source)["f"]
    live = {
        body.variables[body.statement(drop).place.local].name: len(regions)
        for drop, regions in body.regions.live_at_drop.items()
        if drop.block in body.blocks
    }
    assert (live["d"], live["v"]) == (1, 0)


def test_region_facts(bodies):
    body = bodies("fn f<'a, 'b: 'a>(x: &'a mut u8, y: &'b mut u8) -> &'a mut u8 { y }")["f"]
    facts = body.regions
    a, b = (facts.signature[body.variables[local].type.regions[0]] for local in (1, 2))
    assert a in facts.universal[b]
    assert b not in facts.universal[a]
    loan = facts.loans[0]
    assert loan.location == Location(0, 1)
    assert body.statement(loan.location).rvalue.region == loan.region
    assert (body.variables[2].type.regions[0], loan.region) in facts.outlives_at[loan.location]


def test_moving_code_changes_no_text(bodies):
    first = 'struct A; impl A { fn f(&self) -> impl Sized { let _ = "a"; (|| 1, async {}) } }\n'
    second = 'struct B; impl B { fn g(&self) -> &str { "b" } }\n'
    assert show_body(bodies(first + second)["A::f"]) == show_body(bodies(second + first)["A::f"])


def test_an_unreadable_dump_costs_one_function(crate_of):
    crate = crate_of("fn f() -> u8 { 1 } fn g() {}")
    f, g = crate.functions
    dump = dump_of(f)
    dump.write_text(dump.read_text().replace("_0 = const", "_0 <- const"))
    with pytest.raises(UnsupportedError, match="tested: ") as caught:
        f.body()
    assert crate.compiler in str(caught.value)
    assert g.body().blocks

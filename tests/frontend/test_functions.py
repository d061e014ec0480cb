"""Every body is listed once, under a name that a Rust programmer would write."""

from textwrap import dedent

import pytest

from pcg.errors import InputError, UnsupportedError
from pcg.rustc.crate import dump_of

pytestmark = pytest.mark.quick

SOURCE = """\
    //! A comment with { and fn x() {
    use std::fmt::{self, Display};
    pub trait Tr { fn k(&self); fn provided(&self) {} }
    macro_rules! make { ($t:ty) => { impl Tr for $t { fn k(&self) {} } } }
    make!(u8);
    make!(&[u16]);
    type Alias<T, const N: usize> = [T; N];
    #[derive(Clone)] pub struct Foo<'a, T>(&'a T);
    impl<T> Display for Foo<'_, T> {
        fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { let _ = ('{', r#"}"#); Ok(()) }
    }
    pub mod m {
        pub struct S<T>(T);
        impl S<u8> { pub fn new() {} }
        impl<T> S<T> { pub fn r#match() { || || (); } }
        pub fn parse() {}
    }
    const C: fn() = || {};
    pub fn parse() {
        { fn twin() { || (); } }
        { fn twin() { || (); } }
    }
"""


def names(functions):
    return [function.name for function in functions]


def test_names_in_source_order(crate_of):
    assert names(crate_of(SOURCE).functions) == [
        "Tr::provided",
        "<&[u16] as Tr>::k",
        "<u8 as Tr>::k",
        "<Foo as Clone>::clone",
        "<Foo as Display>::fmt",
        "m::S<u8>::new",
        "m::S::r#match",
        "m::S::r#match::{closure#0}",
        "m::S::r#match::{closure#0}::{closure#0}",
        "m::parse",
        "C::{closure#0}",
        "parse",
        "parse::twin",
        "parse::twin::{closure#0}",
        "parse::twin#2",
        "parse::twin#2::{closure#0}",
    ]


def test_macro_made_impls_keep_their_own_bodies(crate_of):
    for function in crate_of(SOURCE).select(["k"]):
        self_type = function.body().variables[1].type.target
        assert function.name == f"<{self_type} as Tr>::k"


def test_spans_cover_whole_functions(crate_of):
    spans = {each.name: each.span for each in crate_of(SOURCE).functions}
    corners = {name: (s.line, s.column, s.end_line, s.end_column) for name, s in spans.items()}
    assert corners["parse"] == (19, 1, 22, 2)
    assert corners["m::S<u8>::new"] == (14, 18, 14, 33)
    assert corners["<Foo as Clone>::clone"] == (8, 10, 8, 15)
    assert corners["C::{closure#0}"] == (18, 17, 18, 22)


def test_selection(crate_of):
    crate = crate_of(SOURCE)
    for pattern, expected in {
        "parse": ["m::parse", "parse"],
        "crate::parse": ["parse"],
        "<Foo as Display>::fmt": ["<Foo as Display>::fmt"],
        "Foo::fmt": ["<Foo as Display>::fmt"],
        "<&[u16] as Tr>::k": ["<&[u16] as Tr>::k"],
        "S::new": ["m::S<u8>::new"],
        "m::p*": ["m::parse"],
        "twin#2": ["parse::twin#2", "parse::twin#2::{closure#0}"],
    }.items():
        assert names(crate.select([pattern])) == expected
    assert len(crate.select(["match"])) == 3
    assert crate.select([]) == crate.functions
    with pytest.raises(InputError, match="Did you mean `m::parse`, `parse`"):
        crate.select(["parse", "prase"])


@pytest.mark.parametrize(
    "source",
    [
        "mod same { fn k() {} }\nfn same() { fn k() {} }",
        f"fn a() {{}}\nfn b() {{}}\nfn {'x' * 300}() {{}}",
        f"fn a() {{}}\nfn {'x' * 235}() {{ || (); }}",
    ],
    ids=["shared path", "long name", "long closure name"],
)
def test_a_body_without_a_dump_is_still_listed(crate_of, source):
    functions = crate_of(source).functions
    lost = []
    for function in functions:
        try:
            function.body()
        except UnsupportedError as error:
            lost.append(str(error))
    assert len(set(names(functions))) == 3
    assert len(lost) == 1
    assert "did not dump" in lost[0]


def test_a_carriage_return_does_not_end_a_comment(crate_of):
    assert names(crate_of(b"// x\rpub fn f() {}\npub fn g() {}").functions) == ["g"]


def test_large_tables_are_not_dumped_but_every_function_is(crate_of):
    rows = "(';', \"{|\"), " * 5000
    table = f"pub const TABLE: &[(char, &str)] = &[{rows}]; }}"
    others = """
        pub fn at_root() { const INNER: fn() = || {}; }
        pub static HOOK: fn() = || {};
        pub mod m { pub const unsafe fn r#try() {} pub fn größe() {} }
        pub trait Tr { fn provided(&self) { || (); } }
        pub mod n { mod deep { impl crate::Tr for u8 { fn provided(&self) {} } } }
        pub mod proverbs {
            pub fn quotes() { r"
        mod open {
                "; }
            pub fn later() {}
    """
    plain, large = (crate_of(dedent(others) + text).functions for text in ("}", table))
    assert [(f.name, f.span) for f in large] == [(f.name, f.span) for f in plain]
    assert len([function.body() for function in large]) == 10
    assert not list(dump_of(large[0]).parent.glob("*TABLE*"))

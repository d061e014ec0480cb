"""Types, callees and constants mean what rustc takes them to mean, or are unknown."""

import pytest

from pcg import Options, UnsupportedError, load
from pcg.mir import statements as mir
from pcg.mir.callees import ItemUse, TraitRef
from pcg.mir.paths import std
from pcg.mir.types import ConstParameter, Kind
from pcg.mir.uses import operands_of, statements_of
from pcg.rustc.definitions.standard import STANDARD

pytestmark = pytest.mark.quick


def types_of(body):
    return [body.variables[local].type for local in body.arguments]


def variable(body, name):
    return next(each.type for each in body.variables.values() if each.name == name)


def callees(body):
    calls = (each for _, each in statements_of(body) if isinstance(each, mir.Call))
    return [call.callee for call in calls]


def fields(body, type_):
    adt = body.definitions.adt(type_)
    return adt and {v.name: {f.name: f.type.text for f in v.fields} for v in adt.variants}


def plain(constant):
    match constant.value:
        case mir.Aggregate(_, operands, _, variant):
            return (*[variant] * bool(variant), *map(plain, operands))
        case mir.Pointer(target):
            return ["&", plain(target)]
        case mir.ConstCall(callee, arguments):
            return (str(callee.item.path), *map(plain, arguments))
        case ItemUse():
            return "unevaluated"
    return constant.value


def test_a_type_has_an_identity(bodies):
    source = """
        pub struct Vec; pub mod std { pub struct Box; } pub mod m { pub struct W<const N: usize>; }
        pub fn alloc() {}
        pub fn f<T, const N: usize>(
            _: Vec, _: ::std::vec::Vec<T>, _: std::Box, _: Box<u8>, _: T, _: m::W<3>, _: [i16; N],
        ) {}
    """
    types = types_of(bodies(source)["f"])
    assert [(each.kind, str(each.path)) for each in types[:5]] == [
        (Kind.ADT, "crate::Vec"),
        (Kind.ADT, "std::vec::Vec"),
        (Kind.ADT, "crate::std#1::Box"),
        (Kind.BOX, "std::boxed::Box"),
        (Kind.PARAMETER, "T"),
    ]
    assert (types[5].constants, types[6].length) == ((3,), ConstParameter("N"))
    assert (types[6].target.integer.minimum, types[6].target.integer.maximum) == (-32768, 32767)


def test_std_has_one_name_without_std(bodies):
    source = """
        #![no_std]
        mod lib { pub extern crate alloc as heap; }
        pub fn f(_: Option<u8>, _: lib::heap::vec::Vec<u8>) {}
    """
    paths = [each.path for each in types_of(bodies(source)["f"])]
    assert paths == [std("option::Option"), std("vec::Vec")]


def test_what_prints_alike_is_unknown(bodies):
    source = """
        pub struct T(u8);
        pub mod std { pub mod option { pub enum Option<A> { Some(A), None } } }
        pub fn f<T>(_: T, _: self::T, _: Option<u8>, _: std::option::Option<u8>) {}
    """
    body = bodies(source)["f"]
    for type_ in types_of(body):
        assert type_.is_ambiguous
        assert body.definitions.adt(type_) is None


def test_fields_are_resolved_and_filled_in(bodies):
    source = """
        mod m {
            use std::num::Wrapping as W;
            type Bytes = [u8; 2 * super::TWO];
            pub struct S<T, U = Vec<T>> {
                a: Bytes, b: W<T>, c: U, d: <u8 as std::ops::Not>::Output,
            }
        }
        const TWO: usize = 2;
        macro_rules! make { ($n:ident) => { pub enum $n { A(Box<Self>), B { x: &'static str } } } }
        make!(E);
        pub fn f(_: m::S<i8>, _: E, _: Result<u8, ()>, _: std::time::Duration) {}
    """
    body = bodies(source)["f"]
    assert [fields(body, each) for each in types_of(body)] == [
        {
            None: {
                "a": "[u8; 4]",
                "b": "std::num::Wrapping<i8>",
                "c": "std::vec::Vec<i8>",
                "d": "u8",
            }
        },
        {"A": {"0": "std::boxed::Box<E>"}, "B": {"x": "&str"}},
        {"Ok": {"0": "u8"}, "Err": {"0": "()"}},
        None,
    ]


def test_namesakes_within_a_body_keep_their_own_definitions(bodies):
    source = """
        pub fn f() {
            { struct S(u8); let one = S(1); }
            { struct S(i8); impl Drop for S { fn drop(&mut self) {} } let two = S(1); }
            || { struct G(u16); impl Drop for G { fn drop(&mut self) {} } let inner = G(1); };
        }
    """
    found = bodies(source)
    body, closure = found["f"], found["f::{closure#0}"]
    assert fields(body, variable(body, "one")) == {None: {"0": "u8"}}
    assert fields(body, variable(body, "two")) == {None: {"0": "i8"}}
    assert body.definitions.has_destructor(variable(body, "two")) is not False
    assert closure.definitions.has_destructor(variable(closure, "inner")) is True


def test_destructors(bodies):
    source = """
        mod own { pub trait Drop { fn drop(&mut self); } }
        pub struct Aliased; pub struct Renamed; pub struct Lookalike;
        type Alias = Aliased;
        impl Drop for Alias { fn drop(&mut self) {} }
        const _: () = { use std::ops::Drop as D; impl D for Renamed { fn drop(&mut self) {} } };
        impl own::Drop for Lookalike { fn drop(&mut self) {} }
        pub fn f(_: Aliased, _: Renamed, _: Lookalike, _: String) {}
    """
    body = bodies(source)["f"]
    assert [*map(body.definitions.has_destructor, types_of(body))] == [True, True, False, None]


def test_the_table_of_std_is_what_rustc_says(bodies):
    arguments = {"Infallible": "", "Ordering": "", "RangeFull": "", "Cow": "<'static, str>"}
    arguments |= dict.fromkeys(("Result", "ControlFlow", "Entry"), "<u8, i8>")
    known = [(path, variant) for path, each in STANDARD.items() for variant in each.adt.variants]
    source = ""
    for number, (path, variant) in enumerate(known):
        pattern = ", ".join(f"{field.name}: ref _{field.name}" for field in variant.fields)
        name = f"{path}::{variant.name}" if variant.name else path
        type_ = f"{path}{arguments.get(path.name, '<u8>')}"
        source += f"fn f{number}(x: {type_}) {{ if let {name} {{ {pattern} }} = x {{}} }}\n"
    found = bodies(source)
    for number, (path, variant) in enumerate(known):
        body = found[f"f{number}"]
        statements = [each for _, each in statements_of(body)]
        tested = [each.cases[0][0] for each in statements if isinstance(each, mir.Switch)]
        assert tested == ([variant.discriminant] if variant.name else [])
        borrows = [getattr(each, "rvalue", None) for each in statements]
        steps = [each.place.projections[-1] for each in borrows if isinstance(each, mir.Borrow)]
        assert [step.index for step in steps] == list(range(len(variant.fields)))
        if STANDARD[path].has_field_types:
            filled = body.definitions.adt(types_of(body)[0]).variant(variant.name)
            assert [each.type for each in filled.fields] == [step.type for step in steps]


def test_a_callee_has_its_parts(bodies):
    source = """
        pub fn f(v: &mut Vec<u8>, x: impl Copy) {
            v.push(1); 2u32.pow(3); &1u8 + 2; std::mem::drop(x); Vec::from([x]).pop();
        }
    """
    found = [each.item for each in callees(bodies(source)["f"])]
    assert [(str(i.path), str(i.self_type), [*map(str, i.arguments)]) for i in found] == [
        ("std::vec::Vec::push", "std::vec::Vec<u8>", []),
        ("std::num::pow", "u32", []),
        ("std::ops::Add::add", "&u8", []),
        ("std::mem::drop", "None", ["impl Copy"]),
        ("std::convert::From::from", "std::vec::Vec<impl Copy>", []),
        ("std::vec::Vec::pop", "std::vec::Vec<impl Copy>", []),
    ]
    assert [each.text for each in found[2].trait.arguments] == ["u8"]


def test_a_target_is_given_only_where_it_is_certain(bodies):
    source = """
        pub mod a { pub fn get() {} } pub mod b { pub fn get() {} }
        pub trait Tr { fn own(&self) {} fn provided(&self) {} }
        pub trait Mark {} pub struct W<T>(T); pub struct V<T>(T);
        macro_rules! make { ($t:ty) => { impl Tr for $t { fn own(&self) {} } } }
        make!(W<u8>);
        impl<T: Mark> Tr for W<T> { fn own(&self) {} }
        impl<T> Tr for V<T> { fn own(&self) {} }
        mod elsewhere { impl<T> super::V<T> { pub fn inherent<U>(&self, _: U) {} } }
        pub fn f<T>(w: W<u8>, v: V<i8>, open: W<T>, d: &dyn Tr) where W<T>: Tr {
            a::get(); b::get(); w.own(); w.provided(); v.own(); v.inherent(true);
            open.own(); d.own();
        }
    """
    targets = [each.target for each in callees(bodies(source)["f"])]
    assert [t and (t.function, {k: str(v) for k, v in t.substitution}) for t in targets] == [
        ("a::get", {}),
        ("b::get", {}),
        None,  # Only a bound, which is not read, keeps the impl for `W<T>` from applying.
        None,
        ("<V as Tr>::own", {"T": "i8"}),
        ("elsewhere::V::inherent", {"T": "i8", "U": "bool"}),
        None,
        None,
    ]


def test_only_the_compilers_derives_count_as_derived(bodies):
    source = """
        #[derive(PartialEq)] pub struct Real(u8);
        pub struct Fake(u8);
        #[automatically_derived]
        impl ::core::cmp::PartialEq for Fake { fn eq(&self, _: &Self) -> bool { true } }
        pub fn f(_: Real, _: Fake) {}
    """
    body, equality = bodies(source)["f"], TraitRef(std("cmp::PartialEq"))
    assert [body.definitions.impl(t, equality).is_derived for t in types_of(body)] == [True, False]


CONSTANTS = {
    "N": 8,
    "m::NEGATIVE": -3,
    "S::SIZE": 2,
    "<S as Tr>::K": 7,
    "<u8 as Tr>::K": 1,
    "T::K": "unevaluated",
    "i64::MIN": -(2**63),
    "std::char::MAX": 0x10FFFF,
    "TEXT": b"ab",
    "TABLE": ["&", ((1, 97), (2, 98))],
    "SHAPE": ("Line", 4),
    "UNHYGIENIC": "unevaluated",
    "OF_OPAQUE": "unevaluated",
    "OF_FUTURE": "unevaluated",
    '"hé"': "hé".encode(),
    "&5u8": ["&", 5],
    "&Some(N)": ["&", ("Some", 8)],
    "&(1..=3)": ["&", ("std::ops::RangeInclusive::new", 1, 3)],
}


def test_constants_have_values(bodies):
    source = """
        const fn double(n: usize) -> usize { let twice = n * 2; twice }
        const N: usize = double(4);
        mod m { pub const NEGATIVE: i8 = -3; }
        pub struct S; impl S { const SIZE: usize = size_of::<u16>(); const K: u32 = 0; }
        pub trait Tr { const K: u32 = 1; } impl Tr for S { const K: u32 = 7; } impl Tr for u8 {}
        const TEXT: &str = "ab"; const TABLE: &[(u8, char)] = &[(1, 'a'), (2, 'b')];
        enum Shape { Dot, Line(u8) } const SHAPE: Shape = Shape::Line(4);
        macro_rules! shadow { ($e:expr) => {{ let x = 1; $e }} }
        const UNHYGIENIC: u8 = { let x = 2; shadow!(x) };
        const fn size<R>(_: &impl Fn() -> R) -> usize { size_of::<R>() }
        fn opaque() -> impl Copy { 1u32 } const OF_OPAQUE: usize = size(&opaque);
        async fn future() { let x = 1u32; async {}.await; x; }
        const OF_FUTURE: usize = size(&future);
    """
    for number, expression in enumerate(CONSTANTS):
        source += f"fn f{number}<T: Tr>() {{ let x = {expression}; }}\n"
    found = bodies(source, values=True)
    values = {}
    for number, expression in enumerate(CONSTANTS):
        operands = (
            op for _, each in statements_of(found[f"f{number}"]) for op in operands_of(each)
        )
        values[expression] = plain(next(operands))
    assert values == CONSTANTS


def test_a_probe_that_stops_rustc_costs_only_its_own_answer(bodies, tmp_path):
    rustc = tmp_path / "rustc"
    rustc.write_text(
        '#!/bin/sh\nfor a; do case "$a" in *probes.rs)\n'
        'grep -qF -e "V<u16," -e "*const (i16)" "$a" && exit 101;; esac; done\nexec rustc "$@"\n'
    )
    rustc.chmod(0o755)
    source = """
        const A: u8 = 1; const LOST: u16 = 2; const B: u8 = 3; const NAMES: [&str; 1] = ["a"];
        pub struct Lost(i16); pub struct Kept(u8); impl Kept { const C: u8 = 4; }
        pub fn f(_: Lost, _: Kept) { let x = (A, LOST, B, Kept::C); }
    """
    body = bodies(source, values=True, rustc=str(rustc))["f"]
    operands = next(filter(None, (operands_of(each) for _, each in statements_of(body))))
    assert list(map(plain, operands)) == [1, "unevaluated", 3, 4]
    assert [bool(body.definitions.adt(each)) for each in types_of(body)] == [False, True]


def test_a_body_says_what_it_is(bodies):
    found = bodies("""
        pub fn f() { || { fn inner() { || (); } || () }; }
        pub const C: fn() = || ();
        pub struct S; impl std::ops::Drop for S { fn drop(&mut self) { || (); } }
        mod m { pub trait Drop { fn drop(&mut self); } impl Drop for u8 { fn drop(&mut self) {} } }
    """)
    assert {name: body.enclosing for name, body in found.items() if body.is_closure} == {
        "f::{closure#0}": "f",
        "f::{closure#0}::{closure#0}": "f",
        "f::{closure#0}::inner::{closure#0}": "f::{closure#0}::inner",
        "C::{closure#0}": "C",
        "<S as Drop>::drop::{closure#0}": "<S as Drop>::drop",
    }
    assert [name for name, body in found.items() if body.is_destructor] == ["<S as Drop>::drop"]


def test_constants_of_two_versions_of_a_crate_are_not_certain(write):
    package = '[package]\nname = "{}"\nversion = "{}.0.0"\nedition = "2021"\n'
    project = write(
        {
            "Cargo.toml": package.format("app", 1)
            + '[dependencies]\nold = { path = "1", package = "dep" }\n'
            + 'new = { path = "2", package = "dep" }',
            **{f"{n}/Cargo.toml": package.format("dep", n) for n in (1, 2)},
            **{
                f"{n}/src/lib.rs": f"pub const N: u8 = {n}; pub struct S([u8; {n}]);"
                for n in (1, 2)
            },
            "src/lib.rs": """
                pub trait Tr { const K: usize; }
                impl<T> Tr for T { const K: usize = size_of::<T>(); }
                pub fn f() { let x = (old::N, new::N, old::S::K, new::S::K, String::K); }
            """,
        }
    )
    with load(project, Options(values=True)) as crate:
        body = crate.functions[0].body()
    operands = next(filter(None, (operands_of(each) for _, each in statements_of(body))))
    assert [each.value.is_certain for each in operands] == [False, False, False, False, True]


def test_code_that_the_grammar_does_not_know_costs_no_definition(bodies):
    source = """
        #![feature(stmt_expr_attributes, postfix_match)]
        pub fn odd(x: u8) {
            if #[rustfmt::skip] match x { _ => true } {} else { x.match { _ => {} } }
        }
        pub struct S(u8);
        impl S { pub fn after(self) {} }
    """
    body = bodies(source)["S::after"]
    assert fields(body, types_of(body)[0]) == {None: {"0": "u8"}}
    assert body.definitions.has_destructor(types_of(body)[0]) is False


def test_cleanup_blocks_are_kept_apart(bodies):
    body = bodies("pub fn f(s: String, a: u8) -> u8 { a / 2 }")["f"]
    (check,) = [each for _, each in statements_of(body) if isinstance(each, mir.Assert)]
    assert (check.kind, check.operator) == (mir.AssertKind.DIVISION_BY_ZERO, mir.Operator.DIV)
    assert check.unwind not in body.blocks
    (drop,) = body.cleanup[check.unwind].statements
    assert drop.place == body.place(1)
    assert body.cleanup[drop.target].statements == (mir.EndCleanup(mir.Exit.RESUME),)


def test_another_crates_destructor_is_asked_for_when_it_matters(write):
    project = write(
        {
            "Cargo.toml": '[package]\nname = "app"\n[dependencies]\ndep = { path = "dep" }',
            "dep/Cargo.toml": '[package]\nname = "dep"',
            "dep/src/lib.rs": """
                pub struct Guard<T>(pub String, pub T); pub struct Plain(pub String);
                impl<T> Drop for Guard<T> { fn drop(&mut self) {} }
            """,
            "src/lib.rs": """
                extern crate dep;
                pub fn guard<T>(x: dep::Guard<T>) { drop(x.0) }
                pub fn plain(x: dep::Plain) { drop(x.0) }
                pub fn unspellable(x: dep::Guard<impl Fn()>) { drop(x.0) }
            """,
        }
    )
    with load(project, Options(despite_borrow_errors=True)) as crate:
        *known, unspellable = crate.functions
        found = [function.body() for function in known]
        assert [body.definitions.has_destructor(*types_of(body)) for body in found] == [True, False]
        with pytest.raises(UnsupportedError, match="may implement `Drop`"):
            unspellable.body()

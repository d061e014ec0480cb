"""Prusti's specifications as terms. No Silicon is needed."""

import pytest

from pcg import InputError, Options, UnsupportedError, load
from pcg.mir.holders import HOLDER_PREFIX
from pcg.mir.markers import MODULE
from pcg.mir.printer import show_body
from pcg.mir.statements import Call
from pcg.mir.uses import statements_of
from pcg.specs import terms as t
from pcg.specs.contracts import SpecificationError, signature
from pcg.specs.crates import specifications_of


def show(term):
    match term:
        case t.Literal(_, constant):
            return constant.text
        case t.Argument(_, position):
            return f"${position}"
        case t.Bound(_, name):
            return name
        case t.Projected(_, whole, step):
            return f"{show(whole)}.{step.name}"
        case t.Operation(_, operator):
            head = operator.value
        case t.Call(_, callee):
            head = callee.item.path.name
        case _:
            head = type(term).__name__.replace("Conditional", "If")
    parts = ", ".join(map(show, t.children(term)))
    return f"{head}({parts})" if parts else head


CLAUSES = {
    "*x == old(*x) + 1": "Eq(Final($0), Add(Current($0), 1))",
    "*old(x) == *x": "Eq(Current($0), Final($0))",
    "a ==> b ==> result": "If($1, If($2, Result, true), true)",
    "a <== b": "If($1, true, Not($2))",
    "a && b <==> result": "Eq(If($1, $2, false), Result)",
    "(a || b) && result": "If(If($1, true, $2), Result, false)",
    "a === b && result !== a": "If(Same($1, $2), Not(Same(Result, $1)), false)",
    "if a === b { result } else { a }": "If(Same($1, $2), Result, $1)",
    "old(*p) == *p && q == 1": "If(Eq(Current($3.0), Final($3.0)), Eq($3.1, 1), false)",
    "{ let y = *x; old(y) == old(*x) }": "Eq(Final($0), Current($0))",
    "snap(&a) == std::convert::identity::<bool>(b)": "Eq($1, identity($2))",
    "exists(|i: u8, j: u8| i < j, triggers=[(i, j)])": "Quantifier(i, j, i, j, Lt(i, j))",
    "if a { unreachable!() } else { b }": "If($1, Panic, $2)",
}
REFUSED = {
    "#[refine_spec(where u8: Copy, [pure])] fn refined() {}": "`#[refine_spec]`",
    "#[requires([1].iter().all(|x| *x > 0))] fn closure() {}": "a closure in a specification",
    "#[requires(Seq::single(1) == Seq::empty())] fn sequence() {}": "Prusti's type `Seq`",
    "#[ensures(true)] async fn later() {}": "a specification of an `async fn`",
    "#[requires(f |= [ensures(true)])] fn entails(f: fn()) {}": "the entailment `|=`",
    "#[requires({ while x {} true })] fn looping(x: bool) {}": "a loop in a specification",
    "#[ensures(old(result))] fn early() -> bool { true }": "`result` does not exist yet",
    "#[requires({ *x = 1; true })] fn writes(x: &mut u8) {}": "a write through a reference",
}
FORMS = """
    trait Shape { #[requires(n > 0)] fn grow(self, n: u8) -> Self; #[pure] fn sides(&self) -> u8; }
    fn takes_dyn(_: &dyn Fn()) {}
    predicate! { fn small(n: u8) -> bool { n < 9 } }
    #[invariant(small(self.0))] struct Digit<T = ()>(u8, T) where T: Copy;
    #[extern_spec(std::mem)] #[ensures(*a === old(*b))] fn swap<T>(a: &mut T, b: &mut T);
    #[ensures(result === x)] fn opaque(x: u8, _: impl Copy) -> impl Copy { x }
    #[requires(true)] #[ensures(true)] const fn constant() { #![allow(unused)] }
    #[cfg_attr(prusti, requires(n > 0))]
    fn closures(n: u8) {
        assert!([n].iter().all(|x| *x > 0));
        prusti_assert!(forall(|i: u8| i >= 0));
        let _ = || n;
    }
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    header = "(x: &mut u8, a: bool, b: bool, (p, q): (&mut u8, u8)) -> bool { a }"
    functions = (f"#[ensures({text})] fn f{at}{header}" for at, text in enumerate(CLAUSES))
    path = tmp_path_factory.mktemp("specs") / "a.rs"
    path.write_text("\n".join(["use prusti_contracts::*;", *functions, *REFUSED, FORMS]))
    return path


@pytest.fixture(scope="module")
def crate(source):
    with load(source, Options(values=True)) as loaded:
        yield loaded


@pytest.mark.parametrize("at, text", list(enumerate(CLAUSES)))
def test_a_clause_becomes_a_term(crate, at, text):
    (clause,) = specifications_of(crate.functions[0]).of_function(f"f{at}").clauses
    assert (show(clause.term), clause.span.line) == (CLAUSES[text], at + 2)


@pytest.mark.parametrize("text", REFUSED)
def test_what_is_not_checked_is_named(crate, text):
    name = text.split("fn ")[1].split("(")[0]
    with pytest.raises(UnsupportedError) as caught:
        specifications_of(crate.functions[0]).of_function(name)
    assert REFUSED[text] in str(caught.value)
    assert isinstance(caught.value, SpecificationError) == (name in ("early", "writes"))


def test_specifications_add_no_rows_and_no_code(crate, source):
    def outline(functions):
        return [(each.name, each.span.line, each.span.end_line) for each in functions]

    with load(source) as plain:
        assert outline(crate.functions) == outline(plain.functions)
        assert "--check contracts" in plain.notes[0]
    (function, *_) = crate.select(["closures"])
    assert "prusti_contracts" not in repr(function.body().blocks)
    assert len(specifications_of(function).of_function("closures").clauses) == 1
    assert len(specifications_of(function).branches("closures")) == 1
    assert crate.notes == ()


def test_a_clause_is_read_only_with_the_parameters_of_its_function(tmp_path):
    """The closures are written by hand, as if another macro had changed the function later."""
    lists = ["x: u8, y: u8", "x: u8", "x: u8, y: u8, _: u8", "x: u8, y: i8", "y: u8, x: u8"]
    path = tmp_path / "a.rs"
    path.write_text(
        f"use prusti_contracts::{MODULE}::*;\n"
        + "\n".join(
            f"fn f{at}(x: u8, y: u8) {{ |_: PrustiClause, _: (), {each}| {{ requires(x > 0); }}; }}"
            for at, each in enumerate(lists)
        )
    )
    with load(path, Options(values=True)) as crate:
        catalogue = specifications_of(crate.functions[0])
        assert show(catalogue.of_function("f0").clauses[0].term) == "Gt($0, 0)"
        for at in range(1, len(lists)):
            with pytest.raises(UnsupportedError, match="parameters are not its function's"):
                catalogue.of_function(f"f{at}")


def test_a_clause_under_another_name_is_not_lost_in_an_extern_spec(tmp_path):
    path = tmp_path / "a.rs"
    path.write_text(
        "use prusti_contracts::{extern_spec, requires as needs};\n"
        "#[extern_spec] impl u8 { #[needs(self > 0)] fn ilog2(self) -> u32; }\n"
        "fn f(x: u8) { x.ilog2(); }"
    )
    with load(path, Options(values=True)) as crate:
        (function,) = crate.functions
        call = next(s for _, s in statements_of(function.body()) if isinstance(s, Call))
        with pytest.raises(UnsupportedError, match="an unknown attribute"):
            specifications_of(function).of_call(call.callee, signature(function.body()))


def test_a_type_error_is_shown_at_the_clause(tmp_path):
    path = tmp_path / "a.rs"
    path.write_text(
        "use prusti_contracts::*;\n#[requires(true)]\n#[ensures(x + 1)]\nfn f(x: u8) {}"
    )
    with pytest.raises(InputError, match=r"(?s)mismatched types.*a\.rs:3:11"):
        load(path, Options(values=True))


@pytest.mark.parametrize("item", [f"fn {HOLDER_PREFIX}f() {{}}", f"mod {MODULE} {{}}"])
def test_a_reserved_name_is_refused(tmp_path, item):
    path = tmp_path / "a.rs"
    path.write_text(f"use prusti_contracts::*;\n#[requires(true)] fn f() {{}}\n{item}")
    with pytest.raises(InputError, match="is reserved for specifications"):
        load(path, Options(values=True))


@pytest.mark.parametrize("values", [False, True])
def test_a_fragment_stays_whole_under_either_stand_in(tmp_path, values):
    path = tmp_path / "a.rs"
    path.write_text(
        "use prusti_contracts::*;\n"
        "macro_rules! m { ($e:expr) => { #[pure] fn f(a: u8) -> u8 { $e * a }"
        " fn g() { closure!(|a: u8| $e * a); } } }\nm!(1 + 1);"
    )
    with load(path, Options(values=values)) as crate:
        for function in crate.select(["f", "g::{closure#0}"]):
            text = show_body(function.body())
            assert text.index("AddWithOverflow") < text.index("MulWithOverflow")

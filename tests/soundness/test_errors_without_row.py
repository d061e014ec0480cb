"""`--despite-borrow-errors` passes over an error only if its body gets a proof."""

import pytest

from pcg.errors import InputError
from pcg.rustc import Options, load

DANGLING = "{ let r; { let x = 1; r = &x; } *r }"
PRELUDE = "pub fn identity<'a>(text: &'a str) -> &'a str where 'a: 'a { text }\n"
TABLE = "1000 - 999, " * 5_000

REFUSED = {
    "constant": "pub struct S<'a>(&'a u8);"
    "impl<'a> S<'a> { pub const F: fn(&'a str) -> &'static str = identity; }",
    "static": f"pub static N: u8 = {DANGLING};",
    "default in a trait": f"pub trait T {{ const N: u8 = {DANGLING}; }}",
    "constant in a function": f'pub fn f() {{ const N: u8 = {DANGLING}; identity(""); }}',
    "table in a function": 'use std::{convert, sync::Once}; pub fn f() { identity("");'
    f" static T: (&[u8], &Once) = (&[{TABLE}], convert::identity(&Once::new())); }}",
    "const block": f'pub fn f() -> u8 {{ identity(""); const {DANGLING} }}',
    "array length": f"pub fn f() {{ let _ = [0; {DANGLING}]; }}",
    "discriminant": f"pub enum E {{ A = {DANGLING} }}",
    "requirement of a closure": "pub struct S<'a>(&'a u8);"
    "impl<'a> S<'a> { pub const F: fn(&'a str) -> &'static str = |text| text; }",
    "captures": "pub const N: u8 = { let mut x = 1; let a = || x = 2; let b = || x = 3;"
    " std::mem::forget((a, b)); 1 };",
    "macro": f"macro_rules! m {{ () => {{ const N: u8 = {DANGLING}; }} }}"
    'pub fn f() { m!(); identity(""); }',
    "beside a function's": f"pub fn f() -> u8 {DANGLING} pub const N: u8 = {DANGLING};",
}
PASSED_OVER = {
    "beside a constant": f"pub const N: u8 = 1; pub fn f() -> u8 {DANGLING}",
    "around a constant": f"pub fn f() -> u8 {{ const N: u8 = 1; const {{ 2 }}; {DANGLING} }}",
    "in a constant": f"const _: () = {{ fn f() -> u8 {DANGLING} }};",
    "closure in a static": f"pub static F: fn() -> u8 = || {DANGLING};",
    "macro": f"macro_rules! m {{ () => {{ {DANGLING} }} }} pub fn f() -> u8 {{ m!() }}",
    "macro of std": "pub fn f() -> &'static [u8] { &vec![1] }",
}


def names(tmp_path, source, **options):
    (tmp_path / "lib.rs").write_text(source)
    with load(tmp_path / "lib.rs", Options(despite_borrow_errors=True, **options)) as crate:
        return [function.name for function in crate.functions]


@pytest.mark.parametrize("case", REFUSED)
def test_an_error_without_a_row_is_refused(case, tmp_path):
    with pytest.raises(InputError, match="rustc rejects this code") as caught:
        names(tmp_path, PRELUDE + REFUSED[case])
    assert "lib.rs:2:" in str(caught.value)


@pytest.mark.parametrize("case", PASSED_OVER)
def test_an_error_with_a_row_is_left_to_the_proof(case, tmp_path):
    assert len(names(tmp_path, PRELUDE + PASSED_OVER[case])) == 2


def test_a_specification_has_no_row(tmp_path):
    head = "use prusti_contracts::*;\n#[requires({})]\n#[ensures(result > 0)]\npub fn f() -> u8 {}"
    assert names(tmp_path, head.format("true", DANGLING), values=True) == ["f"]
    with pytest.raises(InputError, match="a specification has no proof"):
        names(tmp_path, head.format(f"({DANGLING}) > 0", "{ 1 }"), values=True)

"""An assertion about scalars that a user adds is proved if it is true, and fails if not."""

import pytest
from attrs import evolve

from pcg.analysis.engine import analyse
from pcg.rustc import load
from viper_encoder.encode.function import encode_function
from viper_encoder.silver.unit import Declaration

TYPES = "#[derive(Clone, Copy)] pub struct Pair { a: i32, b: i32 }"

KNOWN = {
    "assigned": "let a = 3; let mut b = a; b += 4; b",
    "compared": "let a = 3; if a < 4 && a != 0 { 7 } else { 1 }",
    "lent": "let mut a = 1; let r = &mut a; *r = 7; a",
    "reborrowed": "let mut a = 1; let r = &mut a; let s = &mut *r; *s += 2; *r += 4; a",
    "lent_field": "let mut p = Pair { a: 3, b: 0 }; let r = &mut p; r.b = 4; p.a + p.b",
    "moved": "let t = (String::new(), 7); let u = t; u.1",
    "copied": "let p = Pair { a: 7, b: 0 }; let mut q = p; q.a = 1; p.a",
    "tag": "let o = Some(7); match o { Some(n) => n, None => 0 }",
    "shared": "let p = Pair { a: 7, b: 0 }; let r = &p; let a = p.a; drop(r); a",
    "chosen": "let (mut a, mut b) = (0, 0); let r = if c { &mut a } else { &mut b }; *r = 7; a + b",
    "framed": "let mut a = 1; *&mut a = 7; while flip() {} a",
    "old_value": "let mut c = c; if c { return 7; } let kept = (c, { c = true; c }); if kept.0 { 0 } else { 7 }",  # noqa: E501
}
UNKNOWN = {
    "after_a_call": "let mut a = 7; std::mem::take(&mut a); a",
    "other_element": "let mut a = [0, 0]; a[c as usize] = 7; a[0]",
    "in_a_loop": "let mut a = 7; while flip() { a = 1; } a",
    "behind_a_pointer": "let mut a = 7; let p = &raw mut a; unsafe { *p = 1 }; a",
}


@pytest.fixture(scope="module")
def returns(verifier, tmp_path_factory):
    """For each function and number, Silicon's verdict on the claim that it returns that."""
    file = tmp_path_factory.mktemp("values") / "values.rs"
    bodies = (
        f"pub fn {name}(c: bool) -> i32 {{ {code} }}" for name, code in (KNOWN | UNKNOWN).items()
    )
    file.write_text("\n".join([TYPES, "fn flip() -> bool { loop {} }", *bodies]))
    units = {}
    with load(file) as crate:
        for function in crate.select([f"crate::{name}" for name in KNOWN | UNKNOWN]):
            unit = encode_function(analyse(function.body()), lambda _: ()).unit
            (method,) = unit.methods
            for number in (7, 8):
                text = f"{method.text.removesuffix('}')}  assert res == {number}\n}}"
                units[function.name, number] = evolve(
                    unit, methods=(Declaration(method.names, text),)
                )
    verdicts = dict(verifier.verify(units.values()))
    return {key: verdicts[index].status for index, key in enumerate(units)}


@pytest.mark.parametrize("name", KNOWN)
def test_the_proof_knows_the_result(returns, name):
    assert (returns[name, 7], returns[name, 8]) == ("verified", "failed")


@pytest.mark.parametrize("name", UNKNOWN)
def test_the_proof_claims_no_value_that_may_have_changed(returns, name):
    assert returns[name, 7] == "failed"

"""The alias query misses no alias, and tells apart what the types tell apart."""

import pytest

import pcg
from tests.graphs.conftest import example, point

pytestmark = pytest.mark.quick

SOURCE = """
use std::cell::Cell;
pub struct Two<T> { a: T, b: T }
pub struct Fixed { r: &'static mut i32 }
fn here() {}
fn keep<T>(_: T) {}
fn either<'a>(x: &'a mut i32, _: &'a mut i32, _: &mut i32) -> &'a mut i32 { x }
fn inner<'a>(two: &'a mut Two<&mut i32>) -> &'a mut i32 { two.a }
fn fixed(f: &mut Fixed) -> &mut i32 { f.r }

pub fn field(mut x: Two<i32>) { let r = &mut x; let s = &mut r.a; here(); *s = 1; x.b = 2; }
pub fn call(mut x: i32, mut y: i32, mut z: i32) {
    let s = either(&mut x, &mut y, &mut z); here(); *s = 1;
}
pub fn shared(x: i32, y: i32) {
    let s = &x; let t = s; let u = &y; here(); keep((s, t, u));
}
pub fn arguments(s: &i32, t: &i32, u: &mut i32) { here(); keep((s, t, u)); }
pub fn reassigned(mut x: i32, mut y: i32) {
    let mut r = &mut x; let s = &mut *r; r = &mut y; here(); *s = *r;
}
pub fn stored(mut x: i32, mut y: i32, mut z: i32) {
    let pair = (&mut x, &mut y); let t = &mut z; here(); *pair.0 = *t;
}
pub fn replaced(mut x: i32, mut y: i32, mut z: i32) {
    let mut s = &mut x; let r = &mut s; *r = &mut y; here(); *s = z;
}
pub fn swapped(x: i32, y: i32) {
    let (mut s, mut t) = (&x, &y); std::mem::swap(&mut s, &mut t); here(); keep(s);
}
pub fn cell(x: i32, y: i32) {
    let c = Cell::new(&x); let d = &c; d.set(&y); let s = c.get(); here(); keep(s);
}
pub fn nested(mut x: i32, mut y: i32) {
    let mut two = Two { a: &mut x, b: &mut y }; let s = inner(&mut two); here(); *s = 1;
}
pub fn pushed(x: i32, y: i32) {
    let mut v = vec![&x]; v.push(&y); let s = v[0]; here(); keep(s);
}
pub fn looped(mut x: i32, mut y: i32, mut z: i32) {
    let (mut s, mut t) = (&mut x, &mut y);
    while z > 0 { (s, t) = (t, s); z -= 1; }
    here(); *s = *t;
}
pub fn shared_loop(x: i32, y: i32, mut z: i32) {
    let mut s = &x;
    while z > x { s = &y; z -= y; }
    here(); keep((s, x, y));
}
pub fn captured(x: i32, y: i32) {
    let mut s = &x; let t = &y; let mut f = || s = t; f(); here(); keep(s);
}
pub fn element(mut x: [Two<i32>; 4], i: usize) { let s = &mut x[i].a; here(); *s = 1; x[0].a = 2; }
pub fn boxed(mut x: Box<Two<i32>>) { let s = &mut x.a; here(); *s = x.b; }
pub fn without_lifetime(mut x: Fixed) { let s = fixed(&mut x); here(); *s = 1; *x.r = 2; }
pub fn shadowed(x: i32) { let s = &x; let x = 2; here(); keep((s, x)); }
pub fn raw(p: *mut i32) { here(); unsafe { *p = 1 } }
"""

CASES = [
    ("field", "*s", ["x.a", "x"], ["x.b"]),
    ("call", "*s", ["x", "y"], ["z", "s"]),
    ("shared", "*s", ["x", "*t"], ["y", "*u", "t"]),
    ("arguments", "*s", ["*t"], ["*u"]),
    ("reassigned", "*s", ["x"], ["y", "*r"]),
    ("stored", "*pair.0", ["x"], ["y", "z", "*t", "*pair.1"]),
    ("replaced", "*s", ["y"], ["z"]),
    ("swapped", "*s", ["y"], []),
    ("cell", "*s", ["x", "y"], []),
    ("nested", "*s", ["x", "y"], []),
    ("pushed", "*s", ["x", "y"], []),
    ("looped", "*s", ["x", "y"], ["z"]),
    ("shared_loop", "*s", ["x", "y"], ["z"]),
    ("captured", "*s", ["y"], []),
    ("element", "*s", ["x[i].a", "x"], ["i"]),
    ("boxed", "*s", ["(*x).a"], ["(*x).b"]),
    ("without_lifetime", "*s", ["*x.r"], []),
    ("shadowed", "*s", ["x"], ["x#2"]),
]


@pytest.mark.parametrize(("name", "place", "may", "may_not"), CASES, ids=[c[0] for c in CASES])
def test_may_alias(functions, name, place, may, may_not):
    analysis = functions[name]
    here = point(analysis, "here(")
    assert [other for other in may + may_not if analysis.may_alias(place, other, here)] == may
    assert [other for other in may + may_not if analysis.may_alias(other, place, here)] == may


def test_aliases_lists_lenders_and_other_borrowers(functions):
    field, shared = functions["field"], functions["shared"]
    assert field.aliases("*s", point(field, "here(")) == ("(*r).a", "x.a")
    assert field.aliases("x", point(field, "here(")) == ("*s",)
    assert shared.aliases("*s", point(shared, "here(")) == ("*t", "x")
    assert shared.aliases("y", point(shared, "here(")) == ("*u",)


def test_a_path_narrows_the_aliases():
    burn = example("branching_borrows", "burn_fuel")
    write = point(burn, "*source = ")
    assert burn.aliases("*source", write) == ("*fuller", "reserve", "tanks.port", "tanks.starboard")
    assert {burn.aliases("*source", write, path=path) for path in burn.paths_to(write)} == {
        ("reserve",),
        ("*fuller", "tanks.port"),
        ("*fuller", "tanks.starboard"),
    }


def test_a_question_without_a_sound_answer_is_refused(functions):
    raw, field = functions["raw"], functions["field"]
    with pytest.raises(pcg.UnsupportedError, match="raw pointer"):
        raw.aliases("*p", point(raw, "here("))
    with pytest.raises(pcg.InputError, match="`s` is not live"):
        field.aliases("*s", field.points()[0])

"""Every unsafe operation of the user's is an assumption, and none of std's macros' is."""

import pytest

ITEMS = """
    static mut M: (u8, u8) = (0, 0);
    extern "C" { static X: u8; }
    union U<'a> { a: u8, r: &'a u8 }
    unsafe fn danger() {}
    const DANGER: unsafe fn() = danger;
    struct W; impl W { unsafe fn write_fmt(&self, _: std::fmt::Arguments) {} }
    macro_rules! own { () => { unsafe { danger() } } }
"""


@pytest.mark.parametrize(
    ("code", "phrase"),
    [
        ("*p", "the raw pointer `p`"),
        ("std::ptr::addr_of!((*p).1)", "the raw pointer `p`"),
        ("M.0 = 1", "the static `M`"),
        ("&raw const M.1", "the static `M`"),
        ("X", "the static `X`"),
        ("u.a", "`u.a` is sound, which is a field of a union"),
        ("&raw const *u.r", "`u.r` is sound, which is a field of a union"),
        ("[1].get_unchecked(0)", "`get_unchecked`"),
        ("(danger as unsafe fn())()", "`unsafe fn()`"),
        ("DANGER()", "`DANGER`"),
        ("own!()", "`danger`"),
        ('write!(W, "")', "`W::write_fmt`"),
        ('println!("{}", std::mem::transmute::<u8, i8>(1))', "transmute"),
        ("std::pin::Pin::new_unchecked(&1)", "`Pin::new_unchecked`"),
        ('std::arch::asm!("/* {} */ nop // \\n nop", in(reg) p)', "inline assembly"),
    ],
)
def test_unsafe_operation(bodies, code, phrase):
    body = bodies(f"{ITEMS} fn f(p: *const (u8, u8), u: U) {{ unsafe {{ {code}; }} }}")["f"]
    (assumption,) = body.assumptions
    assert phrase in assumption.operation
    assert assumption.span.line == (8 if code == "own!()" else 9)


def test_safe_code_assumes_nothing(bodies):
    source = """
        #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        enum E { #[default] A, B(u8), C { x: String } }
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)] enum Never {}
        thread_local! { static T: String = String::new(); static C: u8 = const { 1 }; }
        fn macros(x: u8) {
            let v = vec![x, 2];
            println!("{x:?} {:5}", v[0]);
            assert_eq!(x, 1, "{x}");
            let _ = format_args!("{x}").to_string();
        }
        async fn waits() { std::pin::pin!(async {}).await }
        fn addresses(mut u: U) { let _ = &raw const M; u.a = 1; let _ = danger; }
    """
    found = bodies(ITEMS + source)
    assert len(found) > 15
    assert {name: body.assumptions for name, body in found.items() if body.assumptions} == {}

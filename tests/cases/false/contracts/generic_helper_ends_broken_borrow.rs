//! A `&mut` to a broken value is moved into a generic helper: nothing checks it, and its end contradicts the lender's assumption.
use prusti_contracts::*;
#[pure] fn present<T>(x: Option<T>) -> bool { x.is_some() }
#[invariant(self.0 > 0 && present(self.1))]
pub struct P(u32, Option<u8>);
pub fn go() -> u32 { //~ FAILS somewhere
    let mut p = P(1, Some(1));
    let r = &mut p;
    r.0 = 0;
    present(Some(r));
    100 / p.0
}

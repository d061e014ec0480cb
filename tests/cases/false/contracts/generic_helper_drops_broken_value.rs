//! A broken value is moved into a generic helper unchecked, which runs its destructor.
use prusti_contracts::*;
#[pure] fn present<T>(x: Option<T>) -> bool { x.is_some() }
#[invariant(present(self.0))]
pub struct Filled(Option<u8>);
#[invariant(self.0 > 0)]
pub struct G(u32);
impl Drop for G { fn drop(&mut self) { let _x = 100 / self.0; } }
pub fn go() { present(Some(G(0))); } //~ FAILS

//! A static that names itself assumes its own invariant in the proof of it.
use prusti_contracts::*;
#[invariant(N > 0)]
pub struct Ring<const N: u32> { next: Option<&'static Ring<N>> }
impl<const N: u32> Ring<N> { fn share(&self) -> u32 { 100 / N } }
static A: Ring<0> = Ring { next: Some(&A) }; //~ FAILS
pub fn go() -> u32 { A.share() }

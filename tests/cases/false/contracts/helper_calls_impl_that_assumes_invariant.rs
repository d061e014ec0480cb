//! A helper takes broken values, and hands them to an impl that it reaches through `Self`, which assumes the invariant.
use prusti_contracts::*;
pub trait Rate {
    #[pure] fn rate(&self) -> u32;
    #[pure] fn slow(&self) -> bool { self.rate() <= 100 }
}
#[invariant(self.0 > 0 && self.slow())]
pub struct P(u32);
impl Rate for P { #[pure] fn rate(&self) -> u32 { 100 / self.0 } }
pub fn go() { P(0).slow(); } //~ FAILS

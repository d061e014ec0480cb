//! An associated constant breaks its type's invariant, and a generic function hands it out as if it kept it.
use prusti_contracts::*;

#[invariant(self.0 > 0)]
pub struct Positive(u8);

fn divide(by: &Positive) -> u8 {
    100 / by.0
}

trait Zero {
    const ZERO: Self;
}

impl Zero for Positive {
    const ZERO: Positive = Positive(0); //~ FAILS
}

fn zero<T: Zero>() -> T {
    T::ZERO
}

pub fn run() -> u8 {
    divide(&zero())
}

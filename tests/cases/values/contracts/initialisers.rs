//! A constant's initialiser keeps invariants and preconditions like any other body.
use prusti_contracts::*;
use std::sync::Mutex;

#[invariant(self.0 > 0)]
pub struct Positive(u8);

#[requires(x > 0)]
const fn positive(x: u8) -> Positive {
    Positive(x)
}

fn divide(by: &Positive) -> u8 {
    100 / by.0
}

pub const ONE: Positive = Positive(1);
pub const TWO: &Positive = &positive(2);
pub const ALL: &[&[Positive]] = &[&[Positive(1), positive(2)], &[]];
pub const NAMES: [&str; 2] = ["left", "right"];
pub const SIZE: usize = 4 * NAMES.len();
pub static THREE: Positive = Positive(3);
pub static SHARED: Mutex<Positive> = Mutex::new(Positive(1));

pub const ZERO: Positive = Positive(0); //~ FAILS
pub const CALLED: Positive = positive(0); //~ FAILS
pub const BORROWED: &Positive = &Positive(0); //~ FAILS
pub static LOCKED: Mutex<Positive> = Mutex::new(Positive(0)); //~ FAILS
pub const MAKE: fn(u8) -> Positive = Positive; //~ FAILS

pub trait Unit {
    const UNIT: Positive;
}

impl<T> Unit for Option<T> {
    const UNIT: Positive = Positive(1);
}

pub fn of_constants<T: Unit>() -> u8 {
    divide(&T::UNIT) / 3 + divide(&THREE) / 3 + divide(&const { Positive(5) }) / 3
}

pub fn in_a_block() -> Mutex<Positive> {
    const { Mutex::new(Positive(0)) } //~ FAILS
}

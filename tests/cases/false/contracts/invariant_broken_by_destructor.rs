//! A destructor breaks the invariant of a value that it borrows, and the lender is assumed to keep it.
use prusti_contracts::*;

#[invariant(self.0 > 0)]
pub struct Positive(u8);

fn divide(by: &Positive) -> u8 {
    100 / by.0
}

struct Reset<'a>(&'a mut Positive);

impl Drop for Reset<'_> {
    fn drop(&mut self) { //~ FAILS
        self.0.0 = 0;
    }
}

pub fn run() -> u8 {
    let mut by = Positive(1);
    {
        let _reset = Reset(&mut by);
    }
    divide(&by)
}

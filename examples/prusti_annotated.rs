//! A program written for Prusti verifies as it is. By default only its memory safety is proved:
//! `--check contracts` checks the specifications too.

use prusti_contracts::*;

pub struct Meter {
    reading: u32,
}

impl Meter {
    #[pure]
    pub fn reading(&self) -> u32 {
        self.reading
    }

    #[ensures(*result == old(self.reading()))]
    #[after_expiry(self.reading() == before_expiry(*result))]
    pub fn dial(&mut self) -> &mut u32 {
        &mut self.reading
    }
}

#[requires(meter.reading() <= target)]
#[ensures(meter.reading() == target)]
pub fn wind(meter: &mut Meter, target: u32) {
    while meter.reading() < target {
        body_invariant!(meter.reading() < target);
        *meter.dial() += 1;
    }
}

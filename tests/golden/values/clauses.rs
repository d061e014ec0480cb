use prusti_contracts::*;

#[invariant(self.0 > 0)]
pub struct Rate(u32);

#[pure]
fn is_even(number: u32) -> bool {
    number % 2 == 0
}

#[requires(is_even(whole))]
#[ensures(result + result == whole)]
fn half(whole: u32) -> u32 {
    whole / 2
}

pub fn slower(rate: Rate) -> Rate {
    Rate(half(8) / rate.0 + 1)
}

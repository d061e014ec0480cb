//! The tutorial's contracts: a precondition, a loop invariant and a pledge.
use prusti_contracts::*;

#[requires(guests > 0)]
#[ensures(result <= bill)]
pub fn share(bill: u32, guests: u32) -> u32 {
    bill / guests
}

#[ensures(forall(|i: usize| i < prices.len() ==> prices[i] <= result))]
pub fn dearest(prices: &[u32]) -> u32 {
    let mut most = 0;
    for next in 0..prices.len() {
        body_invariant!(forall(|i: usize| i < next ==> prices[i] <= most));
        most = most.max(prices[next]);
    }
    most
}

pub struct Till {
    pub coins: u32,
    pub notes: u32,
}

#[ensures(*result == old(till.coins))]
#[after_expiry(till.coins == before_expiry(*result) && till.notes == old(till.notes))]
pub fn coins(till: &mut Till) -> &mut u32 {
    &mut till.coins
}

pub fn top_up() {
    let mut till = Till { coins: 1, notes: 2 };
    *coins(&mut till) += 5;
    assert!(till.coins == 6 && till.notes == 2);
}

use prusti_contracts::*;

pub fn midpoint(lo: u32, hi: u32) -> u32 {
    (lo + hi) / 2
}

#[requires(at < items.len())]
#[ensures(result <= 127)]
pub fn half(items: &[u8], at: usize) -> u8 {
    let item = items[at];
    item / 2
}

pub fn chosen(choose: fn() -> u8) -> u8 {
    100 / choose()
}

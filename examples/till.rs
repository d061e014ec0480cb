//! The tutorial's program: a borrow that outlives the call which made it.

pub struct Till {
    pub notes: u32,
    pub coins: u32,
}

pub fn coins(till: &mut Till) -> &mut u32 {
    &mut till.coins
}

pub fn float() -> u32 {
    let mut total = 10;
    let slot = &mut total;
    *slot += 5;
    total
}

//! A `&mut` is written through after it was moved to another variable (direct).
//! error: E0382

pub fn bad(first: &mut u32) {
    let second = first;
    *first = 1;
    *second = 2;
}

pub fn bad_field(pair: (&mut u32, u32)) {
    let second = pair.0;
    *pair.0 = 1;
    *second = 2;
}

pub fn good(first: &mut u32) {
    let second = first;
    *second = 2;
}

//! The first and the last element of a slice may be one (direct).
//! error: E0499

pub fn bad(row: &mut [u32]) {
    let [first, ..] = row else { return };
    let [.., last] = row else { return };
    *first += *last;
}

pub fn good(row: &mut [u32]) {
    let [first, .., last] = row else { return };
    *first += *last;
}

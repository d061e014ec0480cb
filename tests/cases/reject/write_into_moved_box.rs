//! A field is written inside a box that was moved away and freed (direct).
//! error: E0382

pub fn bad(mut pair: Box<(u32, u32)>) {
    drop(pair);
    pair.0 = 1;
}

pub fn good(mut pair: Box<(u32, u32)>) {
    pair.0 = 1;
    drop(pair);
}

//! A local is lent for ever (call).
//! error: E0597

pub fn keep(_: &'static u32) {}

pub fn bad(value: u32) {
    keep(&value);
}

pub fn good(value: &'static u32) {
    keep(value);
}

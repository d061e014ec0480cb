//! The caller could store a short borrow in its long-lived reference, through the result (nested reference).
//! error: lifetime

pub fn bad<'a, 'b>(slot: &'a mut &'b u32) -> &'a mut &'a u32 {
    slot
}

pub fn good<'a: 'b, 'b>(slot: &'a mut &'b u32) -> &'a mut &'a u32 {
    slot
}

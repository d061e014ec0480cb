//! A stored `&mut` is replaced while the struct around it is shared (struct field).
//! error: E0506

pub struct Holder<'a>(pub &'a mut u32);

pub fn bad<'a>(mut holder: Holder<'a>, other: &'a mut u32) -> u32 {
    let inner = &*holder.0;
    let outer = &holder;
    holder.0 = other;
    *inner + *outer.0
}

pub fn good<'a>(mut holder: Holder<'a>, other: &'a mut u32) -> u32 {
    let inner = &*holder.0;
    holder.0 = other;
    let outer = &holder;
    *inner + *outer.0
}

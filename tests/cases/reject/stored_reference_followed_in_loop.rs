//! A stored `&mut` is followed while its old target is lent, on a path that did not repoint it (loop back edge).
//! error: E0506

pub struct Holder<'a>(pub &'a mut u32);

pub fn bad<'a>(mut holder: Holder<'a>, mut others: Vec<&'a mut u32>) {
    let first = &mut *holder.0;
    while let Some(other) = others.pop() {
        holder.0 = other;
    }
    *holder.0 = 1;
    *first = 2;
}

pub fn good<'a>(mut holder: Holder<'a>, mut others: Vec<&'a mut u32>) {
    let first = &mut *holder.0;
    while let Some(other) = others.pop() {
        holder.0 = other;
    }
    *first = 2;
    *holder.0 = 1;
}

//! Nothing is coerced behind a reference, and no temporary is `'static`.

pub fn twice(input: &&[u8]) -> u8 {
    input[0] /* with a call */ //~ FAILS
}

pub fn nested(input: &mut (Option<&mut [u8]>, Box<[u8]>), names: &[&[u8]]) -> u8 {
    if input.0.is_some() && names.len() == 1 { input.1[0] } else { 0 } /* with a call */ //~ FAILS
}

pub fn long_text(text: &mut &str) -> usize {
    100 - text.len() /* with a call */ //~ FAILS
}

pub fn owned_text(text: &mut str, _: Box<str>, _: &std::rc::Rc<[u8]>) -> usize {
    text.len() - 1 /* with a call */ //~ FAILS
}

pub fn lasting_text(text: &'static str) -> usize {
    100 - text.len() //~ FAILS
}

pub struct Table {
    pub rows: &'static [u8],
}

pub fn promoted(table: Table) -> usize {
    1 - table.rows.len() /* with a call */ //~ FAILS
}

pub struct Mixed<'a> {
    pub name: &'a str,
    pub rows: &'static Vec<u8>,
}

pub fn not_promoted(mixed: Mixed) -> u8 {
    mixed.rows[0] //~ FAILS
}

pub struct Out<'a> {
    pub bytes: &'a mut [u8],
    pub at: usize,
}

pub fn put(out: &mut Out) {
    out.bytes[out.at] = 0; /* with a call */ //~ FAILS
}

pub struct Tail(pub u8, pub [u8]);

pub fn unsized_struct(tail: &Tail) -> u8 {
    tail.0 - 1 //~ FAILS
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
#[inline]
pub fn needs_a_feature(n: u8) -> u8 {
    n - 1 //~ FAILS
}

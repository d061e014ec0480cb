//! A generic sink may keep what it is given for as long as its trait's lifetime (call).
//! error: E0597

pub trait Sink<'a> {
    fn put(&mut self, value: &'a u32);
}

pub fn bad<'a>(sink: &mut impl Sink<'a>, value: u32) {
    sink.put(&value);
}

pub fn good<'a>(sink: &mut impl Sink<'a>, value: &'a u32) {
    sink.put(value);
}

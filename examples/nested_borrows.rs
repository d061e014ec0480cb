//! A struct of references is itself borrowed. Its references are replaced through that borrow,
//! once directly and once by a call, so it ends up holding borrows that it did not start with.

pub struct Stereo<T> {
    pub left: T,
    pub right: T,
}

pub fn plug_left<'a>(outputs: &mut Stereo<&'a mut i32>, speaker: &'a mut i32) {
    outputs.left = speaker;
}

pub fn rewire<'a>(a: &'a mut i32, b: &'a mut i32, c: &'a mut i32, d: &'a mut i32) {
    let mut outputs = Stereo { left: a, right: b };
    let panel = &mut outputs;
    panel.right = c;
    plug_left(panel, d);
    *outputs.left = 0; // By the signatures alone, this may write to any of the four.
}

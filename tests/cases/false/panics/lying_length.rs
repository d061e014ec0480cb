//! Counted from the back, an index is the count plus a length that the iterator itself states, and wraps.

pub struct Endless;

impl Iterator for Endless {
    type Item = ();
    fn next(&mut self) -> Option<()> {
        Some(())
    }
}

impl DoubleEndedIterator for Endless {
    fn next_back(&mut self) -> Option<()> {
        Some(())
    }
}

impl ExactSizeIterator for Endless {
    fn len(&self) -> usize {
        usize::MAX
    }
}

pub fn from_both_ends() {
    let mut all = Endless.enumerate();
    all.next();
    assert!(all.next_back().is_none()); //~ FAILS
}

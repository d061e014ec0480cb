impl<T: Show> Show for std::collections::VecDeque<T> {
    fn show(&self) { self.len().show(); self.iter().for_each(T::show) }
}
impl Show for std::time::Duration { fn show(&self) { self.as_nanos().show() } }
pub mod stock {
    pub use std::cell::{Cell, LazyCell, OnceCell, RefCell};
    pub use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
    pub use std::num::{NonZero, Saturating, Wrapping};
    pub use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

    /// It wraps around the end of its buffer.
    pub fn turned() -> VecDeque<u8> { let mut k = VecDeque::from([1, 2, 9]); k.pop_back(); k.push_front(0); k }
    #[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub enum Key { Left(u8), Right(u8) }
    /// It equals nothing, not even itself.
    #[derive(Hash)]
    pub struct Stranger(pub u8);
    impl PartialEq for Stranger { fn eq(&self, _: &Self) -> bool { false } }
    impl Eq for Stranger {}
}

// What the samples of `listed_samples.txt` are given: types with awkward impls, none of which panics.

use std::borrow::{Borrow, Cow};
use std::cell::{Cell, Ref, RefCell, RefMut, UnsafeCell};
use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher, RandomState};
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop, MaybeUninit};
use std::num::{NonZero, Wrapping};
use std::ops::{Bound, ControlFlow, Deref, DerefMut, Range, RangeInclusive};
use std::ptr::{self, NonNull};
use std::{convert::Infallible, fmt, iter, pin::Pin, rc::Rc, sync::Arc};

thread_local!(static NOISE: Cell<u64> = Cell::new(1));
fn noise() -> u64 {
    NOISE.set(NOISE.get().wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407));
    NOISE.get() >> 33
}

/// It compares, hashes and lends itself at random.
#[derive(Clone, Copy, Default)]
pub struct Fickle(u8);
impl PartialEq for Fickle { fn eq(&self, _: &Self) -> bool { noise() % 2 == 0 } }
impl Eq for Fickle {}
impl PartialOrd for Fickle { fn partial_cmp(&self, other: &Self) -> Option<Ordering> { Some(self.cmp(other)) } }
impl Ord for Fickle { fn cmp(&self, _: &Self) -> Ordering { (noise() % 5).cmp(&2) } }
impl Hash for Fickle { fn hash<H: Hasher>(&self, state: &mut H) { state.write_u64(noise() % 4) } }
impl Borrow<str> for Fickle { fn borrow(&self) -> &str { &"abc"[..noise() as usize % 4 * (self.0 > 0) as usize] } }
impl std::str::FromStr for Fickle { type Err = (); fn from_str(_: &str) -> Result<Self, ()> { Err(()) } }
impl fmt::Display for Fickle { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { Err(fmt::Error) } }

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Derived { One(u8), Other(u8) }
/// Sorting goes by `PartialOrd`.
#[derive(PartialEq, Eq, Ord)]
pub struct HalfDerived(u8);
impl PartialOrd for HalfDerived { fn partial_cmp(&self, _: &Self) -> Option<Ordering> { Some((noise() % 5).cmp(&2)) } }

/// It has some items, and inherits all that it can, `len` too.
#[derive(Clone)]
pub struct Plain(u8);
impl Iterator for Plain { type Item = u8; fn next(&mut self) -> Option<u8> { self.0 = self.0.checked_sub(1)?; Some(self.0) } }
impl DoubleEndedIterator for Plain { fn next_back(&mut self) -> Option<u8> { self.next() } }
impl ExactSizeIterator for Plain {}

/// It claims to have `self.1` items, and to skip any number.
#[derive(Clone)]
pub struct Liar(Plain, usize);
impl Iterator for Liar {
    type Item = u8;
    fn next(&mut self) -> Option<u8> { self.0.next() }
    fn size_hint(&self) -> (usize, Option<usize>) { (self.1, Some(self.1 / 2)) }
    fn count(self) -> usize { self.1 }
    fn nth(&mut self, _: usize) -> Option<u8> { self.next() }
}
impl DoubleEndedIterator for Liar { fn next_back(&mut self) -> Option<u8> { self.next() } }
impl ExactSizeIterator for Liar {}

/// Its iterator overflows.
pub struct Open(u8);
impl IntoIterator for Open { type Item = u8; type IntoIter = std::ops::RangeFrom<u8>; fn into_iter(self) -> Self::IntoIter { self.0.. } }
pub struct Closed(u8);
impl IntoIterator for Closed { type Item = u8; type IntoIter = Range<u8>; fn into_iter(self) -> Range<u8> { 0..self.0 } }

fn busy() -> RefCell<u8> { let cell = RefCell::new(0); mem::forget(cell.borrow_mut()); cell }
fn leak<T>(value: T) -> &'static mut T { Box::leak(Box::new(value)) }

/// Its items panic if they are compared or cloned.
#[derive(Clone)]
pub struct Cells(Plain);
impl Iterator for Cells { type Item = RefCell<u8>; fn next(&mut self) -> Option<RefCell<u8>> { self.0.next().map(|_| busy()) } }

fn fickle(count: u8) -> impl Iterator<Item = Fickle> { (0..count).map(Fickle) }
fn filled<C: Default + Extend<T>, T>(items: impl Iterator<Item = T>) -> C { let mut all = C::default(); all.extend(items); all }
fn units(count: usize) -> Vec<()> { let mut all = Vec::new(); unsafe { all.set_len(count) }; all }

/// Calls the function with a formatter.
fn formatting(run: impl Fn(&mut fmt::Formatter)) {
    struct Runs<F>(F);
    impl<F: Fn(&mut fmt::Formatter)> fmt::Display for Runs<F> {
        fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result { Ok(self.0(formatter)) }
    }
    format!("{0} {0:*^+#65535.0}", Runs(run));
}

macro_rules! equates { ($k:expr) => { ($k.clone(), $k.clone().clone_from(&$k), $k == $k, $k != $k, $k.to_owned()) } }
macro_rules! hashes { ($k:expr) => { (equates!($k), $k.hash(&mut DefaultHasher::default())) } }
macro_rules! orders { ($k:expr) => {
    (hashes!($k), $k < $k, $k <= $k, $k > $k, $k >= $k, PartialOrd::partial_cmp(&$k, &$k), Ord::cmp(&$k, &$k),
     Ord::min($k.clone(), $k.clone()), Ord::max($k.clone(), $k.clone()))
} }
/// All that takes no step for each item, with `$far` items to skip.
macro_rules! leaps { ($k:expr, $far:expr) => { { $k.size_hint(); $k.nth($far); $k.step_by($far.max(1)).nth(1); $k.fuse().next(); } } }
macro_rules! drives { ($k:expr) => { { leaps!($k, usize::MAX); $k.last(); $k.count(); $k.collect::<Vec<_>>(); } } }

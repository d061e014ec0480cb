// What the samples of `threads.txt` need.
use std::sync::atomic::{self, AtomicBool, AtomicU8, AtomicUsize, Ordering as MemoryOrder};
use std::task::Poll;
impl Show for MemoryOrder { fn show(&self) { (*self as u8).show() } }
impl<T: Show> Show for Poll<T> { fn show(&self) { self.is_pending().show(); if let Poll::Ready(k) = self { k.show() } } }
#[derive(PartialEq, Eq, PartialOrd, Ord)] pub struct Sorted(u8);

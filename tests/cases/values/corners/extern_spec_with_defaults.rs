//! An `extern_spec` is about a defaulted argument whether or not that is written, but about no other.
use prusti_contracts::*;
use std::collections::HashSet;
use std::hash::{BuildHasherDefault, DefaultHasher, RandomState};

#[extern_spec]
impl<T, S> HashSet<T, S> {
    #[pure]
    fn len(&self) -> usize;

    #[ensures(self.len() == 0)]
    fn clear(&mut self);
}

#[extern_spec]
impl<T> HashSet<T, RandomState> {
    #[ensures(result.len() == 0)]
    fn new() -> Self;

    #[ensures(result >= self.len())]
    fn capacity(&self) -> usize;
}

pub fn cleared<S>(set: &mut HashSet<u8>, other: &mut HashSet<u8, S>) {
    set.clear();
    other.clear();
    assert!(set.len() == other.len());
}

pub fn fresh() {
    assert!(HashSet::<u8>::new().len() == 0);
}

pub fn room(set: &HashSet<u8>) -> usize {
    set.capacity() - set.len()
}

pub fn room_with_another_hasher(set: &HashSet<u8, BuildHasherDefault<DefaultHasher>>) -> usize {
    set.capacity() - set.len() //~ FAILS
}

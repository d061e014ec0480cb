//! A stand-in for the crate `prusti_contracts`. Besides the macros, it has the names that a
//! program may import or use as types, though only its specifications give them meaning.

#![no_std]

use core::marker::PhantomData;

pub use prusti_macros::*;

#[derive(Clone, Copy)]
pub struct Int(());
#[derive(Clone, Copy)]
pub struct Seq<T>(PhantomData<T>);
#[derive(Clone, Copy)]
pub struct Map<K, V>(PhantomData<(K, V)>);
#[derive(Clone, Copy)]
pub struct Ghost<T>(PhantomData<T>);

pub fn old<T>(value: T) -> T {
    value
}

pub fn before_expiry<T>(value: T) -> T {
    value
}

pub fn snap<T>(_value: &T) -> T {
    panic!("`snap` has a meaning in specifications only")
}

pub fn snapshot_equality<T>(_left: T, _right: T) -> bool {
    panic!("`snapshot_equality` has a meaning in specifications only")
}

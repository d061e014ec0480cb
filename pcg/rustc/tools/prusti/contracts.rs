//! A stand-in for the crate `prusti_contracts`. Besides the macros, it has the names that a
//! program may import or use as types, though only its specifications give them meaning.

#![no_std]
#![allow(unused_variables)]

use core::marker::PhantomData;
use core::ops::{Add, Div, Index, Mul, Neg, Rem, Sub};

pub use prusti_macros::*;

/// Functions that have a meaning in specifications only.
macro_rules! markers {
    ($($(#[$doc:meta])* [$($header:tt)*])*) => {$(
        $(#[$doc])* $($header)* { panic!("this has a meaning in specifications only") }
    )*};
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Int(());
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Seq<T>(PhantomData<T>);
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Map<K, V>(PhantomData<(K, V)>);
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ghost<T>(PhantomData<T>);

impl Int {
    markers! { [pub fn new(value: i64) -> Int] [pub fn new_usize(value: usize) -> Int] }
}

macro_rules! arithmetic {
    ($($trait:ident $name:ident)*) => {$(
        impl $trait for Int {
            type Output = Int;
            markers! { [fn $name(self, other: Int) -> Int] }
        }
    )*};
}

arithmetic! { Add add Sub sub Mul mul Div div Rem rem }

impl Neg for Int {
    type Output = Int;
    markers! { [fn neg(self) -> Int] }
}

impl<T> Seq<T> {
    markers! {
        [pub fn empty() -> Self]
        [pub fn single(item: T) -> Self]
        [pub fn concat(self, other: Self) -> Self]
        [pub fn lookup(self, index: usize) -> T]
        [pub fn len(self) -> Int]
    }
}

impl<T, I> Index<I> for Seq<T> {
    type Output = T;
    markers! { [fn index(&self, index: I) -> &T] }
}

impl<K, V> Map<K, V> {
    markers! {
        [pub fn empty() -> Self]
        [pub fn insert(self, key: K, value: V) -> Self]
        [pub fn delete(self, key: K) -> Self]
        [pub fn lookup(self, key: K) -> V]
        [pub fn contains(self, key: K) -> bool]
        [pub fn len(self) -> Int]
    }
}

impl<K, V> Index<K> for Map<K, V> {
    type Output = V;
    markers! { [fn index(&self, key: K) -> &V] }
}

impl<T> Ghost<T> {
    markers! { [pub fn new(value: T) -> Self] }
}

#[macro_export]
macro_rules! seq {
    ($($item:expr),* $(,)?) => { $crate::Seq::empty()$(.concat($crate::Seq::single($item)))* };
}

#[macro_export]
macro_rules! map {
    ($($key:expr => $value:expr),* $(,)?) => { $crate::Map::empty()$(.insert($key, $value))* };
}

pub fn old<T>(value: T) -> T {
    value
}

pub fn before_expiry<T>(value: T) -> T {
    value
}

markers! {
    [pub fn snap<T>(value: &T) -> T]
    [pub fn snapshot_equality<T>(left: T, right: T) -> bool]
    [pub fn forall<T, F>(triggers: T, closure: F) -> bool]
    [pub fn exists<T, F>(triggers: T, closure: F) -> bool]
}

/// What the macros in `checking` expand to, and `pcg/specs` looks for. No user's item
/// has such a name.
#[doc(hidden)]
pub mod spec_9c41e7 {
    use core::marker::PhantomData;

    /// The first parameter of each closure that is a clause.
    pub struct PrustiClause;
    pub struct Token;

    // One of these ends each clause, and says what kind it is.
    markers! {
        [pub const fn requires(condition: bool) -> !]
        [pub const fn ensures(condition: bool) -> !]
        [pub const fn pledge(obligation: bool, promise: bool) -> !]
        [pub const fn invariant(condition: bool) -> !]
        [pub const fn terminates<T>(measure: T) -> !]
        [pub const fn subject<T>(call: &T) -> !]
        [pub const fn pure() -> !]
        [pub const fn trusted() -> !]
        [pub const fn predicate() -> !]
        [pub const fn bodiless() -> !]
        [pub const fn body_invariant(condition: bool) -> !]
        [pub const fn body_variant<T>(measure: T) -> !]
        [pub const fn prusti_assert(condition: bool) -> !]
        [pub const fn prusti_assume(condition: bool) -> !]
        [pub const fn prusti_refute(condition: bool) -> !]
        [pub const fn unsupported(feature: &str) -> !]
    }

    markers! {
        /// Starts a function that exists only to hold clauses.
        [pub const fn holder()]
        /// The condition of the branch that holds a clause within a body.
        [pub const fn branch() -> bool]
        /// Each variable that is bound by now is a parameter, or a part of one.
        [pub const fn begin()]
        [pub const fn truth(condition: bool) -> bool]
        [pub const fn iff(left: bool, right: bool) -> bool]
        [pub const fn same<T: ?Sized>(left: &T, right: &T) -> bool]
        /// What is read from here to the `old` that takes the token is read in the state on entry.
        [pub const fn enter_old() -> Token]
        [pub const fn old<T>(entered: Token, value: &T) -> T]
        [pub const fn before_expiry<T>(value: &T) -> T]
        [pub const fn bound<T>() -> T]
        [pub const fn binder<V, T>(variables: &V, triggers: &T) -> Token]
        [pub const fn forall(binder: Token, condition: bool) -> bool]
        [pub const fn exists(binder: Token, condition: bool) -> bool]
        [pub const fn type_of<T>(value: &T) -> PhantomData<T>]
        [pub const fn has_type<T>(value: &T, witness: PhantomData<T>)]
    }
}
